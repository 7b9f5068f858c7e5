"""The articulators that a camera sees: both lips and the jaw, in the head's own axes."""

import numpy as np
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.vision import mesh
from talkmotion.vision.pose import fit_views

# Three points across each of the lips' outer edges, where the coils of an articulograph sit, and
# three across the chin, which stands in for the lower incisors.
_POINTS = np.array([[37, 0, 267], [84, 17, 314], [171, 175, 396]])


def visible_articulators(points: Array, reference: Array) -> Array:
    """(frames, 3, 2) upper lip, lower lip and chin from (frames, 468, 3) landmarks.

    Forwards and up in millimetres, with the head turned and scaled to the `reference_shape`.
    Forwards rests on the network's guess of depth, and is much the less certain of the two.
    """
    views = fit_views(points, reference)
    seen = points[:, _POINTS].mean(axis=2) - points[:, mesh.RIGID].mean(axis=1, keepdims=True)
    frontal = seen @ Rotation.from_euler("XYZ", views[:, :3]).as_matrix()
    return -frontal[..., [2, 1]] / np.exp(views[:, 5, None, None])
