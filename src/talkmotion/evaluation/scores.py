"""A score with its chance level, and with all that luck may have added to either."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy.special import ndtri, stdtrit

from talkmotion.arrays import Array
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.evaluation.luck import LEVEL, Luck, jackknife
from talkmotion.evaluation.metrics import METRICS
from talkmotion.evaluation.pairs import Pair
from talkmotion.evaluation.tally import Sums, Tally
from talkmotion.evaluation.units import (
    SOURCE,
    grouped,
    independent_units,
    units_for_chance,
    within_folds,
)
from talkmotion.storage import load_arrays, save_arrays

_FIELDS = (
    *("metric", "value", "chance", "clips", "seeds", "unit", "chance_unit", "by_speaker"),
    *("seconds", "sources"),
)
_OF_FOLDS = ("by_fold", "of_pairings", "folds_differ")
_FEWEST_PAIRINGS_FOR_SPREAD = 3


@dataclass(frozen=True)
class Score:
    metric: str
    value: float
    chance: float
    """The same predictions against other motion. NaN when there is too little of that."""
    clips: int
    seeds: int
    errors: Array
    """Draws of how far the value may be off. Those of two runs are paired: see `interval`."""
    chance_errors: Array
    lucks: Mapping[str, Luck] = field(default_factory=dict)
    """Read them through `luck`."""
    unit: str = SOURCE
    """What the interval takes as independent."""
    chance_unit: str = SOURCE
    """What the test against chance does."""
    by_speaker: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """Each named speaker's value, chance level and number of clips."""
    seeded: bool = True
    """False for a run that no seed changes."""
    seconds: float = 0.0
    sources: int = 0
    """How long the clips last, and how many sources they are of. Zero in a file of 0.4.0."""

    def luck(self, of: str = "value") -> Luck:
        """Of the "value"; of its "excess" over chance; or of that excess in the chance "test"."""
        if self.lucks:
            return self.lucks[of]
        # Version 0.3.1 stored its resamples alone, and widened them as Student's t does.
        draws = self.errors if of == "value" else self.errors - self.chance_errors
        widening = stdtrit(max(self.clips - 1, 1), 1 - LEVEL / 2) / ndtri(1 - LEVEL / 2)
        parts = (draws - draws.mean()) / widening / np.sqrt(len(draws))
        return Luck(np.arange(len(draws)), parts, self.clips - 1)

    @property
    def units(self) -> int:
        return len(self.luck().units) if self.lucks else self.clips

    @property
    def interval(self) -> tuple[float, float]:
        low, high = np.clip(self.luck().around(self.value), *METRICS[self.metric].bounds)
        return float(low), float(high)


def interval(value: float, errors: Array) -> tuple[float, float]:
    """The central 95% of the draws. For a difference, `verdicts.compare` is more exact."""
    low, high = value + np.quantile(errors, [0.025, 0.975])
    return float(low), float(high)


def score(
    takes: Sequence[Sequence[Pair]],
    metrics: Sequence[str],
    resamples: int,
    pairings: int,
    seeds: int | None = None,
    seeded: bool = True,
) -> dict[str, Score]:
    """Each metric's score, from a list of clips for each seed or `seeds` equal rows of such.

    The value is that of the whole clips, however they are divided for the interval. `resamples`
    has no effect.
    """
    scorer = Scorer(takes[0], metrics, pairings, seeded)
    for take, pairs in enumerate(takes):
        for places in grouped([str(pair.fold) for pair in pairs]).values():
            scorer.add(take, places, [pairs[place] for place in places])
    return scorer.scores(seeds or len(takes))


