"""Where the camera's motion adds too much to the head's, for its rotation and its position."""

import numpy as np
from scipy import ndimage

from talkmotion.arrays import Array, Mask
from talkmotion.motion.track import PictureSignals, Track
from talkmotion.stretches import equal_runs, true_runs

GUARD_S = 0.2
"""A move begins too gently to be seen at once."""
# A nudge goes less far than the fastest drift allowed does in this time.
_NUDGE_S = 3.0
# Models learn how the head moves within about a sentence.
_PHRASE_S = 4.0
# For tracks that do not say: the lens that the tracker assumes, in a wide picture.
_RAD_A_HEIGHT = 0.82


def camera_moves(speed: Array, step_s: float, still_speed: float) -> Mask:
    """A nudge that hardly shifts the picture is no move. Shake comes and goes within one."""
    fast = speed > still_speed
    moves = np.zeros(len(speed), bool)
    for run in true_runs(ndimage.maximum_filter1d(fast, 1 + 2 * round(GUARD_S / step_s))):
        within = run.start + np.flatnonzero(fast[run])
        if speed[within].sum() * step_s > _NUDGE_S * still_speed:
            moves[within[0] : within[-1] + 1] = True
    return moves


def error_shares(track: Track, picture: PictureSignals, step_s: float) -> Array:
    """(frames, 2) the spread that the camera may add within a phrase, over the head's own.

    The head's own is that of the whole take, so that its quiet moments are not dropped for it.
    """
    error = picture.camera_error
    error = picture.camera_speed * _RAD_A_HEIGHT if error is None else error
    shares = np.zeros((len(error), 2))
    for take in equal_runs(picture.take):
        if not error[take].any():
            continue
        width = min(round(_PHRASE_S / step_s), take.stop - take.start)
        # At worst it is an even drift, whose spread is its length over the root of 12.
        added_rad = _around(error[take], width) * width * step_s / np.sqrt(12)
        places_mm = track.translation_mm[take]
        added = (added_rad, added_rad * np.linalg.norm(places_mm, axis=1))
        for part, own in enumerate((np.unwrap(track.rotation_rad[take], axis=0), places_mm)):
            spread = np.sqrt(np.mean((own - _around(own, width)) ** 2))
            shares[take, part] = added[part] / (spread + 1e-9)
    return shares


def _around(values: Array, width: int) -> Array:
    return ndimage.uniform_filter1d(values.astype(float), width, axis=0, mode="reflect")
