"""Live Link Face's CSV.

The head's angles are radians, and are positive when it tips up, turns to its own left and leans
clockwise in the picture. docs/exports.md has the evidence. The format holds no position.
"""

from pathlib import Path

import numpy as np

from talkmotion.errors import TalkmotionError
from talkmotion.motion.arkit import SHAPES
from talkmotion.readers import timecode
from talkmotion.readers.motion import Motion, before_camera
from talkmotion.readers.table import number, read_rows, to_numbers

_ANGLES = ("HeadPitch", "HeadYaw", "HeadRoll")
_SIGNS, _OLD_SIGNS = (-1, -1, 1), (-1, 1, 1)
_MOST_DAMAGED = 0.1


def read(
    path: Path, sound_s: float | None = None, timecode_fps: float = 0, old_yaw: bool = False
) -> Motion:
    """The take's motion. With `old_yaw`, HeadYaw is mirrored, as versions up to 0.4.0 wrote it."""
    # A frame without a face has a timecode and no values.
    names, rows = read_rows(path, ("Timecode", *_ANGLES), SHAPES, short_rows=True)
    shapes = [SHAPES.index(name) for name in names[4:]]
    lines, timecodes, angles, values = [], [], [], []
    damaged: list[TalkmotionError] = []
    for line, cells in rows:
        lines.append(line)
        timecodes.append(cells[0])
        angles.append(cells[1:4])
        values.append(np.array([_weight(cell, line, damaged) for cell in cells[4:]], np.float32))
    # So many are no accident, but a spreadsheet's way of writing numbers, such as 12%.
    if len(damaged) > max(len(lines) * _MOST_DAMAGED, 2):
        raise damaged[0]
    if lines and not angles[-1][-1]:
        del lines[-1], timecodes[-1], angles[-1], values[-1]
    columns = ([row[axis] for row in angles] for axis in range(3))
    rotation_rad = to_numbers(lines, *columns) * (_OLD_SIGNS if old_yaw else _SIGNS)
    # A shape without a column stays at rest. With no column at all, nothing is known.
    weights = np.full((len(lines), len(SHAPES)), 0 if shapes else np.nan, np.float32)
    weights[:, shapes] = np.reshape(values, (len(lines), len(shapes)))
    translation_mm = before_camera(np.zeros_like(rotation_rad))
    times_s = timecode.seconds(lines, timecodes, sound_s, timecode_fps)
    return Motion(times_s, rotation_rad, translation_mm, weights=weights)


def _weight(cell: str, line: int, damaged: list[TalkmotionError]) -> float:
    """A damaged weight is missing, and no reason to refuse the head's motion."""
    try:
        return number(cell, line)
    except TalkmotionError as error:
        damaged.append(damaged[0] if damaged else error)
        return np.nan
