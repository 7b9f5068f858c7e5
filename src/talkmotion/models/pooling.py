"""Between 100 frames a second and a model's own, lower rate."""

import numpy as np
from scipy.interpolate import make_interp_spline

from talkmotion.arrays import Frames


def pooled(frames: Frames, pool: int) -> Frames:
    """The mean of each `pool` frames. The last frame fills up the last group."""
    whole = np.pad(frames, ((0, -len(frames) % pool), (0, 0)), mode="edge")
    return whole.reshape(-1, pool, frames.shape[1]).mean(axis=1)


def unpooled(frames: Frames, pool: int, count: int) -> Frames:
    """`count` frames on a cubic spline through the centres of the groups."""
    held = np.pad(frames, ((2, 2), (0, 0)), mode="edge")
    centres = pool * np.arange(-2, len(frames) + 2) + (pool - 1) / 2
    return make_interp_spline(centres, held)(np.arange(count))
