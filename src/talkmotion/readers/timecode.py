"""Seconds from timecodes HH:MM:SS:FF.fff, which do not say how far FF counts."""

import logging
import re
from collections.abc import Sequence

import numpy as np

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.readers.table import CURE

_log = logging.getLogger(__name__)
_TIMECODE = re.compile(r"(\d\d?)[:;]([0-5]\d)[:;]([0-5]\d)[:;](\d{1,3}(?:[.,]\d+)?)")
_THE_APPS_COUNT = 60
_DAY_S = 86_400
_USUAL_COUNTS = (10, 12, 15, 20, 24, 25, 30, 48, 50, 60, 72, 90, 100, 120)
# Television's rates, such as 29.97, are this much slower than they count.
_TELEVISION = 1.001
_SLACK_FRAMES = 1.5


def seconds(
    lines: Sequence[int], timecodes: Sequence[str], sound_s: float | None = None, fps: float = 0
) -> Array:
    """Each frame's time from the first.

    `sound_s` is the sound's length; `fps` overrules the file.
    """
    parts = np.zeros((len(lines), 4))
    for row, (line, timecode) in enumerate(zip(lines, timecodes, strict=True)):
        if not (found := _TIMECODE.fullmatch(timecode)):
            raise TalkmotionError(
                f"line {line} has {timecode[:30]!r} in place of a timecode HH:MM:SS:FF.fff. {CURE}"
            )
        parts[row] = [float(part.replace(",", ".")) for part in found.groups()]
    if len(parts) < 2 or not np.ptp(parts, axis=0).any():
        return np.zeros(len(parts))
    clock = _Clock(parts, any(";" in timecode for timecode in timecodes))
    if fps and round(fps) <= clock.frames.max():
        raise TalkmotionError(
            f"its timecode counts to frame {int(clock.frames.max())}, which {fps:g} frames a "
            "second never reach. Correct motion_files.timecode_fps"
        )
    count = round(fps) or _count(clock, sound_s)
    times_s = clock.numbers(count) / count
    if clock.drops(count):
        return times_s * _TELEVISION
    if fps:
        return times_s * count / fps
    # Without dropped numbers, only a long take's sound shows a television rate.
    slack_s, length_s = _SLACK_FRAMES / count, times_s[-1] + clock.step / count
    slow = sound_s is not None and abs(length_s * _TELEVISION - sound_s) < slack_s
    return times_s * (_TELEVISION if slow and length_s * (_TELEVISION - 1) > 3 * slack_s else 1)


class _Clock:
    def __init__(self, parts: Array, says_drop_frame: bool) -> None:
        self.seconds = np.unwrap(parts[:, :3] @ (3600, 60, 1), period=_DAY_S)
        self.frames, self._says_drop_frame = parts[:, 3], says_drop_frame
        steps = np.diff(self.frames)[np.diff(self.seconds) == 0]
        self.step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0
        self.new_seconds = np.flatnonzero(np.diff(self.seconds) == 1) + 1

    def drops(self, count: int) -> int:
        """How many numbers are left out at the start of each minute but the tenth."""
        dropped = count // 15 if count in (30, 60, 120) else 0
        starts = (self.seconds % 60 == 0) & (self.seconds % 600 > 0)
        if not dropped or (self.frames[starts] < dropped).any():
            return 0
        # Not every program writes the semicolon.
        at = self.new_seconds[starts[self.new_seconds]]
        leaps = self.frames[at] + count - self.frames[at - 1] - self.step
        return dropped * (self._says_drop_frame or bool(len(at) and _near(leaps - dropped)))

    def numbers(self, count: int) -> Array:
        minutes = self.seconds // 60
        numbers = self.seconds * count + self.frames - self.drops(count) * (minutes - minutes // 10)
        return numbers - numbers[0]

    def is_even(self, count: int) -> bool:
        """Whether the steps into a new second are like the others."""
        return _near(np.diff(self.numbers(count))[self.new_seconds - 1] - self.step)


def _near(misses: Array) -> bool:
    return bool(abs(np.median(misses)) < 0.5)


def _count(clock: _Clock, sound_s: float | None) -> int:
    """How far FF counts. Frames may be lost, so it need not be seen to get there."""
    least = int(clock.frames.max()) + 1
    # Beyond 60, a count is believed only when it is seen.
    possible = [count for count in _USUAL_COUNTS if least <= count <= max(60, 1.25 * least)]
    several = len(clock.new_seconds) > 1
    if len(clock.new_seconds):
        tried = [*possible, *([least] if several else [])]
        even = [count for count in tried if clock.is_even(count)]
        possible = even or possible
        if several and possible and (even or len(clock.frames) > 2 * len(clock.new_seconds)):
            return possible[0]
    if sound_s is not None:
        # One new second is weak evidence, since the frames before it may be the lost ones.
        wider = [count for count in _USUAL_COUNTS if least <= count <= max([60, *possible])]
        misses = {c: clock.numbers(c)[-1] + clock.step - sound_s * c for c in wider}
        fitting = [count for count in wider if abs(misses[count]) < _SLACK_FRAMES * clock.step]
        possible = [count for count in possible if count in fitting] or fitting or possible
    if len(possible) == 1:
        return possible[0]
    if sound_s is None and _THE_APPS_COUNT in possible:
        _log.warning(f"A timecode is too short to show its rate, and is read as {_THE_APPS_COUNT}.")
        return _THE_APPS_COUNT
    choices = " or ".join(map(str, possible)) or f"{least} or more"
    raise TalkmotionError(
        f"its timecode may count {choices} frames a second, and neither it nor its sound's length "
        "says which. Set motion_files.timecode_fps"
    )
