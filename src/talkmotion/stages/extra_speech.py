"""Stage: one feature set for a folder of speech that comes without motion."""

import logging
from collections.abc import Sequence
from pathlib import Path

from talkmotion.corpus.duplicates import find_duplicates, fingerprint
from talkmotion.corpus.manifest import Corpus
from talkmotion.corpus.sound import read_analysis
from talkmotion.errors import TalkmotionError
from talkmotion.media.decode import read_sound
from talkmotion.protocols.dataset import save_clips
from talkmotion.speech.analysis import analyse
from talkmotion.speech.feature_sets import extract

_log = logging.getLogger(__name__)


def run(name: str, files: Sequence[Path], manifest: Path, tracks: Path, output: Path) -> None:
    """Files that repeat a validation or test recording are left out."""
    corpus = Corpus.load(manifest)
    held_out = {corpus.recordings[c.source].key for c in corpus.clips if c.split != "train"}
    prints = {key: read_analysis(tracks / key)["fingerprint"] for key in sorted(held_out)}
    clips = {}
    for path in files:
        try:
            speech = analyse(read_sound(path))
            if not speech.speaking.any():
                raise TalkmotionError("it holds no speech.")
        except TalkmotionError as error:
            _log.warning(f"{path}: skipped, {error}")
            continue
        clips[str(path)], prints[str(path)] = extract(name, speech), fingerprint(speech.sound)
    for pair in find_duplicates(prints):
        for extra, other in ((pair.first, pair.second), (pair.second, pair.first)):
            if other in held_out and clips.pop(extra, None) is not None:
                _log.warning(f"{extra}: skipped, it repeats a held-out recording.")
    if not clips:
        raise TalkmotionError(
            'The folder "extra_audio" holds no usable speech apart from held-out recordings. '
            "Name another folder, or set it to null."
        )
    save_clips(output, list(clips.values()))
