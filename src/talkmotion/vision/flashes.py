"""A photographer's flash, which is neither a cut nor a fade: the picture goes on as it was."""

import numpy as np
from scipy import ndimage

from talkmotion.arrays import Array, Mask
from talkmotion.stretches import true_runs

_LONGEST_S = 0.4
# Levels of 255: by how much a flash lights the picture at least, and how nearly that is undone.
_FAINTEST, _SAME_LEVEL = 8.0, 2.5
# Beyond this, the landmarks of an overexposed face cannot be trusted.
_GLARE = 40.0
# As a share of the face's size.
_SAME_PLACE = 0.25
# A face that was lost takes a moment to be found and framed again.
_RECOVERY_S = 0.12


def flashes(brightness: Array, places: Array, step_s: float) -> tuple[Mask, Mask]:
    """The frames that a flash disturbs, and those of them that it overexposes.

    `places` is the face's x, y and size in each frame, or NaN.
    """
    lit = np.zeros(len(brightness), bool)
    width = 2 * round(_LONGEST_S / step_s / 2) + 3
    excess = brightness - ndimage.grey_opening(brightness, width, mode="nearest")
    for run in true_runs(excess > _SAME_LEVEL):
        before, after = run.start - 1, run.stop + round(_RECOVERY_S / step_s)
        if before < 0 or after >= len(lit) or excess[run].max() < _FAINTEST:
            continue
        stays = np.abs(places[after] - places[before]).max() < _SAME_PLACE * places[before, 2]
        if stays and abs(brightness[run.stop] - brightness[before]) < 2 * _SAME_LEVEL:
            lit[run.start : after + 1] = True
    return lit, lit & (excess > _GLARE)
