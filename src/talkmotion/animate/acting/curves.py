"""Smooth curves that events add to, read a piece at a time."""

from collections import deque

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.motion.ramps import ramp


class Moves:
    """Values that ease from one goal to the next. Moves are added, and times read, in order."""

    def __init__(self, start: Array) -> None:
        self._settled = self.goal = np.asarray(start, float)
        self._moves: deque[tuple[float, float, Array]] = deque()

    def to(self, goal: Array, start_s: float, duration_s: float) -> None:
        self._moves.append((start_s, start_s + duration_s, goal - self.goal))
        self.goal = np.asarray(goal, float)

    def pulse(self, by: Array, start_s: float, out_s: float, back_s: float) -> None:
        """Out by so much, and back again."""
        self._moves.append((start_s, start_s + out_s, by))
        self._moves.append((start_s + out_s, start_s + out_s + back_s, -by))

    def at(self, times_s: Array) -> Frames:
        """(times, values) the curve at these times."""
        values, done = np.empty((len(times_s), len(self._settled))), 0
        # Moves that are over join one sum, which keeps the time linear in their number.
        while self._moves and done < len(times_s) and self._moves[0][1] <= times_s[-1]:
            over = max(int(np.searchsorted(times_s, self._moves[0][1])), done)
            values[done:over] = self._unsettled(times_s[done:over])
            self._settled, done = self._settled + self._moves.popleft()[2], over
        values[done:] = self._unsettled(times_s[done:])
        return values

    def _unsettled(self, times_s: Array) -> Frames:
        values = np.tile(self._settled, (len(times_s), 1))
        for start_s, end_s, change in self._moves if len(times_s) else ():
            if start_s < times_s[-1]:
                values += ramp(times_s, start_s, end_s)[:, None] * change
        return values
