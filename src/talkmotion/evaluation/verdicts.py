"""Which scores beat chance, and which comparisons hold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from talkmotion.evaluation.luck import LEVEL, Luck
from talkmotion.evaluation.metrics import METRICS
from talkmotion.evaluation.scores import Score
from talkmotion.evaluation.units import BLOCK, FEWEST_UNITS, SOURCE

FEWEST_CLIPS = FEWEST_UNITS
"""With fewer speakers, sources and blocks, no verdict is given."""

Verdict = Literal["holds", "reversed", "inconclusive"]

ONE_SEED, FEW_SOURCES = "one seed", "too few sources"


@dataclass(frozen=True)
class Comparison:
    verdict: Verdict
    reason: str
    difference: float
    interval: tuple[float, float]
    beyond_chance: float
    """The difference less that of the two chance levels; NaN where that has no meaning."""
    beyond_chance_interval: tuple[float, float]
    clips: int
    seeds: int
    provisional: tuple[str, ...] = ()
    """Why the intervals leave out some of the luck. Empty if they cover it all."""
    detectable: float = math.nan
    """The true difference that this test would show in four trials of five."""
    units: int = 0
    unit: str = SOURCE
    rival: int | None = None
    """Where one run meets several: the place of the one that the figures are of."""
    p_value: float = math.nan
    """Of the difference, two-sided."""
    p_corrected: float = math.nan
    """After Holm's correction for all distinct comparisons that were judged with it."""
    learnt: bool = True
    """Whether the leading side is above chance, where the metric has a chance level."""


@dataclass(frozen=True)
class ChanceTest:
    p_value: float
    """Twice the one-sided probability, so that it is read against `LEVEL` like any other."""
    p_corrected: float
    passed: bool


def against_chance(score: Score, tests: float = 1) -> ChanceTest:
    """Whether a score beats chance after Bonferroni's correction for so many `tests`.

    Unlike Holm's, that correction does not depend on how the other tests came out.
    """
    if not METRICS[score.metric].paired or math.isnan(score.chance):
        return ChanceTest(math.nan, math.nan, False)
    p_value = min(2 * _p_value(score), 1.0)
    corrected = min(p_value * tests, 1.0)
    return ChanceTest(p_value, corrected, corrected <= LEVEL and _is_clear(score))


