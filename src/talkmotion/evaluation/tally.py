"""Scores from sums over clips, which are gathered one fold and one take at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from talkmotion.arrays import Array
from talkmotion.evaluation.metrics import METRICS
from talkmotion.evaluation.pairs import Pair, mismatched, mismatched_part
from talkmotion.evaluation.units import Units, grouped

# Every run meets the same wrong clips, which keeps comparisons between runs paired.
_PAIRING_SEED = 0

Collect = Callable[[Pair], Array]
_Kind = tuple[Collect, bool]
"""What is summed, and whether its chance level stays with the clip's own speaker."""


@dataclass(frozen=True)
class Tally:
    """One metric: for each take, without each unit of each kind, and for each speaker."""

    whole: Array
    left_out: list[Array]
    by_speaker: Array

    @classmethod
    def joined(cls, takes: Sequence["Tally"]) -> "Tally":
        levels = zip(*(take.left_out for take in takes), strict=True)
        return cls(
            np.hstack([take.whole for take in takes]),
            [np.mean(level, axis=0) for level in levels],
            np.mean([take.by_speaker for take in takes], axis=0),
        )

    def unknown(self) -> "Tally":
        left_out = [level * np.nan for level in self.left_out]
        return Tally(self.whole * np.nan, left_out, self.by_speaker * np.nan)

    def __sub__(self, other: "Tally") -> "Tally":
        left_out = [a - b for a, b in zip(self.left_out, other.left_out, strict=True)]
        return Tally(self.whole - other.whole, left_out, self.by_speaker - other.by_speaker)


class Sums:
    """One take's sums for each clip, against its own motion and against other clips'.

    There is a row for each clip, and then one for each block of time: its clip without that block.
    """

    def __init__(
        self, clips: int, levels: Sequence[Units], metrics: Sequence[str], pairings: int
    ) -> None:
        self._clips, self._levels, self._pairings = clips, levels, pairings
        self._gaps: dict[int, list[tuple[int, slice]]] = defaultdict(list)
        cut = next((own for own in levels if own.frames), Units("", [], []))
        for row, ((clip,), part) in enumerate(zip(cut.clips, cut.frames, strict=True), clips):
            self._gaps[clip].append((row, part))
        self._rows = clips + len(cut.frames)
        self._collectors = list(dict.fromkeys(METRICS[name].collect for name in metrics))
        self._kinds = list(dict.fromkeys(_kind(name) for name in metrics if METRICS[name].paired))
        self._right: dict[Collect, Array] = {}
        self._wrong: dict[_Kind, Array] = {}
        self._strays: dict[_Kind, Array] = {}
        """(pairings, sums) how far each pairing's totals lie from their mean."""

    def add(self, places: Sequence[int], pairs: Sequence[Pair]) -> None:
        """The clips of one fold, with their places among all clips. They meet only each other."""
        rows, found = self._collected(places, [pairs], self._collectors)
        for collect, sums in found.items():
            self._right.setdefault(collect, np.zeros((self._rows, sums.shape[-1])))[rows] = sums[0]
        speakers = list(grouped([pair.speaker for pair in pairs]).values())
        apart = [kind for kind in self._kinds if kind[1] and speakers[1:]]
        self._add_chance(places, pairs, [kind for kind in self._kinds if kind not in apart])
        for own in speakers if apart else ():
            self._add_chance([places[i] for i in own], [pairs[i] for i in own], apart)

    def value(self, metric: str, speakers: Iterable[list[int]]) -> Tally:
        return self._tally(metric, self._right[METRICS[metric].collect], speakers)

    def chance(self, metric: str, speakers: Iterable[list[int]]) -> Tally | None:
        """The tally against unrelated motion, or None if there is no other motion."""
        rows = self._wrong.get(_kind(metric))
        return None if rows is None else self._tally(metric, rows, speakers)

    def of_pairings(self, metric: str) -> Array:
        """Parts whose squares add up to the variance of the score against unrelated motion."""
        reduce, totals = METRICS[metric].reduce, self._wrong[_kind(metric)][: self._clips].sum(0)
        scores = reduce(totals + self._strays[_kind(metric)])
        return (scores - reduce(totals)) / np.sqrt(self._pairings)

    def _add_chance(self, places: Sequence[int], pairs: Sequence[Pair], kinds: list[_Kind]) -> None:
        meet = mismatched if len(pairs) == self._clips else mismatched_part
        rounds = meet(pairs, self._pairings, _PAIRING_SEED) if kinds else []
        rows, found = self._collected(places, rounds, list(dict.fromkeys(c for c, _ in kinds)))
        for kind in kinds if found else ():
            sums = found[kind[0]]
            self._wrong.setdefault(kind, np.zeros((self._rows, sums.shape[-1])))[rows] = sums.mean(
                0
            )
            totals, count = sums[:, : len(pairs)].sum(axis=1), len(sums)
            strays = (totals - totals.mean(axis=0)) * np.sqrt(count / max(count - 1, 1))
            cycled = strays[np.arange(self._pairings) % count]
            self._strays[kind] = self._strays.get(kind, 0) + cycled

    def _collected(
        self, places: Sequence[int], rounds: Iterable[Sequence[Pair]], collectors: Sequence[Collect]
    ) -> tuple[list[int], dict[Collect, Array]]:
        """The rows, and their (rounds, rows, sums) for each collector, a round at a time."""
        gaps = [(i, *gap) for i, place in enumerate(places) for gap in self._gaps.get(place, ())]
        found = defaultdict(list)
        for pairs in rounds:
            # Copies, so that the centred frames which a pair remembers go with it.
            every = map(replace, [*pairs, *(pairs[i].without(part) for i, _, part in gaps)])
            by_clip = [[collect(pair) for collect in collectors] for pair in every]
            for collect, sums in zip(collectors, zip(*by_clip, strict=True), strict=True):
                found[collect].append(sums)
        rows = [*places, *(row for _, row, _ in gaps)]
        return rows, {collect: np.array(sums) for collect, sums in found.items()}

    def _tally(self, metric: str, rows: Array, speakers: Iterable[list[int]]) -> Tally:
        reduce, (by_clip, with_gap) = METRICS[metric].reduce, np.split(rows, [self._clips])
        left_out = []
        for own in self._levels:
            totals = _totals(by_clip, own.clips)
            whole = by_clip.sum(axis=0) if own.frames else totals.sum(axis=0)
            left_out.append(reduce(whole - totals + (with_gap if own.frames else 0)))
        by_speaker = reduce(own_sums) if len(own_sums := _totals(by_clip, speakers)) else own_sums
        return Tally(reduce(by_clip.sum(axis=0)), left_out, by_speaker)


def _kind(metric: str) -> _Kind:
    return METRICS[metric].collect, METRICS[metric].is_error


def _totals(by_clip: Array, groups: Iterable[list[int]]) -> Array:
    return np.array([by_clip[group].sum(axis=0) for group in groups])
