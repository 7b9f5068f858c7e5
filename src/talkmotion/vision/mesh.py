"""Names for points of MediaPipe's 468-point face mesh. Left and right are the picture's."""

import math

import numpy as np

from talkmotion.arrays import Array

POINTS = 468
LEFT_EYE_CORNER, RIGHT_EYE_CORNER = 33, 263

_TWINS = [
    (33, 263), (133, 362), (243, 463), (244, 464), (245, 465), (122, 351), (188, 412), (196, 419),
    (174, 399), (114, 343), (217, 437), (130, 359), (226, 446), (35, 265), (143, 372), (127, 356),
    (34, 264), (162, 389), (21, 251), (54, 284), (103, 332), (67, 297), (109, 338), (234, 454),
    (227, 447), (116, 345), (111, 340), (3, 248), (51, 281), (45, 275),
]  # fmt: skip
LEFT_TWINS, RIGHT_TWINS = np.array(_TWINS).T
"""Mirror images of each other on bone: nose, eye corners, temples and the top of the forehead."""
RIGID = np.concatenate([LEFT_TWINS, RIGHT_TWINS, [10, 168, 6, 197, 195, 5, 4]])
"""Points that jaw, lips, eyelids and brows do not move."""
_SMOOTH_SKIN = [
    6, 168, 197, 195, 5, 4, 45, 275, 51, 281, 196, 419, 174, 399, 114, 343, 244, 464, 10, 109, 338,
    67, 297, 151, 35, 265, 117, 346, 118, 347,
]  # fmt: skip
NEAR_OUTLINE = [116, 345, 111, 340, 143, 372, 139, 368, 71, 301]
"""The face's outline stays where it is when the head turns, so these show only up and down."""
NEAR_EYES = [130, 359, 226, 446, 133, 362, 70, 300, 46, 276]
"""Lids and brows go up and down by themselves, so these show only left and right."""
SKIN = np.array(_SMOOTH_SKIN + NEAR_OUTLINE + NEAR_EYES)
"""The points of the upper face that optical flow follows."""
FOREHEAD = np.array([10, 109, 338, 151, 108, 337])
BELOW_NOSE = np.array([2, 97, 326, 98, 327, 164])

# The outer edges: the network confuses the inner ones with the teeth.
_UPPER_LIP, _LOWER_LIP = np.array([37, 0, 267]), np.array([84, 17, 314])
_MOUTH_CORNERS = np.array([61, 291])
_MOUTH_AND_EYES = np.r_[_UPPER_LIP, _LOWER_LIP, _MOUTH_CORNERS, LEFT_EYE_CORNER, RIGHT_EYE_CORNER]


def eye_distance(points: Array) -> Array:
    """The distance between the eyes' outer corners in (..., 468, 3) points."""
    across = points[..., RIGHT_EYE_CORNER, :] - points[..., LEFT_EYE_CORNER, :]
    return np.linalg.norm(across, axis=-1)


def mouth_size(points: Array) -> tuple[float, float]:
    """The mouth's height and width in (468, 3) points, as shares of the eye distance."""
    # Called twice a frame, and for so few numbers plain floats are much quicker than arrays.
    *lips, left, right, left_eye, right_eye = points.take(_MOUTH_AND_EYES, axis=0).tolist()
    upper, lower = (map(sum, zip(*lip, strict=True)) for lip in (lips[:3], lips[3:]))
    eyes = math.dist(left_eye, right_eye)
    return math.dist(upper, lower) / 3 / eyes, math.dist(left, right) / eyes
