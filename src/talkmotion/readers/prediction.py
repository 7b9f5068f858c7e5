"""Motion that another program predicted for one clip's sound."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.errors import TalkmotionError
from talkmotion.ingest.motion_formats import TABLES, motion_format
from talkmotion.readers import plain
from talkmotion.readers.importer import read_motion

_LONGEST_GAP_S = 0.25
# Programs pad their output a little. Much more is the motion of another sound.
_OVERHANG_S = 2.0


@dataclass(frozen=True)
class Prediction:
    """At 100 frames a second."""

    rotation_deg: Frames
    weights: Frames | None
    """In the order of `arkit.SHAPES`, if the file has any."""


def read_prediction(path: Path, frames: int) -> Prediction:
    """From a file of tracked motion or a plain table, whose time starts with the clip's sound."""
    try:
        times_s, values = _values(path, frames / FRAME_RATE_HZ)
        known = np.isfinite(values).all(axis=1)
        _check_span(times_s[known], frames / FRAME_RATE_HZ)
    except TalkmotionError as error:
        raise TalkmotionError(f"{path}: {error}.") from None
    times_s, values, wanted_s = times_s[known], values[known], np.arange(frames) / FRAME_RATE_HZ
    values[:, :3] = np.unwrap(values[:, :3], axis=0, period=360)
    even = np.column_stack([np.interp(wanted_s, times_s, column) for column in values.T])
    return Prediction(even[:, :3], even[:, 3:] if even[:, 3:].size else None)


def _values(path: Path, sound_s: float) -> tuple[Array, Array]:
    # A plain table may hold a head that never moves.
    is_plain = motion_format(path) in (None, *TABLES)
    motion = plain.read(path) if is_plain else read_motion(path, sound_s=sound_s)
    weighted = motion.weights is not None and (is_plain or np.isfinite(motion.weights).any())
    weights = [motion.weights] if motion.weights is not None and weighted else []
    return motion.times_s, np.hstack([np.degrees(motion.rotation_rad), *weights])


def _check_span(times_s: Array, duration_s: float) -> None:
    if len(times_s) and times_s[-1] > duration_s + _OVERHANG_S:
        raise TalkmotionError(
            f"it lasts {times_s[-1]:.1f} s, and its clip {duration_s:.1f} s. Predict from the "
            "clip's own sound, and give times in seconds"
        )
    edges_s = np.concatenate([[0], times_s.clip(0, duration_s), [duration_s]])
    if np.diff(edges_s)[gap := np.diff(edges_s).argmax()] > _LONGEST_GAP_S:
        raise TalkmotionError(
            f"it has no values from {edges_s[gap]:.2f} to {edges_s[gap + 1]:.2f} s. Predict the "
            f"whole clip, at least {1 / _LONGEST_GAP_S:g} times a second"
        )
