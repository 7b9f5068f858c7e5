"""Pans, zooms and shake, told apart from things that move in front of a still camera.

Corners are followed in steps of a fifth of a second, and each shot's steps are judged together.
"""

from array import array
from bisect import bisect_right

import numpy as np
from scipy import ndimage

from talkmotion.arrays import Array, Mask
from talkmotion.stretches import equal_runs, true_runs
from talkmotion.vision.corners import STEP_MOTION, step_motion, typical_reach
from talkmotion.vision.steadying import CameraPath, removable, shot_path

_STEP_S = 0.195
# Picture heights a second: what one step can show by noise alone.
_STEP_NOISE = 0.01
# A camera leaves less than this behind: only the edge of a frame around the picture.
_SCENERY = 1 / 3
_AROUND_STEPS = 11
# Log odds, beyond those that chance gives in so many steps.
_SURELY_STAYS = 1.5
# In picture heights, or shares of the size, a second.
_SLOWEST_GLIDE = 0.01
# How long a glide must last: in a short shot, and otherwise.
_GLIDE_STEPS = (9, 12)


class CameraWatch:
    def __init__(self) -> None:
        self._start: tuple[float, Array, Array] | None = None
        self._last: tuple[float, Array] | None = None
        self._times_s = array("d")
        self._motions = bytearray()

    def add(self, time_s: float, grey: Array, faces: Array, new_scene: bool) -> None:
        """`faces` is (faces, 3): centre x and y, and size, in pixels of `grey`."""
        if new_scene:
            self._close_step()
        else:
            self._last = time_s, grey
            if self._start is not None and time_s - self._start[0] >= _STEP_S:
                self._close_step()
        if self._start is None:
            self._start, self._last = (time_s, grey, faces), None

    def extend(self, later: "CameraWatch") -> None:
        """Go on with those of another watch's steps that end after this one's last."""
        later._close_step()
        known = bisect_right(later._times_s[1::2], self._times_s[-1]) if self._times_s else 0
        self._times_s += later._times_s[2 * known :]
        self._motions += later._motions[known * STEP_MOTION.itemsize :]

    def speeds(self, times_s: Array, cuts: Mask) -> Array:
        """For each frame, the camera's speed in picture heights a second."""
        return self.path(times_s, cuts, 1).speed

    def path(self, times_s: Array, cuts: Mask, aspect: float) -> CameraPath:
        """The camera's motion through a picture that is `aspect` times as wide as it is high."""
        self._close_step()
        count = len(times_s)
        speed, left = np.zeros((2, count), np.float32)
        whole = CameraPath(speed, left, np.ones(count, complex), np.zeros(count, complex))
        starts_s, ends_s = np.array(self._times_s).reshape(-1, 2).T
        motions = np.frombuffer(bytes(self._motions), STEP_MOTION)
        first, last = np.searchsorted(times_s, [starts_s, ends_s])
        shots = np.cumsum(cuts)
        within = shots[first] == shots[last]
        first, last, motions = first[within], last[within], motions[within]
        steps_s = (ends_s - starts_s)[within]
        for shot in equal_runs(shots[first]):
            speeds, velocity = _shot_motion(motions[shot], steps_s[shot])
            velocity[~removable(speeds, velocity, steps_s[shot])] = np.nan
            number = shots[first[shot.start]]
            frames = np.arange(*np.searchsorted(shots, [number, number + 1]))
            step = np.searchsorted(last[shot], frames).clip(max=len(speeds) - 1)
            own = shot_path(speeds[step], velocity[step], times_s[frames], typical_reach(aspect))
            for name, values in vars(own).items():
                getattr(whole, name)[frames] = values
        return whole

    def _close_step(self) -> None:
        if self._start and self._last and self._last[0] - self._start[0] > _STEP_S / 3:
            self._times_s.extend((self._start[0], self._last[0]))
            self._motions += step_motion(self._start[1], self._last[1], self._start[2]).tobytes()
        self._start = self._last = None


