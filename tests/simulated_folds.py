"""Made-up systems that really learn, in folds that share their training clips.

Each speaker's motion follows two sets of features alike, by a weight that all speakers share and
one of their own. A system is a ridge regression on one set, so two systems are equal on average.
Each fold's seed then turns its model a little towards the motion, or away from it.
"""

from dataclasses import dataclass, replace

import numpy as np

from talkmotion.evaluation.pairs import Pair
from talkmotion.evaluation.published import published_gap
from talkmotion.evaluation.scores import score
from talkmotion.evaluation.verdicts import against_chance, compare

FOLDS = 5
_FRAMES, _FEATURES = 300, 12


@dataclass(frozen=True)
class Case:
    speakers: int = 35
    by_time: bool = False
    """Each speaker has a clip in every fold, instead of one clip in all."""
    shared: float = 0.3
    """The correlation of the motion with the best mix of one set of features."""
    speaker_sd: float = 0.0
    """The length of each speaker's own weights, where that of the shared ones is `shared`."""
    seed_sd: float = 0.0
    """Of the correlation that a seed adds."""


CASES = {
    "No effects": Case(),
    "A weak relation": Case(shared=0.05),
    "Speaker effects": Case(speaker_sd=0.3),
    "Small seed effects": Case(speaker_sd=0.3, seed_sd=0.02),
    "Speaker and seed effects": Case(speaker_sd=0.3, seed_sd=0.05),
    "Large seed effects": Case(seed_sd=0.1),
    "Both, 10 speakers": Case(10, speaker_sd=0.3, seed_sd=0.05),
    "Both, 8 speakers by time": Case(8, by_time=True, speaker_sd=0.3, seed_sd=0.05),
}


def systems(case, trial, handicap=1.0):
    """The scores of two systems. The second one's features say `handicap` times as much."""
    random = np.random.default_rng([trial, round(100 * handicap)])
    speakers = np.repeat(np.arange(case.speakers), FOLDS if case.by_time else 1)
    folds = np.arange(len(speakers)) % FOLDS
    features = random.normal(size=(2, len(speakers), _FRAMES, _FEATURES))
    weights = random.normal(size=(2, case.speakers, _FEATURES)) * case.speaker_sd
    weights = (weights + case.shared)[:, speakers] / np.sqrt(_FEATURES)
    weights[1] *= handicap
    real = np.einsum("sctf,scf->ct", features, weights) + random.normal(size=features.shape[1:3])
    everything, found = np.ones(_FRAMES, bool), []
    for own in features:
        predicted = np.zeros_like(real)
        for fold in range(FOLDS):
            x, y = own[folds != fold].reshape(-1, _FEATURES), real[folds != fold].ravel()
            made = own[folds == fold] @ np.linalg.solve(x.T @ x + np.eye(_FEATURES), x.T @ y)
            luck = case.seed_sd * random.normal() * real[folds == fold] / real.std()
            predicted[folds == fold] = made / made.std() + luck
        pairs = [
            Pair(x[:, None], y[:, None], ~everything, everything, name=str(place), fold=fold + 1)
            for place, (x, y, fold) in enumerate(zip(predicted, real, folds, strict=True))
        ]
        pairs = [
            replace(pair, source=pair.name, speaker=str(speaker))
            for pair, speaker in zip(pairs, speakers, strict=True)
        ]
        found.append(score([pairs], ["r"], 100, 10, seeded=bool(case.seed_sd))["r"])
    return found


def told_apart(case, trials):
    """How often two equal systems get a verdict, and how often their interval leaves out zero."""
    found = [compare([([a], [b])])[0] for a, b in (systems(case, n) for n in range(trials))]
    return (
        np.mean([each.verdict != "inconclusive" for each in found]),
        np.mean([each.p_value < 0.05 for each in found]),
    )


def gain_excluded(case, trials, handicap=0.6):
    """The true gain, which is the mean over the trials; how often it is excluded; and found."""
    pairs = [systems(case, trial, handicap) for trial in range(trials)]
    true = [[np.mean([pair[side].value for pair in pairs])] for side in (0, 1)]
    gaps = [published_gap([a], [b], true).verdict for a, b in pairs]
    verdicts = [compare([([a], [b])])[0].verdict for a, b in pairs]
    return (
        true[0][0] - true[1][0],
        gaps.count("excluded") / trials,
        verdicts.count("holds") / trials,
    )


def false_winners(case, trials):
    """How often a system is called above chance where the motion follows no feature."""
    blind = replace(case, shared=0, speaker_sd=0, seed_sd=0)
    scores = [own for trial in range(trials // 2) for own in systems(blind, trial)]
    return np.mean([against_chance(own).passed for own in scores])