class Scorer:
    """Takes one fold's predictions at a time and keeps only their sums, so no memory piles up."""

    def __init__(
        self, clips: Sequence[Pair], metrics: Sequence[str], pairings: int, seeded: bool = True
    ) -> None:
        """Of the `clips` of all folds, only the lengths, the origins and the folds are read.

        A run that no seed changes is not `seeded`.
        """
        self._seeded = seeded
        self._clips, self._metrics, self._pairings = clips, metrics, pairings
        self._levels = [independent_units(clips), units_for_chance(clips)]
        self._speakers = {k: v for k, v in grouped([clip.speaker for clip in clips]).items() if k}
        self._cells: Array | None = None
        if clips[0].fold:
            parts, self._cells = within_folds(self._levels[0], clips)
            self._levels.append(parts)
        self._takes: dict[int, Sums] = {}

    def __bool__(self) -> bool:
        return bool(self._takes)

    def add(self, take: int, places: Sequence[int], pairs: Sequence[Pair]) -> None:
        """One take of one fold's clips, which have these `places` among all."""
        if take not in self._takes:
            self._takes[take] = Sums(len(self._clips), self._levels, self._metrics, self._pairings)
        self._takes[take].add(places, pairs)

    def scores(self, seeds: int) -> dict[str, Score]:
        """Each metric's score. Each fold has had `seeds` seeds, with equally many takes each."""
        return {name: self._score(name, seeds) for name in self._metrics}

    def _score(self, name: str, seeds: int) -> Score:
        takes, speakers = list(self._takes.values()), self._speakers.values()
        chance = value = Tally.joined([take.value(name, speakers) for take in takes])
        of_pairings = None
        if METRICS[name].paired:
            wrong = [met for take in takes if (met := take.chance(name, speakers))]
            chance = Tally.joined(wrong) if wrong else value.unknown()
            if wrong and self._cells is not None and self._pairings >= _FEWEST_PAIRINGS_FOR_SPREAD:
                of_pairings = np.mean([take.of_pairings(name) for take in takes], axis=0)
        excess = value - chance
        lucks = {
            "value": self._luck(value, 0, seeds, of_pairings),
            "excess": self._luck(excess, 0, seeds, of_pairings),
            "test": self._luck(excess, 1, seeds),
        }
        if self._cells is not None and (self._seeded or METRICS[name].needs_directions):
            lucks = {of: replace(luck, folds_differ=True) for of, luck in lucks.items()}
        own = zip(self._speakers.items(), value.by_speaker, chance.by_speaker, strict=True)
        return Score(
            *(name, float(value.whole.mean()), float(chance.whole.mean()), len(self._clips)),
            seeds=seeds * len({clip.fold for clip in self._clips}),
            errors=_draws(lucks["value"], value.whole),
            chance_errors=_draws(self._luck(chance, 0, seeds), chance.whole),
            lucks=lucks,
            unit=self._levels[0].kind,
            chance_unit=self._levels[1].kind,
            by_speaker={who: [float(v), float(c), len(at)] for (who, at), v, c in own},
            seconds=sum(len(clip.real) for clip in self._clips) / FRAME_RATE_HZ,
            sources=len({clip.source for clip in self._clips}),
        )

    def _luck(self, tally: Tally, level: int, seeds: int, of_pairings: Array | None = None) -> Luck:
        # The takes of a single seed still show the luck of sampling.
        by_seed = tally.whole.reshape(seeds if seeds > 1 else len(self._takes), -1).mean(axis=1)
        units = self._levels[level]
        luck = Luck.of(units.numbers, tally.left_out[level], len(units.names) - 1, by_seed)
        if self._cells is None:
            return luck
        # Against unrelated motion, which the test of chance supposes, no fold is the better one.
        by_fold = np.zeros((len(units.names), 0 if level else self._cells[1].max() + 1))
        if not level:
            by_fold[tuple(self._cells)] = jackknife(tally.left_out[2])
        return replace(luck, by_fold=by_fold[np.argsort(units.numbers)], of_pairings=of_pairings)


def _draws(luck: Luck, own: Array, count: int = 1000) -> Array:
    """Normal draws, as wide as the interval. Only those for the units are alike in every run."""
    draws = luck.of_units @ np.random.default_rng(0).normal(size=(len(luck.units), count))
    for parts in luck.of_seeds:
        draws += parts @ np.random.default_rng(own.view(np.uint32)).normal(size=(len(parts), count))
    spread = np.ptp(interval(0, draws)) / 2
    return draws * luck.margin() / (spread or 1)


def save_scores(path: Path, scores: Mapping[str, Score]) -> None:
    arrays = {key: np.stack([s.errors, s.chance_errors]) for key, s in scores.items()}
    fields = {key: {name: getattr(s, name) for name in _FIELDS} for key, s in scores.items()}
    for key, own in scores.items():
        fields[key]["lucks"] = {
            of: [x.unit_freedom, len(x.of_seeds)] for of, x in own.lucks.items()
        }
        for of, luck in own.lucks.items():
            parts = (luck.units, luck.of_units, *luck.of_seeds)
            arrays |= {f"{key}/{of}/{place}": part for place, part in enumerate(parts)}
            for name in _OF_FOLDS:
                if luck.by_fold is not None and (part := getattr(luck, name)) is not None:
                    arrays[f"{key}/{of}/{name}"] = np.asarray(part)
    save_arrays(path, "scores", arrays, {"scores": fields})


def load_scores(path: Path) -> dict[str, Score]:
    arrays, header = load_arrays(path, "scores")
    scores = {}
    for key, fields in header["scores"].items():
        lucks = {}
        for of, (freedom, sides) in fields.pop("lucks", {}).items():
            units, of_units, *of_seeds = (arrays[f"{key}/{of}/{n}"] for n in range(2 + sides))
            by_fold, pairings, differ = (arrays.get(f"{key}/{of}/{name}") for name in _OF_FOLDS)
            seeds = tuple(of_seeds)
            lucks[of] = Luck(units, of_units, freedom, seeds, by_fold, pairings, bool(differ))
        errors, chance_errors = arrays[key]
        scores[key] = Score(**fields, errors=errors, chance_errors=chance_errors, lucks=lucks)
    return scores