def _shot_motion(motions: Array, steps_s: Array) -> tuple[Array, Array]:
    """The camera's speed in each step, and its velocity where the background shows it."""
    background, expected, person = (
        motions[name] / steps_s[:, None] for name in ("background", "expected", "person")
    )
    velocity = np.nan_to_num(background).view(float)
    scenery = _scenery(velocity, motions["left_behind"])
    velocity[scenery] = expected[scenery] = 0
    known = ~np.isnan(background[:, 0])
    speeds = np.zeros(len(known))
    if known.sum() >= 3:
        steady = _length(_steady(velocity[known]))
        speeds = np.interp(np.arange(len(known)), np.flatnonzero(known), steady)
        # Steps in which too little of the wall showed take after those near them.
        speeds *= ndimage.uniform_filter1d(1.0 * known, _AROUND_STEPS) > 0.25
    speeds = np.maximum(speeds, _length(velocity) - _STEP_NOISE)
    for run in true_runs(ndimage.binary_dilation(speeds > _STEP_NOISE / 5)):
        if _person_stays(expected[run], person[run]):
            speeds[run] = velocity[run] = 0
    plain = ndimage.median_filter(~known, 5, mode="mirror")
    shift = np.nan_to_num(person[:, :1]).view(float)
    zoom = np.nan_to_num(motions["growth"] / steps_s)[:, None]
    glide = np.maximum(_glide(shift), _glide(zoom) / 2)
    shown = np.where((known & ~plain)[:, None], velocity.view(complex), np.nan)
    return np.maximum(speeds, glide * plain), shown


def _steady(velocity: Array) -> Array:
    """A median shows a slow drift through the noise, and keeps the edges of a quick move."""
    return ndimage.median_filter(velocity, (5, 1), mode="mirror")


def _scenery(velocity: Array, left_behind: Array) -> Mask:
    """The steps in which a part of the background moves while another part rests.

    What rests may be hidden for a moment. Scenery then goes on as before, and a camera would not.
    """
    amid = ndimage.median_filter(left_behind, _AROUND_STEPS, mode="mirror") >= _SCENERY
    usual = ndimage.median_filter(velocity, (_AROUND_STEPS, 1), mode="mirror")
    as_before = _length(velocity - usual) < 0.2 * _length(usual)
    return (left_behind >= _SCENERY) | (amid & (as_before | (left_behind >= _SCENERY / 3)))


def _person_stays(expected: Array, person: Array) -> bool:
    """A camera moves the speaker with the background. Scenery that moves leaves him in place.

    His quiet moments tell: he comes to rest either in the picture or against the background. In a
    lively one he is far from both, so it has little say, even if it goes against the move.
    """
    telling = ~np.isnan(person[:, 0]) & (_length(expected) > 0)
    in_picture, against_background = (
        np.hypot(_length(motion[telling]), _STEP_NOISE / 2)
        for motion in (person, person - expected)
    )
    evidence = np.log(against_background / in_picture).sum()
    return bool(evidence > _SURELY_STAYS + np.sqrt(telling.sum()))


def _glide(velocity: Array) -> Array:
    """Before a plain wall only the speaker shows a move, by gliding for longer than people sway."""
    speeds, steady = np.zeros(len(velocity)), _steady(velocity)
    steps = int(np.clip(len(velocity), *_GLIDE_STEPS))
    for start in range(len(velocity) - steps + 1):
        window, middle = velocity[start : start + steps], start + steps // 2
        usual = np.median(window, axis=0)
        speed = _length(usual)
        if speed < _SLOWEST_GLIDE or speeds[middle]:
            continue
        # He may nod while the camera pans, so motion across the glide counts half.
        along = window @ usual / speed
        across = _length(window - np.outer(along, usual / speed))
        even = np.median(np.hypot(along - speed, across / 2)) < 0.4 * speed
        if even and along.min() > -0.3 * speed:
            for run in true_runs(steady @ usual > 0.15 * speed**2):
                if run.start <= middle < run.stop:
                    speeds[run] = speed
    return speeds


def _length(vectors: Array) -> Array:
    return np.linalg.norm(vectors, axis=-1)
