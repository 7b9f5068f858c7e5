"""A score with its chance level and its bootstrap interval."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.special import ndtri, stdtrit

from talkmotion.arrays import Array
from talkmotion.evaluation.metrics import METRICS
from talkmotion.evaluation.pairs import Pair, mismatched
from talkmotion.storage import load_arrays, save_arrays

# Every run is resampled alike, which is what makes comparisons between runs paired.
_RESAMPLING_SEED = 0
_FIELDS = ("metric", "value", "chance", "clips", "seeds")

Collect = Callable[[Pair], Array]


@dataclass(frozen=True)
class Score:
    metric: str
    value: float
    chance: float
    """The same predictions against other clips' motion. NaN when there is no other clip."""
    clips: int
    seeds: int
    errors: Array
    """How far each bootstrap resample lies from the value."""
    chance_errors: Array

    @property
    def interval(self) -> tuple[float, float]:
        low, high = np.clip(interval(self.value, self.errors), *METRICS[self.metric].bounds)
        return float(low), float(high)


def interval(value: float, errors: Array) -> tuple[float, float]:
    """The central 95% of the resamples."""
    low, high = value + np.quantile(errors, [0.025, 0.975])
    return float(low), float(high)


def score(
    takes: Sequence[Sequence[Pair]], metrics: Sequence[str], resamples: int, pairings: int
) -> dict[str, Score]:
    """Score one list of clips for each seed. Both clips and seeds are resampled."""
    clips, seeds = len(takes[0]), len(takes)
    random = np.random.default_rng(_RESAMPLING_SEED)
    weights = np.vstack([np.ones(clips), random.multinomial(clips, [1 / clips] * clips, resamples)])
    shares = np.vstack([np.ones(seeds), random.multinomial(seeds, [1 / seeds] * seeds, resamples)])
    collectors = list(dict.fromkeys(METRICS[name].collect for name in metrics))
    paired = list(dict.fromkeys(METRICS[name].collect for name in metrics if METRICS[name].paired))
    right = [_sums([take], collectors) for take in takes]
    wrong = [_sums(mismatched(take, pairings, _RESAMPLING_SEED), paired) for take in takes]

    def resampled(name: str, by_chance: bool) -> Array:
        if by_chance and clips < 2:
            return np.full(resamples + 1, np.nan)
        metric = METRICS[name]
        totals = weights @ np.array([sums[metric.collect] for sums in (right, wrong)[by_chance]])
        return (metric.reduce(totals) * shares.T).sum(axis=0) / seeds

    scores = {}
    for name in metrics:
        values = resampled(name, False)
        chance = resampled(name, True) if METRICS[name].paired else values
        errors = [_errors(side[1:], clips) for side in (values, chance)]
        scores[name] = Score(name, float(values[0]), float(chance[0]), clips, seeds, *errors)
    return scores


def _sums(rounds: Iterable[Sequence[Pair]], collectors: Sequence[Collect]) -> dict[Collect, Array]:
    """(clips, sums) for each, averaged over the rounds. Only one round's frames are held."""
    found = defaultdict(list)
    for pairs in rounds if collectors else ():
        # Copies, so that the centred frames which a pair remembers go with it.
        by_clip = [[collect(pair) for collect in collectors] for pair in map(replace, pairs)]
        for collect, sums in zip(collectors, zip(*by_clip, strict=True), strict=True):
            found[collect].append(np.array(sums))
    return {collect: np.mean(sums, axis=0) for collect, sums in found.items()}


def _errors(resampled: Array, clips: int) -> Array:
    """Centre the resamples, since distances are biased upward, and widen them as Student's t does.

    A plain bootstrap of ten clips would give a "95%" interval that covers 90%.
    """
    if clips < 2:
        return np.full(len(resampled), np.nan)
    widening = np.sqrt(clips / (clips - 1)) * stdtrit(clips - 1, 0.975) / ndtri(0.975)
    return widening * (resampled - np.median(resampled))


def save_scores(path: Path, scores: Mapping[str, Score]) -> None:
    arrays = {key: np.stack([s.errors, s.chance_errors]) for key, s in scores.items()}
    fields = {key: {name: getattr(s, name) for name in _FIELDS} for key, s in scores.items()}
    save_arrays(path, "scores", arrays, {"scores": fields})


def load_scores(path: Path) -> dict[str, Score]:
    arrays, header = load_arrays(path, "scores")
    return {
        key: Score(**fields, errors=arrays[key][0], chance_errors=arrays[key][1])
        for key, fields in header["scores"].items()
    }
