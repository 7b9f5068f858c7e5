"""For each source, what was kept and what was dropped."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import cycle

from talkmotion.corpus.manifest import Corpus, Recording
from talkmotion.protocols.folds import Protocol

_SPLIT_COLOURS = {"train": "#0b7a85", "validation": "#5fb8bd", "test": "#1d4e89"}
_FOLD_COLOURS = (*_SPLIT_COLOURS.values(), "#6f9fdc", "#0a3f45")
_FACE_ONLY, _FACE_ONLY_COLOUR = "face only", "#7fb069"
_HEAD_ONLY, _HEAD_ONLY_COLOUR = "head only", "#b5d3f5"
_REASON_COLOURS = (
    *("#d9d4cc", "#e8a13c", "#c2415d", "#8d6e63", "#e9c9a2", "#7c5cbf"),
    *("#e58fa2", "#b5651d", "#c7b8ea", "#6b7280", "#a3a847", "#3f3f46"),
)


@dataclass(frozen=True)
class Stretch:
    start_s: float
    end_s: float
    label: str
    colour: str


@dataclass(frozen=True)
class Timeline:
    recording: Recording
    stretches: list[Stretch]
    kept_s: float
    skipped: str


def account(corpus: Corpus, protocol: Protocol | None = None) -> list[tuple[str, str, float]]:
    """Each split or fold and each reason for dropping, with its colour and its seconds."""
    dropped: dict[str, float] = defaultdict(float)
    for span in corpus.rejected:
        if span.end_s > span.start_s:
            dropped[span.kind] += span.end_s - span.start_s
    parts, colours = _parts(corpus, protocol), _SPLIT_COLOURS
    if protocol and protocol.count > 1:
        folds = (_fold_label(number + 1) for number in range(protocol.count))
        colours = dict(zip(folds, cycle(_FOLD_COLOURS)))
    moving = [clip for clip in corpus.clips if not (clip.face_only or clip.head_only)]
    kept = [
        (part, colour, sum(clip.duration_s for clip in moving if parts[clip.name] == part))
        for part, colour in colours.items()
    ]
    if corpus.face_only_s:
        kept.append((_FACE_ONLY, _FACE_ONLY_COLOUR, corpus.face_only_s))
    if corpus.head_only_s:
        kept.append((_HEAD_ONLY, _HEAD_ONLY_COLOUR, corpus.head_only_s))
    return kept + [
        (reason, _REASON_COLOURS[place % len(_REASON_COLOURS)], seconds)
        for place, (reason, seconds) in enumerate(Counter(dropped).most_common())
    ]


def timelines(corpus: Corpus, protocol: Protocol | None = None) -> list[Timeline]:
    """Skipped sources first, then those that lost the most footage."""
    colours = {label: colour for label, colour, _ in account(corpus, protocol)}
    stretches, skipped = defaultdict(list), {}
    kept_s, parts = corpus.kept_s(), _parts(corpus, protocol)
    for clip in corpus.clips:
        part = parts[clip.name]
        kind = _FACE_ONLY if clip.face_only else _HEAD_ONLY if clip.head_only else part
        label = part if kind == part else f"{part}, {kind}: {clip.face_only or clip.head_only}"
        colour = colours[kind]
        stretches[clip.source].append(Stretch(clip.start_s, clip.end_s, label, colour))
    for span in corpus.rejected:
        if span.end_s > span.start_s:
            colour = colours[span.kind]
            stretches[span.source].append(Stretch(span.start_s, span.end_s, span.reason, colour))
        else:
            skipped[span.source] = span.reason
    found = [
        Timeline(recording, stretches[name], kept_s[name], skipped.get(name, ""))
        for name, recording in corpus.recordings.items()
    ]
    return sorted(found, key=lambda t: (not t.skipped, round(t.kept_s - t.recording.duration_s)))


def _parts(corpus: Corpus, protocol: Protocol | None) -> dict[str, str]:
    """Each clip's split, or the fold that tests it, by the clip's name."""
    if protocol is None or protocol.count == 1:
        return {clip.name: clip.split for clip in corpus.clips}
    return {name: _fold_label(place.number) for name, place in protocol.tested_in().items()}


def _fold_label(number: int) -> str:
    return f"tested in fold {number}"
