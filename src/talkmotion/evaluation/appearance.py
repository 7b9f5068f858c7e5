"""Fan et al.'s (2015) equations 16 to 19: means over frames, of values that are not centred."""

from functools import partial
from math import inf

import numpy as np

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.evaluation import agreement
from talkmotion.evaluation.base import Metric
from talkmotion.evaluation.pairs import Pair


def _collect_rmse(basis: str | None, pair: Pair) -> Array:
    """The root is taken in each frame, before the mean."""
    errors = (pair.predicted.astype(float) - pair.real)[pair.counted]
    if basis is not None:
        if basis not in pair.about.arrays:
            raise TalkmotionError(
                'Only the target "appearance" has a shape and a texture to score.'
            )
        errors = errors @ pair.about.arrays[basis]
    return np.array([np.sqrt(np.square(errors).mean(axis=1)).sum(), len(errors)])


def _collect_frame_corr(pair: Pair) -> Array:
    x, y = (side[pair.counted].astype(float) for side in (pair.predicted, pair.real))
    x, y = x - x.mean(axis=1, keepdims=True), y - y.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(x, axis=1) * np.linalg.norm(y, axis=1)
    return np.array([agreement.ratio((x * y).sum(axis=1), sizes).sum(), len(x)])


def _rmse(parameters: str, basis: str | None) -> Metric:
    return Metric(
        f"Root mean squared error of a frame's {parameters} parameters, averaged over the frames. "
        "Its unit is this corpus's own. Less is better.",
        partial(_collect_rmse, basis),
        agreement.average,
        (0, inf),
        sign=-1,
        own_unit=True,
    )


METRICS: dict[str, Metric] = {
    "rmse_shape": _rmse("shape", "to_shape"),
    "rmse_texture": _rmse("texture", "to_texture"),
    "rmse_appearance": _rmse("appearance", None),
    "frame_corr": Metric(
        "Correlation of the predicted and the real appearance vector of one frame, averaged over "
        "the frames. It is not a correlation over time.",
        _collect_frame_corr,
        agreement.average,
        (-1, 1),
        uncentred=True,
    ),
}
