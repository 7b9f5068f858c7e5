"""Mel bands as they arrive, freed of the recording's loudness.

Everything here goes in steps of four frames and looks only backwards. Arrays are (steps, ...,
values), so that a batch of sounds passes as one does.
"""

from dataclasses import dataclass

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.speech.activity import SPEECH_BANDS

STEP_FRAMES = 4
WINDOW_STEPS = 9
NEPER_DB = 10 / np.log(10)
"""Decibels in one unit of `fbank`'s natural logarithm."""

_DEPTH_DB = 55.0
_PEAK_FALL_DB = 0.2
_FLOOR_STEPS, _HOLD_STEPS, _FADE_STEPS = 60, 16, 3
_STEADY_DB, _SPEECH_DB = 4.0, 7.0
_PROSODY_DEPTH_DB = 30.0


class Past:
    """The last rows of a signal that comes in pieces."""

    def __init__(self, rows: int, start: float | None = None) -> None:
        """Before the signal stands `start`, or else its first row."""
        self._count, self._start = rows, start
        self._rows: Array | None = None

    def before(self, new: Array) -> Array:
        """The new rows, after the last of the earlier ones."""
        if self._rows is None:
            first = new[:1] if self._start is None else np.full_like(new[:1], self._start)
            self._rows = np.repeat(first, self._count, axis=0)
        joined = np.concatenate([self._rows, new])
        self._rows = joined[len(new) :]
        return joined

    def windows(self, new: Array) -> Array:
        """(new rows, rows + 1, ...): each new row after those that came just before it."""
        return self.before(new)[np.arange(len(new))[:, None] + np.arange(self._count + 1)]


@dataclass(frozen=True)
class Heard:
    window: Array
    """(steps, ..., values) the last `WINDOW_STEPS` of the bands, against the recent peak."""
    awake: Array
    """(steps, ...) 1 within 0.6 s after any rise of the sound, 0 in steady sound or in none."""
    prosody: Array
    """(steps, ..., bands + 2) the loud bands, the amplitude and the presence of speech in the
    newest step. All are zero in a pause."""


class Listener:
    def __init__(self) -> None:
        self._bands, self._levels = Past(WINDOW_STEPS - 1), Past(_FLOOR_STEPS)
        self._presence, self._awake = Past(_HOLD_STEPS, 0), Past(_FADE_STEPS - 1, 0)
        self._peak_db: Array | float = -np.inf

    def hear(self, log_bands: Frames) -> Heard:
        """Takes whole steps of `fbank`, as (frames, ..., bands)."""
        steps = np.moveaxis(log_bands.reshape(-1, STEP_FRAMES, *log_bands.shape[1:]), 1, -2)
        power = np.exp(steps).mean(axis=-2)
        level_db = NEPER_DB * np.log(power[..., SPEECH_BANDS].sum(axis=-1))
        rise_db = level_db - self._levels.windows(level_db).min(axis=1)
        presence = _unit((rise_db - _STEADY_DB) / (_SPEECH_DB - _STEADY_DB))
        awake = self._awake.windows(self._presence.windows(presence).max(axis=1)).mean(axis=1)

        peak_db = np.empty_like(level_db)
        for step, (level, present) in enumerate(zip(level_db, presence, strict=True)):
            # The peak outlasts a pause, or the room's noise would swell into speech.
            peak_db[step] = np.maximum(level, self._peak_db - _PEAK_FALL_DB * present)
            self._peak_db = peak_db[step]
        peak_db = peak_db[..., None]

        window = np.moveaxis(self._bands.windows(steps), 1, -3).reshape(*level_db.shape, -1)
        window = np.maximum((NEPER_DB * window - peak_db) * (4 / _DEPTH_DB) + 2, -2)
        loud = _unit((NEPER_DB * np.log(power) - peak_db) / _PROSODY_DEPTH_DB + 1)
        amplitude = 10 ** ((level_db[..., None] - peak_db) / 20)
        prosody = np.concatenate([loud, amplitude, np.minimum(10 * amplitude, 1)], axis=-1)
        return Heard(window, awake, prosody * presence[..., None])


def _unit(values: Array) -> Array:
    return np.minimum(np.maximum(values, 0), 1)