def holm(p_values: Sequence[float]) -> list[float]:
    """Each p-value after Holm's correction for them all."""
    order, corrected = np.argsort(p_values), np.zeros(len(p_values))
    scaled = np.asarray(p_values)[order] * np.arange(len(p_values), 0, -1)
    corrected[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return corrected.tolist()


def above_chance(scores: Sequence[Score]) -> list[bool]:
    """For each score, whether it beats chance after Holm's correction for testing them all.

    Of twenty models that know nothing, one would often pass an uncorrected test. The interval must
    be clear of chance too, so that a few speakers or sources cannot carry the verdict.
    """
    corrected = holm([2 * _p_value(score) for score in scores])
    return [p <= LEVEL and _is_clear(score) for p, score in zip(corrected, scores, strict=True)]


def _is_clear(score: Score) -> bool:
    low, high = score.interval
    return not low <= score.chance <= high


def compare(claims: Sequence[tuple[Sequence[Score], Sequence[Score]]]) -> list[Comparison]:
    """Judge each claim that its first scores are better than its second.

    One run must beat each of several, or lose to each. Several against several are two groups,
    whose means are compared.

    "Better" is "larger" for a metric that has no better side. A difference counts only if the
    winner beats chance: otherwise neither side has learned anything to be better at. Nor does
    it count if it is just as large against the wrong clips' motion.
    """
    means: dict[frozenset[int], Score] = {}
    duels = [_duels(better, worse, means) for better, worse in claims]
    winners = {id(side): side for own in duels for side in map(_leader, own)}
    winners = {key: side for key, side in winners.items() if METRICS[side.metric].paired}
    learned = dict(zip(winners, above_chance(list(winners.values())), strict=True))
    distinct = {_ids(duel): _difference_p(*duel) for own in duels for duel in own}
    corrected = dict(zip(distinct, holm(list(distinct.values())), strict=True))

    def judged(duel: tuple[Score, Score], rivals: int) -> tuple[Comparison, float]:
        found, lead = _judge(*duel, learned.get(id(_leader(duel)), True), rivals)
        return replace(found, p_value=distinct[_ids(duel)], p_corrected=corrected[_ids(duel)]), lead

    return [_deciding([judged(duel, len(set(map(_ids, own)))) for duel in own]) for own in duels]


def _duels(
    better: Sequence[Score], worse: Sequence[Score], means: dict[frozenset[int], Score]
) -> list[tuple[Score, Score]]:
    """The pairs of scores to compare.

    `means` remembers each group's, so that a comparison is the same one wherever it is made.
    """
    if len(better) > 1 and len(worse) > 1:
        first, second = (means.setdefault(_ids(s), mean_score(s)) for s in (better, worse))
        return [(first, second)]
    return [(first, second) for first in better for second in worse]


def _ids(scores: Sequence[Score]) -> frozenset[int]:
    return frozenset(map(id, scores))


def _difference_p(first: Score, second: Score) -> float:
    if min(first.units, second.units) < FEWEST_UNITS:
        return 1.0
    return 2 * (first.luck() - second.luck()).p_value(abs(first.value - second.value))


def _leader(duel: tuple[Score, Score]) -> Score:
    return max(duel, key=lambda side: _sign(side) * side.value)


def _deciding(duels: Sequence[tuple[Comparison, float]]) -> Comparison:
    """The duel that speaks most against the claim."""
    order = ("reversed", "inconclusive", "holds")
    ranks = [(order.index(found.verdict), lead) for found, lead in duels]
    place = ranks.index(min(ranks))
    doubts = dict.fromkeys(doubt for found, _ in duels for doubt in found.provisional)
    return replace(duels[place][0], provisional=tuple(doubts), rival=place if duels[1:] else None)


def _judge(better: Score, worse: Score, learned: bool, rivals: int) -> tuple[Comparison, float]:
    """With how far the better side leads."""
    metric, luck = METRICS[better.metric], better.luck() - worse.luck()
    difference = better.value - worse.value
    lead = _sign(better) * difference
    beyond, beyond_interval, detectable = math.nan, (math.nan, math.nan), luck.detectable
    # An error's chance level mostly shows how much a model moves, so it is not taken off.
    if metric.paired and metric.sign > 0:
        beyond = difference - (better.chance - worse.chance)
        beyond_luck = better.luck("excess") - worse.luck("excess")
        beyond_interval = beyond_luck.around(beyond)
        detectable = max(detectable, beyond_luck.detectable)
    verdict: Verdict = "inconclusive"
    if min(better.units, worse.units) < FEWEST_UNITS:
        reason, detectable = "too few test clips", math.nan
    elif not learned:
        reason = "the leading side is not above chance"
    elif not abs(difference) > luck.margin():
        reason = "the interval includes zero"
    elif (beyond_interval[0] <= 0) if difference > 0 else (beyond_interval[1] >= 0):
        reason = "the chance levels may differ by as much"
    # To hold, a claim must win every duel. To be reversed it need lose only one, as luck may do.
    elif lead < 0 and -lead <= luck.margin(LEVEL / rivals):
        reason = f"one of {rivals} others may lead this far by luck"
    else:
        verdict, reason = "holds" if lead > 0 else "reversed", "the interval excludes zero"
    doubts = {
        ONE_SEED: any(side.seeded and side.seeds < 2 for side in (better, worse)),
        FEW_SOURCES: BLOCK in (better.unit, worse.unit),
    }
    return Comparison(
        *(verdict, reason, difference, luck.around(difference), beyond, beyond_interval),
        *(better.clips, max(better.seeds, worse.seeds)),
        provisional=tuple(doubt for doubt, applies in doubts.items() if applies),
        detectable=detectable,
        units=better.units,
        unit=better.unit,
        learnt=learned,
    ), lead


def _p_value(score: Score) -> float:
    excess = _sign(score) * (score.value - score.chance)
    if score.units < FEWEST_UNITS or not excess > 1e-9:
        return 1.0
    return score.luck("test").p_value(excess)


def _sign(score: Score) -> int:
    return METRICS[score.metric].sign or 1


def mean_score(scores: Sequence[Score]) -> Score:
    """The score of a group of runs."""
    seeded = [score for score in scores if score.seeded]
    return replace(
        scores[0],
        value=float(np.mean([score.value for score in scores])),
        chance=float(np.mean([score.chance for score in scores])),
        seeds=min((score.seeds for score in seeded), default=1),
        seeded=bool(seeded),
        lucks={of: Luck.mean([s.luck(of) for s in scores]) for of in ("value", "excess", "test")},
    )
