"""Parts of one recording have one offset, so a part that is unsure of it can ask the others."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

import numpy as np

from talkmotion.corpus.sync import Evidence
from talkmotion.source import Source

# A number that counts parts, or the times at which one was cut.
_PART = re.compile(r"(?:[-_ ]\d+(?:\.\d+)?){2}$|[-_ .]*\(?\d+\)?$")
_SAME_S = 0.06
# In standard deviations of chance: how much better a part's own best offset may fit it.
_OWN_LEAD = 1.5


def shared_offsets(sources: Sequence[Source], heard: Mapping[str, Evidence]) -> dict[str, float]:
    """The offset in seconds of each unsure source that takes its recording's, by name.

    Names can mislead, so the parts that are sure must agree, and the unsure one must not object.
    """
    recordings = defaultdict(list)
    for source in sources:
        if source.offset_s is None and source.name in heard:
            recordings[_recording(source)].append(source.name)
    shared = {}
    for names in recordings.values():
        own = {name: heard[name].best() for name in names}
        pooled = Evidence(
            heard[names[0]].lags,
            np.sum([heard[name].match_s for name in names], axis=0),
            sum(heard[name].speech_s for name in names),
        )
        offset_s, sure = pooled.best()
        if not sure or any(s and abs(at_s - offset_s) > _SAME_S for at_s, s in own.values()):
            continue
        for name in names:
            scores = heard[name].scores
            if not own[name][1] and scores.max() - scores[pooled.scores.argmax()] < _OWN_LEAD:
                shared[name] = offset_s
    return shared


def _recording(source: Source) -> str:
    path = PurePosixPath(source.name)
    stem = _PART.sub("", path.stem, count=1)
    return source.url or f"{path.parent}/{stem}"
