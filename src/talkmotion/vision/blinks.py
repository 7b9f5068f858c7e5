"""Finding blinks in the weight `eyeBlink`."""

import numpy as np

from talkmotion.arrays import Array

_SHUT, _OPEN = 0.6, 0.35


def blink_starts(shut: Array) -> Array:
    """The frames in which the lids close, having been open since they last did."""
    decided = np.flatnonzero((shut > _SHUT) | (shut < _OPEN))
    closed = shut[decided] > _SHUT
    return decided[1:][closed[1:] & ~closed[:-1]]
