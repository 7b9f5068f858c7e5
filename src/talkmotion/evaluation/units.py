"""The parts of a test set that are independent of each other: speakers, sources or blocks."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from talkmotion.arrays import Array
from talkmotion.evaluation.pairs import Pair, blocks_of

SPEAKER, SOURCE, BLOCK = "speaker", "source", "block"

FEWEST_UNITS = 4
FEWEST_FOR_CHANCE, _BLOCKS_FOR_CHANCE = 20, 30
"""With fewer, Student's t has such long tails that little survives a correction for many runs."""


@dataclass(frozen=True)
class Units:
    kind: str
    names: list[str]
    clips: list[list[int]]
    """The clips that each unit is made of, or the one that it is a part of."""
    frames: list[slice] = field(default_factory=list)
    """Which part. Empty if all units are whole clips."""

    @property
    def numbers(self) -> Array:
        """The same in every run that has the unit."""
        spelt = (ascii((self.kind, name)).encode() for name in self.names)
        return np.array([int.from_bytes(hashlib.sha256(name).digest()[:7]) for name in spelt])


def units_for_chance(clips: Sequence[Pair]) -> Units:
    """Where predictions are unrelated to the motion, no speaker or source has an effect of its own.

    So a test of that hypothesis may take smaller units than an interval does.
    """
    if (own := independent_units(clips)).kind == BLOCK:
        return own
    return independent_units(clips, FEWEST_FOR_CHANCE, _BLOCKS_FOR_CHANCE)


def independent_units(
    clips: Sequence[Pair], fewest: int = FEWEST_UNITS, blocks_wanted: int | None = None
) -> Units:
    """Speakers if there are enough, else sources, else blocks of time.

    A clip that names no source is one of its own, and a source that names no speaker likewise.
    """
    sources = [clip.source or f"clip {index}" for index, clip in enumerate(clips)]
    levels = {SOURCE: sources}
    if any(clip.speaker for clip in clips):
        people = [ascii(c.speaker or [source]) for c, source in zip(clips, sources, strict=True)]
        levels = {SPEAKER: people} | levels
    for kind, names in levels.items():
        if len(members := grouped(names)) >= fewest:
            return Units(kind, list(members), list(members.values()))
    blocks = blocks_of(clips, blocks_wanted)
    names = [f"{clips[index].name or index} from {part.start}" for index, part in blocks]
    parts = [part for _, part in blocks] if len(blocks) > len(clips) else []
    return Units(BLOCK, names, [[index] for index, _ in blocks], parts)


def within_folds(units: Units, clips: Sequence[Pair]) -> tuple[Units, Array]:
    """The parts of the units that lie in one fold each; and (2, parts) their unit and fold."""
    parts: dict[tuple[int, int], list[int]] = defaultdict(list)
    for unit, members in enumerate(units.clips):
        for index in members:
            parts[unit, clips[index].fold - 1].append(index)
    names = [f"{units.names[unit]} in fold {fold}" for unit, fold in parts]
    return Units(units.kind, names, list(parts.values()), units.frames), np.array(list(parts)).T


def grouped(names: Sequence[str]) -> dict[str, list[int]]:
    """The places at which each name stands."""
    places = defaultdict(list)
    for place, name in enumerate(names):
        places[name].append(place)
    return dict(places)
