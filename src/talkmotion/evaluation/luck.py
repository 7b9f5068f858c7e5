"""How far a score may lie from its true value, by the luck of test clips, seeds and folds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import stdtr, stdtrit

from talkmotion.arrays import Array

LEVEL = 0.05
"""The share of trials in which an interval may miss the true value."""
POWER = 0.8


@dataclass(frozen=True)
class Luck:
    """Parts whose squares add up to a score's variance.

    Runs are tested on the same units, so those parts cancel in a difference. Their seeds do not.
    """

    units: Array
    """A number that stands for each speaker, source or block, in rising order."""
    of_units: Array
    unit_freedom: float
    of_seeds: tuple[Array, ...] = ()
    """For each side of a difference that has several seeds, a part for each of them."""
    by_fold: Array | None = None
    """(units, folds) the parts of each unit's clips in each fold. None with a single fold."""
    of_pairings: Array | None = None
    """With folds: parts of the variance that the score has against unrelated motion, if known."""
    folds_differ: bool = False
    """Whether each fold's model has luck of its own, as it has from its own seed."""

    @classmethod
    def of(cls, units: Array, left_out: Array, freedom: float, by_seed: Array) -> "Luck":
        """From the score with each unit left out in turn (the jackknife), and each seed's score."""
        order, seeds = np.argsort(units), len(by_seed)
        of_seeds = (by_seed - by_seed.mean()) / np.sqrt(max(seeds * (seeds - 1), 1))
        return cls(
            units[order], jackknife(left_out)[order], freedom, (of_seeds,) if seeds > 1 else ()
        )

    @classmethod
    def mean(cls, runs: Sequence["Luck"]) -> "Luck":
        """Runs of one seed may share an encoder or their lower layers, and so their luck."""
        by_count = defaultdict(list)
        for parts in (parts for run in runs for parts in run.of_seeds):
            by_count[len(parts)].append(parts)
        of_seeds = tuple(np.sum(alike, axis=0) / len(runs) for alike in by_count.values())
        return replace(_weighted(runs, [1 / len(runs)] * len(runs)), of_seeds=of_seeds)

    def __sub__(self, other: "Luck") -> "Luck":
        return replace(_weighted([self, other], [1, -1]), of_seeds=self.of_seeds + other.of_seeds)

    def __mul__(self, factor: float) -> "Luck":
        of_seeds = tuple(factor * parts for parts in self.of_seeds)
        return replace(_weighted([self], [factor]), of_seeds=of_seeds)

    @property
    def error(self) -> float:
        """The standard error. NaN with a single unit."""
        return self._spread[0] if self.unit_freedom > 0 else np.nan

    @property
    def freedom(self) -> float:
        """Welch and Satterthwaite's degrees of freedom: three seeds bring two, not hundreds."""
        return self._spread[1]

    def margin(self, level: float = LEVEL) -> float:
        """Half the width of the interval."""
        return float(stdtrit(self.freedom, 1 - level / 2) * self.error)

    def around(self, value: float, level: float = LEVEL) -> tuple[float, float]:
        return value - self.margin(level), value + self.margin(level)

    def p_value(self, excess: float) -> float:
        """The probability that luck alone adds this much or more."""
        return float(stdtr(self.freedom, -excess / max(self.error, 1e-12)))

    @property
    def detectable(self) -> float:
        """The true effect whose interval would exclude zero in `POWER` of the trials."""
        return self.margin() + float(stdtrit(self.freedom, POWER) * self.error)

    @cached_property
    def _spread(self) -> tuple[float, float]:
        """The standard error and its degrees of freedom."""
        of_units, freedom = np.square(self.of_units).sum(), max(self.unit_freedom, 1)
        of_seeds = [(np.square(parts).sum(), len(parts) - 1) for parts in self.of_seeds]
        if self.by_fold is None:
            return _combined([(of_units, freedom), *of_seeds])
        # Each fold learns from the others' test clips, so a likeness that two folds have by luck
        # counts twice. That adds at most the variance against unrelated motion, or the units' own.
        twice = np.inf if self.of_pairings is None else np.square(self.of_pairings).sum()
        twice = min(twice, of_units)
        views = [_combined([(of_units + twice, freedom), *of_seeds])]
        if self.folds_differ and (folds := self.by_fold.shape[1]) > 1:
            # The folds as units cover their seeds too, and lack only what a unit has in them all.
            # So few may agree by luck, which is why the wider of the two intervals is taken.
            between = np.square(self.by_fold.sum(axis=0)).sum() * folds / (folds - 1)
            across = max(of_units - np.square(self.by_fold).sum(), 0)
            views.append(_combined([(across + twice, freedom), (between, folds - 1)]))
        return max(views, key=lambda view: view[0] * stdtrit(view[1], 1 - LEVEL / 2))


def _combined(kinds: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """The standard error and the degrees of freedom of a sum of variances, each with its own."""
    variances, each = np.array(kinds).T
    if not (total := variances.sum()) > 0:
        return float(total), float(each[0])
    return float(np.sqrt(total)), float(1 / (np.square(variances / total) / each).sum())


def jackknife(left_out: Array) -> Array:
    """Each unit's part of the standard error, from the score with that unit left out."""
    return (left_out.mean() - left_out) * np.sqrt((len(left_out) - 1) / len(left_out))


def _weighted(runs: Sequence[Luck], weights: Sequence[float]) -> Luck:
    """The sum without its seeds. A run may lack a unit, as one of the face does without a face."""
    units = np.unique(np.concatenate([run.units for run in runs]))
    folds = max((-1 if run.by_fold is None else run.by_fold.shape[1]) for run in runs)
    parts, by_fold = np.zeros(len(units)), np.zeros((len(units), max(folds, 0)))
    for run, weight in zip(runs, weights, strict=True):
        rows = np.searchsorted(units, run.units)
        parts[rows] += weight * run.of_units
        if run.by_fold is not None:
            by_fold[rows, : run.by_fold.shape[1]] += weight * run.by_fold
    pairings = [run.of_pairings for run in runs if run.of_pairings is not None]
    are_known = len(pairings) == len(runs) and len(set(map(len, pairings))) == 1
    return Luck(
        *(units, parts, min(run.unit_freedom for run in runs), ()),
        by_fold if folds >= 0 else None,
        np.asarray(weights) @ np.array(pairings) if are_known else None,
        any(run.folds_differ for run in runs),
    )
