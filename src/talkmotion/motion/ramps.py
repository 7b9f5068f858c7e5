"""Steps from 0 to 1 that take a while. Each is 0 at `zero` and 1 at `one`, in either order."""

import numpy as np

from talkmotion.arrays import Array


def linear_ramp(values: Array, zero: float, one: float) -> Array:
    return np.clip((values - zero) / (one - zero), 0, 1)


def ramp(values: Array, zero: float, one: float) -> Array:
    """Smoothstep, which starts and ends level."""
    share = linear_ramp(values, zero, one)
    return share * share * (3 - 2 * share)
