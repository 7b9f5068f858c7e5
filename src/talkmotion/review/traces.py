"""The head's angles through a span, small enough for a page with thousands of them."""

import base64

import numpy as np

from talkmotion.motion.track import Track

_POINTS_A_SECOND, _MOST_POINTS = 8, 64
# A still head must not look lively.
_LEAST_REACH_DEG = 5


def trace(track: Track, start_s: float, end_s: float) -> tuple[int, str] | None:
    """The degrees that 127 stands for, and rows of pitch, yaw and roll as signed bytes in base64.

    The angles are about their mean. None unless most of the span has a pose.
    """
    within = slice(*np.searchsorted(track.times_s, [start_s, end_s]))
    known = within.start + np.flatnonzero(track.success[within])
    if not track.has_head or len(known) < max(3, (within.stop - within.start) / 2):
        return None
    count = int(np.clip((end_s - start_s) * _POINTS_A_SECOND, 3, _MOST_POINTS))
    frames = known[np.linspace(0, len(known) - 1, count).round().astype(int)]
    angles_deg = np.degrees(np.unwrap(track.rotation_rad[frames], axis=0))
    angles_deg -= angles_deg.mean(axis=0)
    reach_deg = max(int(np.ceil(np.abs(angles_deg).max())), _LEAST_REACH_DEG)
    levels = np.rint(127 * angles_deg / reach_deg).astype(np.int8)
    return reach_deg, base64.b64encode(levels.tobytes()).decode()
