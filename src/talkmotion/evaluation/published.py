"""Whether a gain as large as a paper's is excluded by what was measured here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from talkmotion.evaluation.luck import LEVEL
from talkmotion.evaluation.metrics import METRICS
from talkmotion.evaluation.scores import Score
from talkmotion.evaluation.units import FEWEST_UNITS
from talkmotion.evaluation.verdicts import mean_score


@dataclass(frozen=True)
class Gap:
    """Each figure is the claim's better side less its worse side, on the paper's own score."""

    metric: str
    relative: bool
    """The score's unit is the corpus's own, so the figures are shares of the worse side's."""
    published: float
    difference: float
    interval: tuple[float, float]
    verdict: Literal["excluded", "compatible", ""]
    """Excluded if the whole interval falls short of the published difference."""


def published_gap(
    better: Sequence[Score],
    worse: Sequence[Score],
    published: tuple[Sequence[float], Sequence[float]],
    learnt: bool = True,
    rivals: int = 1,
) -> Gap:
    """The two sides' means against those of their `published` values.

    If neither side has `learnt` anything, any gain would be excluded for want of a signal. Where
    this comparison was picked from those with several `rivals`, the interval allows for that.
    """
    first, second = mean_score(better), mean_score(worse)
    theirs, relative = [float(np.mean(side)) for side in published], METRICS[first.metric].own_unit
    difference, luck = first.value - second.value, first.luck() - second.luck()
    gain = theirs[0] - theirs[1]
    if relative:
        scale = 1 / (second.value or np.nan)
        luck = (first.luck() - second.luck() * (first.value * scale)) * scale
        difference, gain = difference * scale, gain / (theirs[1] or np.nan)
    low, high = luck.around(difference, LEVEL / rivals)
    verdict: Literal["excluded", "compatible", ""] = ""
    if learnt and min(first.units, second.units) >= FEWEST_UNITS and np.isfinite(low + gain):
        falls_short = high < gain if gain > 0 else gain < min(low, 0)
        verdict = "excluded" if falls_short else "compatible"
    return Gap(first.metric, relative, gain, difference, (low, high), verdict)
