"""Taking the camera's motion out of a face's views, as far as the background shows it.

Places are complex numbers in picture heights from the centre, as in `corners`.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array, Mask
from talkmotion.stretches import true_runs

# In picture heights, a second and in all. Less is the corners' noise, or a nudge.
_SLOWEST, _SHORTEST = 0.002, 0.012
# This share of a move is taken to stay behind: benchmarks/lively.py finds less.
_MISSED = 0.04
# A move whose speed changes by this share from step to step is a hand's shake, of which the steps
# miss too much.
_SHAKE, _SHAKE_STEPS = 0.45, 9
# Further from its first framing, the guess of the lens would add more error than the move does.
_FURTHEST = 0.6


@dataclass(frozen=True)
class CameraPath:
    """One value a frame. What lay at z in the shot's first frame now lies at zoom * z + shift."""

    speed: Array
    """In picture heights a second."""
    left: Array
    """The part of `speed` that `zoom` and `shift` may not account for."""
    zoom: Array
    shift: Array

    def steadied(self, views: Array, frames: Array, size: tuple[int, int]) -> Array:
        """The frames' `pose` views as a camera that had not moved would have them."""
        zoom, shift = self.zoom[frames], self.shift[frames]
        if (zoom == 1).all() and not shift.any():
            return views
        centre, height = complex(*size) / 2, size[1]
        place = ((views[:, 3:5] @ [1, 1j] - centre) - shift * height) / zoom + centre
        unrolled = Rotation.from_rotvec(np.outer(-np.angle(zoom), [0, 0, 1]))
        angles = (unrolled * Rotation.from_euler("XYZ", views[:, :3])).as_euler("XYZ")
        return np.column_stack([angles, place.real, place.imag, views[:, 5] - np.log(np.abs(zoom))])


def removable(speeds: Array, velocity: Array, steps_s: Array) -> Mask:
    """The steps of a shot whose (steps, 2) `velocity`, NaN where unknown, can be taken out."""
    moves = np.zeros(len(speeds), bool)
    for run in true_runs(ndimage.binary_dilation(speeds > _SLOWEST)):
        moves[run] = speeds[run] @ steps_s[run] > _SHORTEST
    seen = np.nan_to_num(velocity).view(float)
    jerk = seen - ndimage.convolve1d(seen, [0.5, 0, 0.5], axis=0, mode="nearest")
    usual_jerk, usual_speed = (
        ndimage.median_filter(np.linalg.norm(own, axis=1), _SHAKE_STEPS, mode="mirror")
        for own in (jerk, seen)
    )
    shakes = usual_jerk > _SHAKE * usual_speed + _SLOWEST
    return moves & ~np.isnan(velocity[:, 0]) & ~ndimage.maximum_filter1d(shakes, _SHAKE_STEPS)


def shot_path(speed: Array, velocity: Array, times_s: Array, reach: float) -> CameraPath:
    """The camera's path from each frame's `speed`, and `velocity` where removable (else NaN).

    `reach` is how far a typical point lies from the centre.
    """
    zoom, shift = np.ones(len(speed), complex), np.zeros(len(speed), complex)
    left, now = speed.copy(), (1 + 0j, 0j)
    steps = velocity * np.diff(times_s, prepend=times_s[0])[:, None]
    for run in true_runs(~np.isnan(velocity[:, 0])):
        for frame, (moved, grown) in enumerate(steps[run].tolist(), run.start):
            factor = 1 + grown / reach
            then = now[0] * factor, now[1] * factor + moved
            if abs(then[1]) < _FURTHEST * abs(then[0]):
                now, left[frame] = then, _MISSED * speed[frame]
            zoom[frame], shift[frame] = now
        zoom[run.stop :], shift[run.stop :] = now
    return CameraPath(speed, left, zoom, shift)
