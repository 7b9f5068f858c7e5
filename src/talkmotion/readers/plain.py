"""The plain table: time_s and three angles in degrees, and perhaps a position and weights."""

from pathlib import Path

import numpy as np

from talkmotion.errors import TalkmotionError
from talkmotion.motion.arkit import SHAPES
from talkmotion.readers.motion import Motion, before_camera
from talkmotion.readers.table import read_columns, to_numbers

_ANGLES, _PLACES = ("pitch_deg", "yaw_deg", "roll_deg"), ("x_mm", "y_mm", "z_mm")


def read(path: Path) -> Motion:
    lines, columns = read_columns(path, ("time_s", *_ANGLES), (*_PLACES, *SHAPES))
    at_rest = ["0"] * len(lines)
    times_s, angles_deg, places_mm = (
        to_numbers(lines, *(columns.get(name, at_rest) for name in names))
        for names in (["time_s"], _ANGLES, _PLACES)
    )
    if len(blank := np.flatnonzero(np.isnan(times_s[:, 0]))):
        raise TalkmotionError(f"line {lines[blank[0]]} has no time_s. Give every row its time")
    if len(late := np.flatnonzero(~(np.diff(times_s[:, 0], prepend=-np.inf) > 0))):
        raise TalkmotionError(f"time_s does not rise in line {lines[late[0]]}. Sort the rows")
    weights = None
    if columns.keys() & set(SHAPES):
        weights = to_numbers(lines, *(columns.get(name, at_rest) for name in SHAPES))
    # Some programs count from 0 to 360.
    rotation_rad = np.radians(angles_deg - 360 * np.round(angles_deg / 360))
    return Motion(times_s[:, 0], rotation_rad, before_camera(places_mm), weights=weights)
