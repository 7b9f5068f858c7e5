"""From which viseme is spoken to how far each shows: lips take time, and round early."""

import numpy as np
from scipy import ndimage

from talkmotion.arrays import Array
from talkmotion.motion.animation import Animation
from talkmotion.motion.ramps import linear_ramp
from talkmotion.motion.visemes import VISEMES, lip_gap

_BLUR_S, _CLOSING_S = 0.025, 0.06
_ROUNDED, _ROUNDING_S = ("O", "U"), 0.13
# The tongue makes these, and leaves the lips free to round for what follows.
_YIELDING = ("DD", "kk", "nn", "SS", "TH", "RR")
# An open vowel has this strength while the lips are nearly shut, and all of it at that gap.
_OPEN, _WEAKEST, _WIDE_GAP = ("aa", "E", "O"), 0.5, 0.4


def blended(animation: Animation, shut: Array) -> dict[str, Array]:
    """Each viseme's weight. They sum to one, and where `shut` is 1 so is that of PP."""
    given, fps = animation.viseme_shares(), animation.fps
    shares = {name: np.clip(given.get(name, 0), 0, 1) + np.zeros(len(shut)) for name in VISEMES}
    closed = _eased(shut + (1 - shut) * shares.pop("PP"), _CLOSING_S * fps, after=True)
    _round_early(shares, fps)
    if "jawOpen" in animation.weights:
        gap = lip_gap(animation.weights, len(shut))
        for name in _OPEN:
            shares[name] *= _WEAKEST + (1 - _WEAKEST) * linear_ramp(gap, 0, _WIDE_GAP)
    spoken = {
        name: (1 - closed) * ndimage.gaussian_filter1d(own, _BLUR_S * fps, mode="nearest")
        for name, own in shares.items()
        if name != "sil"
    }
    return spoken | {"PP": closed, "sil": np.maximum(1 - closed - sum(spoken.values()), 0)}


def _round_early(shares: dict[str, Array], fps: float) -> None:
    for name in _ROUNDED:
        early = _eased(shares[name], _ROUNDING_S * fps, after=False) - shares[name]
        for other in _YIELDING:
            shares[name] += early * shares[other]
            shares[other] *= 1 - early


def _eased(values: Array, frames: float, after: bool) -> Array:
    """A curve no lower than `values` that takes `frames` to rise to 1, and if `after` to fall."""
    ramp = np.arange(len(values)) / frames
    eased = np.maximum.accumulate((values - ramp)[::-1])[::-1] + ramp
    if after:
        eased = np.maximum.accumulate(eased + ramp) - ramp
    return np.where(eased - values < 1e-9, values, eased).clip(0, 1)
