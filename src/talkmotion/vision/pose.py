"""Head pose from landmarks, in OpenFace's convention.

Until `in_camera`, a pose is a *view*: six numbers that say how the face looks from the camera.
They are pitch, yaw and roll about the line of sight, x and y in pixels, and the logarithm of the
pixels a millimetre.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.vision import mesh

# An average adult's. One camera cannot tell a large head from a near one.
_EYE_DISTANCE_MM = 90.0
# The line from the forehead to below the nose leans this far in a head that OpenFace calls level.
_LEVEL_PITCH_RAD = np.radians(5.0)


def reference_shape(points: Array) -> Array:
    """The mean of (frames, 468, 3) landmarks: in millimetres, centred, and facing the camera."""
    scaled = points * (_EYE_DISTANCE_MM / mesh.eye_distance(points))[:, None, None]
    centred = scaled - scaled[:, mesh.RIGID].mean(axis=1, keepdims=True)
    rigid = centred[:, mesh.RIGID].astype(float)
    left, _, right = np.linalg.svd(rigid.swapaxes(1, 2) @ rigid[0])
    shape = (centred @ (left @ right)).mean(axis=0)
    across = (shape[mesh.RIGHT_TWINS] - shape[mesh.LEFT_TWINS]).sum(axis=0)
    down = shape[mesh.BELOW_NOSE].mean(axis=0) - shape[mesh.FOREHEAD].mean(axis=0)
    lean = Rotation.from_euler("x", -_LEVEL_PITCH_RAD).apply([0, 1, 0])
    facing, _ = Rotation.align_vectors([[1, 0, 0], lean], [across, down], weights=[np.inf, 1])
    return facing.apply(shape - shape.mean(axis=0))


def fit_views(points: Array, reference: Array) -> Array:
    """(frames, 6) views in which the reference's rigid points best cover the landmarks.

    The network's depths are guesses, so only x and y are fitted.
    """
    rigid = reference[mesh.RIGID]
    seen = points[:, mesh.RIGID, :2].astype(float)
    projection = seen.swapaxes(1, 2) @ np.linalg.pinv(rigid - rigid.mean(axis=0)).T
    left, stretch, right = np.linalg.svd(projection, full_matrices=False)
    rows, scale = left @ right, stretch.mean(axis=1)
    matrices = np.concatenate([rows, np.cross(rows[:, 0], rows[:, 1])[:, None]], axis=1)
    centre = seen.mean(axis=1) - scale[:, None] * (rows @ rigid.mean(axis=0))
    return np.column_stack([Rotation.from_matrix(matrices).as_euler("XYZ"), centre, np.log(scale)])


def focal_length_px(size: tuple[int, int], field_of_view_deg: float) -> float:
    """The focal length in pixels; OpenFace's guess if the field of view is 0."""
    width, height = size
    if field_of_view_deg > 0:
        return float(width / 2 / np.tan(np.radians(field_of_view_deg) / 2))
    return 500 * (width / 640 + height / 480) / 2


def in_camera(views: Array, size: tuple[int, int], field_of_view_deg: float) -> tuple[Array, Array]:
    """OpenFace's Euler angles in radians, and position in millimetres, for (frames, 6) views."""
    focal_px = focal_length_px(size, field_of_view_deg)
    rays = np.column_stack([views[:, 3:5] - np.array(size) / 2, np.full(len(views), focal_px)])
    turned = _towards(rays) * Rotation.from_euler("XYZ", views[:, :3])
    return turned.as_euler("XYZ"), rays / np.exp(views[:, 5:])


def _towards(rays: Array) -> Rotation:
    """The shortest turns from the camera's axis to each ray."""
    x, y, z = rays.T
    return Rotation.from_quat(np.column_stack([-y, x, 0 * z, z + np.linalg.norm(rays, axis=1)]))
