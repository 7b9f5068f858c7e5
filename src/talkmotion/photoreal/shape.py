"""The lower face's 51 points, the triangles between them, and the head's pose taken out."""

from itertools import accumulate, pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array

# Four rings about the mouth in MediaPipe's mesh, each clockwise from the picture's left.
_RINGS = (
    [78, 80, 82, 13, 312, 310, 308, 318, 317, 14, 87, 88],
    [61, 40, 37, 0, 267, 270, 291, 321, 314, 17, 84, 91],
    [212, 92, 167, 393, 322, 432, 422, 418, 200, 194, 202],
    [213, 50, 98, 2, 327, 280, 433, 367, 365, 378, 400, 152, 176, 149, 136, 138],
)
POINTS = np.concatenate(_RINGS)
INNER_LIPS, OUTER_LIPS, AROUND_LIPS, RIM = (
    np.arange(*ends) for ends in pairwise(accumulate(map(len, _RINGS), initial=0))
)
"""Positions within `POINTS`."""
UNDER_NOSE, JAW = RIM[2:5], RIM[7:]


def lip_gap(shapes: Array) -> Array:
    """How far apart the lips are in frontal (..., 51, 2) shapes."""
    return shapes[..., INNER_LIPS[9], 1] - shapes[..., INNER_LIPS[3], 1]


def mouth_width(shapes: Array) -> Array:
    return shapes[..., OUTER_LIPS[6], 0] - shapes[..., OUTER_LIPS[0], 0]


def flattened(shapes: Array) -> Array:
    """(..., points, k) as all the first values, then all the second: Fan's equations 1 and 4."""
    return shapes.swapaxes(-1, -2).reshape(*shapes.shape[:-2], -1)


def unflattened(flat: Array) -> Array:
    """Equation 1's vectors as (..., points, 2) again."""
    return flat.reshape(*flat.shape[:-1], 2, -1).swapaxes(-1, -2)


def _strip(one: Array, other: Array, steps: str) -> list[tuple[int, int, int]]:
    """Zip two lines of points together. Each step, "1" or "2", says which line moves on."""
    i, j, triangles = 0, 0, []
    for step in steps:
        ahead = one[(i + 1) % len(one)] if step == "1" else other[(j + 1) % len(other)]
        triangles.append((one[i % len(one)], other[j % len(other)], ahead))
        i, j = i + (step == "1"), j + (step == "2")
    return triangles


TRIANGLES = np.array(
    _strip(INNER_LIPS[:6], INNER_LIPS[:5:-1], "1212121212")
    + _strip(INNER_LIPS, OUTER_LIPS, "212121121212212121121212")
    + _strip(OUTER_LIPS, AROUND_LIPS, "21211211212212121121212")
    + _strip(AROUND_LIPS, RIM, "212121212122122121221212212")
)
"""None crosses the edge of a lip. The inside of the mouth comes first, so that lips cover it."""


def frontal(seen_px: Array, views: Array, reference: Array) -> Array:
    """(frames, 51, 2) points of the picture as they look from the front, in millimetres.

    `views` and `reference` are those of `talkmotion.vision.pose`. Each point keeps the reference's
    depth, since the network's depths are guesses, and so `posed` is the exact inverse.
    """
    linear, shift = _projection(views, reference)
    return (seen_px - shift) @ np.linalg.inv(linear)


def posed(shapes_mm: Array, views: Array, reference: Array) -> Array:
    """Where the points of (frames, 51, 2) frontal shapes lie in the picture."""
    linear, shift = _projection(views, reference)
    return shapes_mm @ linear + shift


def _projection(views: Array, reference: Array) -> tuple[Array, Array]:
    turned = Rotation.from_euler("XYZ", views[:, :3]).as_matrix()[:, :2].swapaxes(1, 2)
    scaled = turned * np.exp(views[:, 5])[:, None, None]
    return scaled[:, :2], reference[POINTS, 2:] * scaled[:, 2:] + views[:, None, 3:5]
