"""How the skin of the upper face moves from one frame to the next, and the head with it.

Landmarks are guessed afresh in each frame: they jitter, and they take an opening mouth for a nod.
The picture's own motion does neither.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.media.opencv import cv2
from talkmotion.vision import mesh
from talkmotion.vision.faces import Measurement
from talkmotion.vision.patches import Patches

_WINDOW_PX = 11
# The typical point of a solid disagrees with the fit by much less.
_NOT_SOLID_MM = 1.0


def skin_flow(before: Measurement, after: Measurement) -> Array:
    """`skin_flows` for one face."""
    return skin_flows(Patches.of([before]), Patches.of([after]))[0]


def skin_flows(before: Patches, after: Patches) -> Array:
    """(faces, points, 5) for `mesh.SKIN`: the motion in pixels, or NaN; then the texture there.

    The texture is the mean of the gradient's products xx, xy and yy, in the picture's axes.
    """
    # OpenCV counts from the centre of the first pixel.
    half = 0.5 + 0.5j
    start, end = ((at.in_patch(mesh.SKIN) - half).astype(np.complex64) for at in (before, after))
    found = np.empty(start.shape, bool)
    for face, (one, other) in enumerate(zip(before.images, after.images, strict=True)):
        ends, status, _ = cv2.calcOpticalFlowPyrLK(
            one,
            other,
            start[face, :, None].view(np.float32),
            end[face, :, None].view(np.float32),
            winSize=(_WINDOW_PX, _WINDOW_PX),
            maxLevel=0,
            # The second flag spares the measure of error, which is not used.
            flags=cv2.OPTFLOW_USE_INITIAL_FLOW | cv2.OPTFLOW_LK_GET_MIN_EIGENVALS,
            criteria=(cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 15, 0.005),
            minEigThreshold=1e-6,
        )
        end[face], found[face] = ends.view(np.complex64)[:, 0], status[:, 0]
    moved = (end + half) * after.turn + after.shift - before.in_picture(mesh.SKIN)
    moved[~found] = complex(np.nan, np.nan)
    return np.stack([moved.real, moved.imag, *_texture(before, start)], axis=2)


def _texture(seen: Patches, places: Array) -> Array:
    count, side, _ = seen.images.shape
    corners = np.rint([places.real, places.imag]).astype(int) - _WINDOW_PX // 2
    left, top = corners.clip(0, side - _WINDOW_PX)
    top += side * np.arange(count)[:, None]
    x, y = (
        sliding_window_view(slopes, (_WINDOW_PX, _WINDOW_PX))[top, left].astype(np.float32)
        for slopes in cv2.spatialGradient(seen.images.reshape(-1, side))
    )
    xx, xy, yy = (np.einsum("fpij,fpij->fp", *pair) for pair in ((x, x), (x, y), (y, y)))
    # This is the square of the slope x + iy, which turns by twice the patch's angle.
    square = (xx - yy + 2j * xy) * (seen.turn / np.abs(seen.turn)) ** 2
    products = np.array([xx + yy + square.real, square.imag, xx + yy - square.real]) / 2
    # Sobel's kernel multiplies a slope by eight.
    return products / (64 * _WINDOW_PX**2)


def view_steps(views: Array, flow: Array, reference: Array) -> Array:
    """(frames, 6) changes of view that explain the (frames, points, 5) flow which began at `views`.

    An edge shows only the motion across it, and smooth skin little, so each point counts by its
    texture. Brows and cheeks move some of the skin, so points that disagree with the rest lose
    their say. A step is NaN where the flow was lost or is not that of a solid.
    """
    turned, scale = Rotation.from_euler("XYZ", views[:, :3]), np.exp(views[:, 5])
    places = reference[mesh.SKIN] @ turned.as_matrix().swapaxes(1, 2)
    found = ~np.isnan(flow).any(axis=2)
    flow = np.nan_to_num(flow)
    moved_mm = flow[..., :2] / scale[:, None, None]
    # A turn is linear about the half-way position, not about the first.
    places[..., :2] += (moved_mm - np.median(moved_mm, axis=1, keepdims=True)) / 2
    x, y, z = np.moveaxis(places, 2, 0)
    zero, one = np.zeros_like(x), np.ones_like(x)
    effects = np.stack(
        [np.stack([zero, z, -y, one, zero, x], 2), np.stack([-z, zero, x, zero, one, y], 2)], 2
    )
    # The last column is what the others have to explain.
    system = _trust(flow[..., 2:]) @ np.concatenate([effects, moved_mm[..., None]], axis=3)
    system = system.reshape(len(views), 2 * len(mesh.SKIN), 7)
    effects, target = system[..., :6], system[..., 6:]
    weights = found.astype(float)
    for _ in range(4):
        weighted = effects.swapaxes(1, 2) * np.repeat(weights, 2, axis=1)[:, None]
        step = np.linalg.solve(weighted @ effects + 1e-6 * np.eye(6), weighted @ target)
        error_mm = np.linalg.norm((target - effects @ step).reshape(moved_mm.shape), axis=2)
        typical_mm = np.median(error_mm, axis=1, keepdims=True)
        weights = found / (1 + (error_mm / (3 * typical_mm + 1e-6)) ** 2)
    turn, shift_mm, growth = np.split(step[..., 0], [3, 5], axis=1)
    angles = (Rotation.from_rotvec(turn) * turned).as_euler("XYZ") - views[:, :3]
    steps = np.hstack([angles, shift_mm * scale[:, None], growth])
    steps[(found.mean(axis=1) < 0.7) | (typical_mm[:, 0] > _NOT_SOLID_MM)] = np.nan
    return steps


def _trust(texture: Array) -> Array:
    """(frames, points, 2, 2) weights in 0..1 for the motion across and along each point's edge."""
    xx, xy, yy = np.moveaxis(texture, 2, 0)
    no_x, no_y = np.isin(mesh.SKIN, mesh.NEAR_OUTLINE), np.isin(mesh.SKIN, mesh.NEAR_EYES)
    # What is known of one direction when the other may be anything.
    xx, yy = xx - no_y * xy**2 / (yy + 1e-3), yy - no_x * xy**2 / (xx + 1e-3)
    xx, xy, yy = np.maximum(xx, 0) * ~no_x, xy * ~(no_x | no_y), np.maximum(yy, 0) * ~no_y
    middle, spread = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    strengths = np.stack([middle + spread, np.maximum(middle - spread, 0)], axis=2)
    # Beyond ordinary texture, the error is the face's own stretching and not the picture's noise.
    ordinary = np.median(middle, axis=1)[:, None, None] + 1e-3
    angle = np.arctan2(2 * xy, xx - yy) / 2
    cos, sin = np.cos(angle), np.sin(angle)
    directions = np.stack([np.stack([cos, sin], 2), np.stack([-sin, cos], 2)], 2)
    return np.sqrt(strengths / (strengths + ordinary))[..., None] * directions
