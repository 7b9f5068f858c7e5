"""Predicted motion beside real motion, and beside the wrong motion for a chance level."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import cycle, pairwise

import numpy as np

from talkmotion.arrays import Array, Frames, Mask
from talkmotion.motion.about import About

ENOUGH_CLIPS = 10
SHORTEST_PIECE_FRAMES = 300
_PIECES_WANTED = 12
_FEWEST_SHIFTS = 4


@dataclass(frozen=True)
class Pair:
    """One clip at 100 frames a second."""

    predicted: Frames
    real: Frames
    speech_beats: Mask
    counted: Mask
    directions: tuple[Array, Array] | None = None
    """CCA directions for predicted and real motion, fitted on clips that are not scored."""
    about: About = field(default_factory=About)
    name: str = ""
    source: str = ""
    speaker: str = ""
    omitted: Mask | None = None
    """Frames that `without` took from the counted ones."""
    fold: int = 0
    """The number of the fold that predicted it, from 1; or 0 where there is only one."""

    @cached_property
    def x(self) -> Frames:
        """The counted frames of the prediction, about their mean."""
        return _centred(self.predicted[self.counted])

    @cached_property
    def y(self) -> Frames:
        """The counted frames of the real motion, about their mean."""
        return _centred(self.real[self.counted])

    def cut(self, frames: slice) -> "Pair":
        parts = (self.predicted, self.real, self.speech_beats, self.counted)
        predicted, real, beats, counted = (part[frames] for part in parts)
        return replace(self, predicted=predicted, real=real, speech_beats=beats, counted=counted)

    def without(self, frames: slice) -> "Pair":
        """The whole clip, in which these frames do not count."""
        omitted = np.zeros_like(self.counted)
        omitted[frames] = self.counted[frames]
        return replace(self, counted=self.counted & ~omitted, omitted=omitted)


def equal_parts(count: int, shortest: int) -> list[slice]:
    """As many equal parts of at least `shortest` as fit into `count`, and never none."""
    edges = np.linspace(0, count, max(count // shortest, 1) + 1).round().astype(int)
    return [slice(start, stop) for start, stop in pairwise(edges)]


def blocks_of(clips: Sequence[Pair], wanted: int | None = None) -> list[tuple[int, slice]]:
    """Each clip's place and frames; or, when clips are few, those of pieces of at least 3 s."""
    total = sum(len(clip.real) for clip in clips)
    few = len(clips) < (wanted or ENOUGH_CLIPS)
    shortest = max(total // (wanted or _PIECES_WANTED), SHORTEST_PIECE_FRAMES) if few else total
    parts = (equal_parts(len(clip.real), shortest) for clip in clips)
    return [(index, part) for index, own in enumerate(parts) for part in own]


def scoring_units(clips: Sequence[Pair]) -> list[Pair]:
    """The `blocks_of` the clips as clips of their own. `scores.score` wants the whole ones."""
    return [clips[index].cut(part) for index, part in blocks_of(clips)]


def mismatched(units: Sequence[Pair], rounds: int, seed: int) -> Iterator[list[Pair]]:
    """In each round, every prediction meets the motion and speech of a different clip.

    Clips are laid side by side from their first frames, so that whatever all clips share, such
    as a nod at the start of a sentence, counts as chance. Where the other clip is shorter, more
    of them follow it: a shorter span would raise the chance level of in-clip CCA.

    If one clip is most of the test set, the others are too short to meet it. Then the motion of
    all the clips, end to end, is shifted round against the predictions.
    """
    lengths = [len(unit.real) for unit in units]
    if 2 * max(lengths) > sum(lengths) >= _FEWEST_SHIFTS * SHORTEST_PIECE_FRAMES:
        yield from _shifted(units, rounds)
        return
    random = np.random.default_rng(seed)
    count = len(units)
    ring = random.permutation(count)
    place = np.argsort(ring)
    for shift in random.permutation(np.arange(1, count))[:rounds]:
        yield [
            _against(unit, (units[j] for j in np.roll(ring, -place[i] - shift) if j != i))
            for i, unit in enumerate(units)
        ]


def mismatched_part(units: Sequence[Pair], rounds: int, seed: int) -> Iterator[list[Pair]]:
    """The pairs of `mismatched` for one fold or speaker, who may have a single short clip."""
    if units[2:]:
        return mismatched(units, rounds, seed)
    step = sum(len(unit.real) for unit in units) // _FEWEST_SHIFTS
    return _shifted(units, rounds, max(min(step, SHORTEST_PIECE_FRAMES), 1))


def _shifted(
    units: Sequence[Pair], rounds: int, step: int = SHORTEST_PIECE_FRAMES
) -> Iterator[list[Pair]]:
    ends = np.cumsum([len(unit.real) for unit in units])
    motion = np.concatenate([unit.real for unit in units])
    beats = np.concatenate([unit.speech_beats for unit in units])
    count = min(rounds + 1, ends[-1] // step)
    for shift in np.arange(1, count) * ends[-1] // count:
        met = (np.split(np.roll(frames, shift, axis=0), ends[:-1]) for frames in (motion, beats))
        yield [
            replace(unit, real=real, speech_beats=own)
            for unit, real, own in zip(units, *met, strict=True)
        ]


def _against(unit: Pair, others: Iterable[Pair]) -> Pair:
    length, met, supply = len(unit.real), list[Pair](), cycle(others)
    while sum(len(other.real) for other in met) < length:
        met.append(next(supply))
    motion = np.concatenate([other.real for other in met])
    beats = np.concatenate([other.speech_beats for other in met])
    return replace(unit, real=motion[:length], speech_beats=beats[:length])


def residual(motion: Frames, nuisance: Frames) -> Frames:
    """What is left of a clip's motion after a least-squares fit to the nuisance, if it has both."""
    if not (len(motion) and len(nuisance)):
        return motion[:0]
    motion, nuisance = _centred(motion), _centred(nuisance)
    return motion - nuisance @ np.linalg.lstsq(nuisance, motion, rcond=None)[0]


def _centred(frames: Frames) -> Frames:
    if len(frames) == 0:
        return frames.astype(np.float64)
    # Taking off the first frame makes a constant exactly zero, whatever the rounding.
    shifted = frames.astype(np.float64) - frames[0]
    return shifted - shifted.mean(axis=0)
