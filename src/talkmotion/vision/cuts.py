"""Cuts: from one scene to another, and jump cuts within one scene."""

import math
from array import array

import numpy as np

from talkmotion.arrays import Array, Mask
from talkmotion.media.opencv import cv2

# Levels of 255. Below this spread a picture is blank, and its correlation means nothing.
_BLANK = 3.0
_NEARBY_S = 0.2
# As a share of the eye distance: about 2 mm.
_SMALLEST_JUMP = 0.02


class CutWatch:
    """Measures how each thumbnail differs from the one before."""

    def __init__(self) -> None:
        self._first: Array | None = None
        self._before: tuple[Array, Array, float] | None = None
        self._change = array("f")
        self._unlikeness = array("f")
        self.brightness = array("f")

    def add(self, thumbnail: Array) -> bool:
        """Whether this may be a new scene. Only hindsight is sure: see `scene_cuts`."""
        if self._first is None:
            self._first = thumbnail
        now = thumbnail.ravel()
        self.brightness.append(cv2.mean(now)[0])
        centred = now - np.float32(self.brightness[-1])
        blank = _BLANK**2 * len(now)
        power = float(centred @ centred) + blank
        before, was_centred, was_power = self._before or (now, centred, power)
        self._before = now, centred, power
        # One less the correlation, which a flash or a change of exposure leaves low.
        unlikeness = 1 - (float(was_centred @ centred) + blank) / math.sqrt(was_power * power)
        change = cv2.norm(now, before, cv2.NORM_L1) / len(now)
        sudden = change > 4 + 3 * max(self._change[-3:], default=0)
        sudden |= unlikeness > 0.15 + 2 * min(self._unlikeness[-2:], default=0)
        self._change.append(change)
        self._unlikeness.append(unlikeness)
        return bool(sudden)

    def extend(self, later: "CutWatch", skipped: int) -> None:
        """Go on with what another watch saw, after its first `skipped` thumbnails."""
        if skipped == 0 and later._first is not None:
            self.add(later._first)
            skipped = 1
        self._change += later._change[skipped:]
        self._unlikeness += later._unlikeness[skipped:]
        self.brightness += later.brightness[skipped:]
        self._before = later._before

    def scene_cuts(self, times_s: Array) -> Mask:
        """True at the first frame of each new scene."""
        unlikeness, change = np.array(self._unlikeness), np.array(self._change)
        # The median allows shots of a few frames.
        unlike = unlikeness > 0.25 + 3 * np.median(_neighbours(unlikeness, times_s), axis=1)
        return unlike | ((unlikeness > 0.08) & (change > 5) & _stands_out(change, times_s, 3))

    def jump_cuts(self, times_s: Array, face_jump: Array) -> Mask:
        """True where the face leaps between two frames, and the picture bears that out.

        `face_jump` is how far the landmarks moved, as a share of the eye distance. The face
        decides, so that a caption that pops up is no cut.
        """
        leaps = _stands_out(face_jump, times_s, 2.2, _SMALLEST_JUMP)
        leaps |= _stands_out(face_jump, times_s, 1.3, 4 * _SMALLEST_JUMP)
        return leaps & _stands_out(np.array(self._change), times_s, 1.5)

    def beside_face(self, times_s: Array, face_change: Array) -> Mask:
        """True where the picture changes around a face that goes on as before, as by a new slide.

        `face_change` is the mean change of the face's pixels, and NaN where it was not measured.
        """
        measured = ~np.isnan(face_change)
        change = np.nan_to_num(face_change)
        quiet = (change < np.array(self._change) / 2) & ~_stands_out(change, times_s, 1.5, 1.0)
        return quiet & measured


def _stands_out(change: Array, times_s: Array, factor: float, margin: float = 0) -> Mask:
    """Whether the change is `factor` times that of every frame nearby, and `margin` more."""
    if len(times_s) < 2:
        return np.zeros(len(times_s), bool)
    steps_s = np.diff(times_s, prepend=times_s[0])
    # More changes across dropped frames.
    rate = change / np.maximum(steps_s / np.median(steps_s[1:]), 1)
    return rate > margin + factor * _neighbours(rate, times_s).max(axis=1)


def _neighbours(values: Array, times_s: Array) -> Array:
    """(frames, neighbours): the values shortly before and after each frame, without its own."""
    step_s = np.median(np.diff(times_s)) if len(times_s) > 1 else _NEARBY_S
    reach = int(np.clip(round(_NEARBY_S / step_s), 2, 12))
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, reach), 2 * reach + 1)
    return np.delete(windows, reach, axis=1)
