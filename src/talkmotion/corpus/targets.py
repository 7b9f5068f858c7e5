"""The named motion targets. Each gives (frames, values) at 100 frames a second."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from talkmotion.arrays import Array, Frames, Mask
from talkmotion.vision.track import Track

_REST_AXES = np.diag([-1.0, -1.0, 1.0])
"""Nikolov's equation 4.2."""


@dataclass(frozen=True)
class HeadMotion:
    """A clip's motion about its own mean, which is posture and camera angle, not speech."""

    rotation_deg: Frames
    translation_mm: Frames


def frames_within(times_s: Array, known: Mask, clip_s: Array) -> Array:
    """The known frames of a clip, in strictly rising time. Those outside may show another shot."""
    first, last = np.searchsorted(times_s, [clip_s[0] - 1e-3, clip_s[-1] + 1e-3])
    frames = first + np.flatnonzero(known[first:last])
    return frames[np.diff(times_s[frames], prepend=-np.inf) > 1e-4]


def head_motion(track: Track, times_s: Array) -> HeadMotion:
    """Resample a track."""
    frames = frames_within(track.times_s, track.success, times_s)
    if len(frames) < 2:
        return HeadMotion(np.zeros((len(times_s), 3)), np.zeros((len(times_s), 3)))
    known_s = track.times_s[frames]
    angles_deg = np.degrees(np.unwrap(track.rotation_rad[frames], axis=0))
    spline = scipy.interpolate.CubicSpline(
        known_s, np.hstack([angles_deg, track.translation_mm[frames]])
    )
    pose = spline(np.clip(times_s, known_s[0], known_s[-1]))
    pose -= pose.mean(axis=0)
    return HeadMotion(pose[:, :3], pose[:, 3:])


def _rotation(motion: HeadMotion) -> "scipy.spatial.transform.Rotation":
    return scipy.spatial.transform.Rotation.from_euler("XYZ", motion.rotation_deg, degrees=True)


def _rotvec_rotation(vectors: Frames) -> Frames:
    return scipy.spatial.transform.Rotation.from_rotvec(vectors).as_euler("XYZ", degrees=True)


def _pose24(motion: HeadMotion) -> Frames:
    """Translation, the three turned axes plus translation, and the velocities of those twelve."""
    # In metres. In millimetres, translation would drown the unit vectors that it is added to.
    translation = motion.translation_mm / 1000
    axes = _REST_AXES @ _rotation(motion).as_matrix() + translation[:, None, :]
    position = np.hstack([translation, axes.reshape(-1, 9)])
    return np.hstack([position, np.diff(position, axis=0, prepend=position[:1])])


def _pose24_rotation(pose: Frames) -> Frames:
    matrices = _REST_AXES @ (pose[:, 3:12].reshape(-1, 3, 3) - pose[:, None, :3])
    left, _, right = np.linalg.svd(matrices)
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    return scipy.spatial.transform.Rotation.from_matrix(left @ right).as_euler("XYZ", degrees=True)


TARGETS: dict[str, Callable[[HeadMotion], Frames]] = {
    "head_rotation": lambda motion: motion.rotation_deg,
    "head_translation": lambda motion: motion.translation_mm,
    "head_rotvec": lambda motion: _rotation(motion).as_rotvec(),
    "head_pose24": _pose24,
}

_CONVERSIONS: dict[tuple[str, str], Callable[[Frames], Frames]] = {
    ("head_rotvec", "head_rotation"): _rotvec_rotation,
    ("head_pose24", "head_rotation"): _pose24_rotation,
    ("head_pose24", "head_translation"): lambda pose: 1000 * pose[:, :3],
    ("performance", "head_rotation"): lambda performance: performance[:, :3],
    ("performance", "expression"): lambda performance: performance[:, 3:],
}


def can_convert(target: str, scored_as: str) -> bool:
    return target == scored_as or (target, scored_as) in _CONVERSIONS


def convert(frames: Frames, target: str, scored_as: str) -> Frames:
    """Express one target as another, so that all families are scored on the same values."""
    if target == scored_as:
        return frames
    return _CONVERSIONS[target, scored_as](frames.astype(np.float64))
