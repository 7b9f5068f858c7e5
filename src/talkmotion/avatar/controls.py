"""The three controls of Tang and Hou's (2016) mouth model: their equations 4, 5 and 6.

Points are (..., 2): forwards and up. Lengths of the model and of the speaker may differ in unit.
"""

import numpy as np

from talkmotion.arrays import Array

LIP_STRETCH = 0.2
"""The paper's Kx."""
TONGUE_STRETCH = 0.05
"""The paper's Kd."""


def oos(advance: Array, height: float, model_height: float, model_length: float) -> Array:
    """Contraction of the ring of muscle round the lips, from the upper lip's advance.

    The heights are those between the lips at rest; the length is the mouth's, corner to corner.
    """
    return advance * model_height / (LIP_STRETCH * height * np.cos(model_height / model_length))


def jaw(incisor: Array, rest_incisor: Array, upper_lip: Array, lower_lip: Array) -> Array:
    """How far the lower incisor has turned down, in radians, seen from between the resting lips."""
    middle = (upper_lip + lower_lip) / 2

    def depression(point: Array) -> Array:
        behind, below = np.moveaxis(middle - point, -1, 0)
        return np.arctan2(below, behind)

    return depression(incisor) - depression(rest_incisor)


def zt(tip: Array, blade: Array, rest_distance: float, model_distance: float) -> Array:
    """Change of the tongue's longitudinal muscle; negative when tip and blade draw together."""
    stretch = np.linalg.norm(tip - blade, axis=-1) / rest_distance - 1
    return TONGUE_STRETCH * model_distance * stretch
