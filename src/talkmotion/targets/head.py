"""The targets of head motion. Each gives (frames, values) at 100 frames a second."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from talkmotion.arrays import Array, Frames, Mask
from talkmotion.motion.track import REST_AXES, Track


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


def _pose24(motion: HeadMotion) -> Frames:
    """Translation, the three turned axes plus translation, and the velocities of those twelve."""
    # In metres. In millimetres, translation would drown the unit vectors that it is added to.
    translation = motion.translation_mm / 1000
    axes = REST_AXES @ _rotation(motion).as_matrix() + translation[:, None, :]
    position = np.hstack([translation, axes.reshape(-1, 9)])
    return np.hstack([position, np.diff(position, axis=0, prepend=position[:1])])


TARGETS: dict[str, Callable[[HeadMotion], Frames]] = {
    "head_rotation": lambda motion: motion.rotation_deg,
    "head_translation": lambda motion: motion.translation_mm,
    "head_rotvec": lambda motion: _rotation(motion).as_rotvec(),
    "head_pose24": _pose24,
}
WITH_POSITION = frozenset({"head_translation", "head_pose24"})
