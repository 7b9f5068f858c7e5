"""Tang and Hou's (2016) scores of articulator tracks, and the correlation of lip opening."""

from functools import partial
from math import inf

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.errors import TalkmotionError
from talkmotion.evaluation import agreement
from talkmotion.evaluation.base import Metric
from talkmotion.evaluation.pairs import Pair
from talkmotion.motion.about import About
from talkmotion.motion.coils import COILS

_LIP_CHANNELS = ("upper_lip_y", "lower_lip_y")


def obj(real: Array, real_closed: float, shown: Array, shown_closed: float) -> float:
    """Equations 8 and 9, for the lip heights of one clip and those of the closed mouths."""
    difference = np.abs(real / real_closed - shown / shown_closed)
    return float(5 / (1 + difference.mean() + difference.var()))


def _collect_errors(pair: Pair) -> Array:
    errors = (pair.predicted.astype(float) - pair.real)[pair.counted]
    return np.append(np.square(errors).sum(axis=0), len(errors))


def _rmse(totals: Array) -> Array:
    """Equation 7 for each channel, and then their mean."""
    return np.sqrt(agreement.ratio(totals[..., :-1], totals[..., -1:])).mean(axis=-1)


def _collect_opening(pair: Pair) -> Array:
    x, y = _lip_height(pair.x, pair), _lip_height(pair.y, pair)
    return np.array([x @ x, y @ y, x @ y])


def _collect_obj(pair: Pair, controls_only: bool = False) -> Array:
    # Every job imports the metrics, and few need the head, which is slow to import.
    from talkmotion.avatar.articulation import Articulation, control_weights, mouth_weights
    from talkmotion.avatar.coil_points import lip_height_mm

    if not pair.counted.any():
        return np.zeros(2)
    predicted = Articulation.of(pair.predicted[pair.counted], pair.about)
    real_cm = _lip_height(pair.real[pair.counted], pair)
    closed_cm = float(_lip_height(pair.about.arrays["rest"], pair))
    shown_mm = lip_height_mm((control_weights if controls_only else mouth_weights)(predicted))
    return np.array([obj(real_cm, closed_cm, shown_mm, float(lip_height_mm({}))), 1])


def _lip_height(frames: Frames, pair: Pair) -> Array:
    if not set(_LIP_CHANNELS) <= set(pair.about.channels):
        raise TalkmotionError('Only the target "articulators" has a lip opening to score.')
    upper, lower = map(pair.about.channels.index, _LIP_CHANNELS)
    return frames[..., upper] - frames[..., lower]


def _lacks_no_lip(about: About) -> bool:
    """Another target passes here, to be refused with its reason."""
    coils = any(f"{coil}_y" in about.channels for coil in COILS)
    return not coils or set(_LIP_CHANNELS) <= set(about.channels)


METRICS: dict[str, Metric] = {
    "rmse": Metric(
        "Root mean squared error of each channel in the target's unit, averaged over the channels. "
        "Less is better.",
        _collect_errors,
        _rmse,
        (0, inf),
        sign=-1,
    ),
    "r_lip_opening": Metric(
        "Pearson's correlation of the height between the lips, over all frames.",
        _collect_opening,
        lambda totals: agreement.correlations(totals)[..., 0],
        (-1, 1),
        applies=_lacks_no_lip,
    ),
    "obj": Metric(
        "Tang and Hou's score out of 5 for how closely the driven 3D mouth shows the real lip "
        "height. A mouth that never moves scores high too, so read it against the baselines.",
        _collect_obj,
        agreement.average,
        (0, 5),
        applies=_lacks_no_lip,
        uncentred=True,
    ),
    "obj_controls": Metric(
        "Obj of a mouth that Tang and Hou's controls alone drive: the jaw's angle and the lips' "
        "rounding, without our step that fits the lips to the predicted height.",
        partial(_collect_obj, controls_only=True),
        agreement.average,
        (0, 5),
        applies=_lacks_no_lip,
        uncentred=True,
    ),
}
