"""The seed of a take for which none is given."""

import zlib
from collections.abc import Mapping

import numpy as np

from talkmotion.arrays import Array, Frames

BY_LENGTH = {"draws_by_length": np.array(True)}
"""Among a model's fitted arrays. A file without it keeps the takes that it always gave."""


def clip_number(fitted: Mapping[str, Array], features: Frames) -> int:
    """The clip's length, which seeds its draws. The features' last bits differ by processor."""
    return len(features) if BY_LENGTH.keys() <= fitted.keys() else zlib.crc32(features.tobytes())
