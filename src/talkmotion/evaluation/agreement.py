"""Does the prediction move when and how the real head moves?

A `collect_*` function gives sums over one clip. Sums add across clips, and the other functions
turn totals of shape (..., sums) into scores, so leaving a clip out is one subtraction.
"""

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.evaluation.cca import canonical_pair
from talkmotion.evaluation.pairs import Pair, equal_parts

LOCAL_WINDOW_FRAMES = 300
_FEWEST_FRAMES = 20


def collect_products(pair: Pair) -> Array:
    return _products(pair.x, pair.y)


def collect_projected(pair: Pair) -> Array:
    return _products(*_projected(pair))


def collect_local_cca(pair: Pair) -> Array:
    x, y = _projected(pair)
    if len(x) < _FEWEST_FRAMES:
        return np.zeros(2)
    # The windows stay where they are when a block is left out, and lose the weight of its frames.
    kept = pair.counted[pair.counted if pair.omitted is None else pair.counted | pair.omitted]
    before, totals = np.append(0, np.cumsum(kept)), np.zeros(2)
    for window in equal_parts(len(kept), LOCAL_WINDOW_FRAMES):
        if len(x[own := slice(before[window.start], before[window.stop])]):
            r = correlations(_products(x[own] - x[own].mean(), y[own] - y[own].mean()))[0]
            totals += kept[window].mean() * np.array([r, 1])
    return totals


def collect_clip_cca(pair: Pair) -> Array:
    if len(pair.x) < _FEWEST_FRAMES:
        return np.zeros(2)
    return np.array([canonical_pair(pair.x, pair.y)[0], 1])


def collect_utterance_cca(length_frames: int, pair: Pair) -> Array:
    """The CCA fitted inside each utterance, and its weight, both summed over the clip.

    Utterances overlap as little as they must to cover the clip. A shorter clip is one utterance.
    """
    # They stay as they are when a block is left out, and lose the weight of its frames.
    spoken = pair.counted if pair.omitted is None else pair.counted | pair.omitted
    x, y, kept = pair.predicted[spoken].astype(float), pair.real[spoken], pair.counted[spoken]
    if len(x) < _FEWEST_FRAMES:
        return np.zeros(2)
    length = min(length_frames, len(x))
    starts = np.linspace(0, len(x) - length, -(-len(x) // length)).round().astype(int)
    totals = np.zeros(2)
    for own in (slice(start, start + length) for start in starts):
        # Taking off the first frame makes a constant exactly zero, whatever the rounding.
        r = canonical_pair(x[own] - x[own][0], y[own].astype(float))[0]
        totals += kept[own].mean() * np.array([r, 1])
    return totals * len(x) / len(starts)


def collect_matches(pair: Pair) -> Array:
    return np.array([(pair.predicted == pair.real)[pair.counted].sum(), pair.counted.sum()])


def correlations(totals: Array) -> Array:
    """Pearson's r of each axis, (..., axes). It is zero for a side that does not move."""
    xx, yy, xy = np.split(totals, 3, axis=-1)
    return ratio(xy, np.sqrt(xx * yy))


def nmse(totals: Array) -> Array:
    """Squared error over the real variance, averaged over the axes. A still head scores one."""
    xx, yy, xy = np.split(totals, 3, axis=-1)
    moving = yy > 0
    return ratio(ratio(xx - 2 * xy + yy, yy).sum(axis=-1), moving.sum(axis=-1))


def average(totals: Array) -> Array:
    """The mean of whatever was collected as (sum, count)."""
    return ratio(totals[..., 0], totals[..., 1])


def ratio(above: Array, below: Array) -> Array:
    return np.where(below > 0, above, 0) / np.where(below > 0, below, 1)


def _products(x: Frames, y: Frames) -> Array:
    return np.concatenate([(x * x).sum(axis=0), (y * y).sum(axis=0), (x * y).sum(axis=0)])


def _projected(pair: Pair) -> tuple[Frames, Frames]:
    if pair.directions is None:
        raise ValueError("CCA on held-out clips needs directions that were fitted elsewhere")
    return pair.x @ pair.directions[0][:, None], pair.y @ pair.directions[1][:, None]
