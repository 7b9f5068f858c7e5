"""The named metrics."""

from collections.abc import Callable
from functools import partial
from math import inf

from talkmotion.arrays import Array
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.evaluation import agreement, appearance, articulation, expression, realism
from talkmotion.evaluation.base import Metric
from talkmotion.evaluation.pairs import Pair

AXES = ("pitch", "yaw", "roll")


def _mean_correlation(totals: Array) -> Array:
    return agreement.correlations(totals).mean(axis=-1)


def _axis(per_axis: Callable[[Array], Array], index: int) -> Callable[[Array], Array]:
    return lambda totals: per_axis(totals)[..., index]


def _likeness(
    meaning: str, collect: Callable[[Pair], Array], reduce: Callable[[Array], Array], sign: int = 0
) -> Metric:
    return Metric(meaning, collect, reduce, (0, inf), sign, paired=False)


METRICS: dict[str, Metric] = {
    "r": Metric(
        "Pearson's correlation over all frames, averaged over the axes.",
        agreement.collect_products,
        _mean_correlation,
        (-1, 1),
    ),
    "nmse": Metric(
        "Squared error over the real motion's variance. A still head scores 1; less is better.",
        agreement.collect_products,
        agreement.nmse,
        (0, inf),
        sign=-1,
    ),
    "cca": Metric(
        "Correlation over all frames along the first canonical directions of the training clips, "
        "or along one axis if that does better on the validation clips.",
        agreement.collect_projected,
        _mean_correlation,
        (-1, 1),
    ),
    "local_cca": Metric(
        "Correlation along the directions of cca, averaged over 3 s windows.",
        agreement.collect_local_cca,
        agreement.average,
        (-1, 1),
    ),
    "clip_cca": Metric(
        "Canonical correlation fitted inside each clip: the field's usual score. Any two smooth "
        "curves score high on it, so only its distance from chance means anything.",
        agreement.collect_clip_cca,
        agreement.average,
        (0, 1),
    ),
    "beat_alignment": Metric(
        "How near each syllable onset lies to a pause or turn of the head, from 0 to 1. Jitter "
        "scores high on it, so only its distance from chance means anything.",
        realism.collect_beats,
        agreement.average,
        (0, 1),
    ),
    "pattern_accuracy": Metric(
        "The share of frames whose motion pattern is recognised from the speech.",
        agreement.collect_matches,
        agreement.average,
        (0, 1),
    ),
    "angle_spread": _likeness(
        "Standard deviation of the angles over that of real motion. 1 is lifelike.",
        realism.collect_position_power,
        realism.spread_ratio,
    ),
    "velocity_spread": _likeness(
        "Root mean square of the velocity over that of real motion. 1 is lifelike.",
        realism.collect_velocity_power,
        realism.spread_ratio,
    ),
    "jerk": _likeness(
        "Mean size of the third derivative, in degrees per second cubed. Compare with real motion.",
        realism.collect_jerk,
        agreement.average,
    ),
    "hellinger": Metric(
        "Hellinger distance between the histograms of predicted and real speed. Less is better.",
        realism.collect_speeds,
        realism.hellinger,
        (0, 1),
        sign=-1,
        paired=False,
    ),
    "frechet": _likeness(
        "Fréchet distance between 0.8 s windows of predicted and real motion, in square degrees. "
        "Less is better.",
        realism.collect_windows,
        realism.frechet,
        sign=-1,
    ),
}

UTTERANCE_S = 7
"""The length at which white noise gets the CCA of Ding et al.'s (2014) random motion, 0.094."""
UTTERANCE_METRICS = {
    length_s: "utterance_cca" if length_s == UTTERANCE_S else f"utterance_cca_{length_s}s"
    for length_s in (2, 4, UTTERANCE_S, 10, 20)
}

for _length_s, _name in UTTERANCE_METRICS.items():
    METRICS[_name] = Metric(
        f"Canonical correlation fitted inside each utterance of {_length_s} s, or inside a shorter "
        "clip, and averaged. The shorter and the smoother two curves are, the higher they score by "
        "chance.",
        partial(agreement.collect_utterance_cca, _length_s * FRAME_RATE_HZ),
        agreement.average,
        (0, 1),
    )

for _index, _name in enumerate(AXES):
    METRICS[f"r_{_name}"] = Metric(
        f"Pearson's correlation of {_name} over all frames.",
        agreement.collect_products,
        _axis(agreement.correlations, _index),
        (-1, 1),
    )
    METRICS[f"sd_{_name}"] = _likeness(
        f"Standard deviation of {_name}, in degrees.",
        realism.collect_position_power,
        _axis(realism.deviations, _index),
    )
    METRICS[f"velocity_sd_{_name}"] = _likeness(
        f"Root mean square of {_name} velocity, in degrees a second.",
        realism.collect_velocity_power,
        _axis(realism.deviations, _index),
    )

METRIC_TARGETS: dict[str, str] = {}
"""The metrics that have a meaning for one target only."""

_OF_THE_FACE = {"appearance": appearance, "articulators": articulation, "expression": expression}
for _target, _module in _OF_THE_FACE.items():
    METRICS |= _module.METRICS
    METRIC_TARGETS |= dict.fromkeys(_module.METRICS, _target)
