"""What the layers know of the sound: how loud and how strained it is, its phrases and stresses."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from talkmotion.arrays import Array, Samples
from talkmotion.clock import SAMPLE_RATE_HZ
from talkmotion.motion.animation import Animation
from talkmotion.motion.ramps import ramp
from talkmotion.speech.live_bands import Past
from talkmotion.speech.voice_quality import WINDOW_SAMPLES, Quality, quality_of

_HOP_SAMPLES = 320
_STEP_S = _HOP_SAMPLES / SAMPLE_RATE_HZ
# A step's cues come from so many steps before and after it. Every streaming model waits longer.
_BEFORE, _AHEAD = 80, 7
_NOW = _BEFORE
_BELL = np.r_[
    np.hanning(2 * _BEFORE + 3)[1 : _BEFORE + 2], np.hanning(2 * _AHEAD + 3)[_AHEAD + 2 : -1]
]
_BELL /= _BELL.sum()
_QUIETEST_DB, _PEAK_FALL_DB_S = -75.0, 0.5
_PAUSE_STEPS, _STRESS_LEAD, _STRESS_SPACING_S = 12, 4, 0.7
# Decibels of vocal effort for each octave of pitch and each decibel of brightness: a regression on
# the level of six actors over their own neutral speech. Higher voices tell nothing more.
_PER_OCTAVE, _PER_BRIGHTNESS, _HIGHEST_HZ = 4.9, 1.0, 400
# The few harmonics of a very high voice make its brightness a matter of the vowel.
_SPARSE_HZ = (600, 420)
# Calm voices differ by so much, through their speakers and microphones, that they count alike.
_STRAINS, _EFFORTS = (19.0, 27.0, 36.0, 47.0, 52.0), (-0.6, 0.0, 0.0, 1.0, 1.2)
_LEAST_VOICE = 0.04


class Moment(Enum):
    START = auto()
    """A phrase is about to begin."""
    LULL = auto()
    """The voice breaks off, for a moment or for good."""
    PAUSE = auto()
    """The phrase is over."""
    STRESS = auto()
    """A stressed syllable is about to peak."""


class Event(NamedTuple):
    time_s: float
    moment: Moment


@dataclass(frozen=True)
class Cues:
    """For a piece of a take: a value for each frame, and what happens up to its last frame."""

    times_s: Array
    """From the start of the whole take."""
    level_db: Array
    loud: Array
    """1 near the loudest that the sound has lately been, and 0 far below."""
    voiced: Array
    """The share of the last second or so that the voice sounded."""
    effort: Array
    """0 for calm speech and in silence, 1 for a shout, and below 0 for a murmur."""
    events: list[Event] = field(default_factory=list)


Layer = Callable[[Animation, Cues], Animation]
"""Takes the pieces of one take in order. How the take is cut makes no difference."""


class Hearing:
    """Takes 16 kHz sound in pieces, and gives the cues of the times that it has heard beyond."""

    def __init__(self) -> None:
        self._sound = np.zeros(WINDOW_SAMPLES // 2, np.float32)
        self._steps, self._peak_db, self._stress_s = 0, -np.inf, -np.inf
        self._past = Past(_BEFORE + _AHEAD, 0)
        self._rows, self._first = np.zeros((0, 4)), -_AHEAD
        self._events: list[Event] = []

    @property
    def known_s(self) -> float:
        """The time up to which the cues are known."""
        return (self._steps - _AHEAD - 1) * _STEP_S

    def hear(self, samples: Samples) -> None:
        sound = np.concatenate([self._sound, samples], dtype=np.float32)
        starts = np.arange(0, len(sound) - WINDOW_SAMPLES + 1, _HOP_SAMPLES)
        self._sound = sound[len(starts) * _HOP_SAMPLES :]
        if len(starts):
            windows = np.lib.stride_tricks.sliding_window_view(sound, WINDOW_SAMPLES)
            self._take_in(quality_of(windows[::_HOP_SAMPLES]))

    def finish(self) -> None:
        """Silence follows, for long enough that the last phrase ends."""
        self.hear(np.zeros((_BEFORE + 2 * _AHEAD) * _HOP_SAMPLES, np.float32))

    def cues(self, times_s: Array) -> Cues:
        """The cues at these times, which are asked for in order. Each event is given once."""
        steps_s = (self._first + np.arange(len(self._rows))) * _STEP_S
        if not len(times_s):
            return Cues(times_s, times_s, times_s, times_s, times_s)
        level_db, loud, voiced, effort = (np.interp(times_s, steps_s, own) for own in self._rows.T)
        due = [event for event in self._events if event.time_s <= times_s[-1]]
        used = max(int(np.searchsorted(steps_s, times_s[-1])) - 1, 0)
        self._rows, self._first = self._rows[used:], self._first + used
        del self._events[: len(due)]
        return Cues(times_s, level_db, loud, voiced, effort, due)

    def _take_in(self, heard: Quality) -> None:
        steps = self._steps + np.arange(len(heard.level_db))
        fallen_db = _PEAK_FALL_DB_S * _STEP_S * steps
        peaks_db = np.maximum.accumulate(np.r_[self._peak_db, heard.level_db + fallen_db])[1:]
        self._steps, self._peak_db = self._steps + len(steps), peaks_db[-1]
        octaves = np.log2(np.minimum(heard.pitch_hz, _HIGHEST_HZ))
        telling = ramp(heard.pitch_hz, *_SPARSE_HZ)
        strain = _PER_OCTAVE * octaves + _PER_BRIGHTNESS * telling * heard.brightness_db
        new = np.c_[heard.level_db - _QUIETEST_DB, ramp(heard.clarity, 0.2, 0.4), strain, octaves]
        above_db, clear, strain, octaves = np.moveaxis(self._past.windows(new), -1, 0).copy()
        below_db = np.maximum(peaks_db - fallen_db - _QUIETEST_DB, 20)[:, None] - above_db
        voice = ramp(below_db, 24, 10) * clear
        voiced = (_BELL * voice).sum(axis=1)

        def recent(values: Array) -> Array:
            return (_BELL * voice * values).sum(axis=1) / (voiced + 1e-9)

        effort = np.interp(recent(strain), _STRAINS, _EFFORTS)
        effort *= ramp(voiced, 0, _LEAST_VOICE)
        loud = ramp(below_db[:, _NOW - 2 : _NOW + 3], 24, 8).mean(axis=1)
        rows = np.c_[above_db[:, _NOW] + _QUIETEST_DB, loud, voiced, effort]
        self._rows = np.concatenate([self._rows, rows])
        # A stressed syllable is louder or higher than those before it.
        rise = (recent(below_db)[:, None] - below_db) / 4 + 5 * (octaves - recent(octaves)[:, None])
        self._note((steps - _AHEAD) * _STEP_S, voice > 0.5, np.where(voice > 0.8, rise, 0))

    def _note(self, times_s: Array, sounding: Array, rise: Array) -> None:
        """The arrays have a row for each time, with the steps around it."""
        earliest, peak = _NOW - _PAUSE_STEPS, _NOW + _STRESS_LEAD
        highest = rise[:, peak] >= rise[:, _NOW - _STRESS_LEAD :].max(axis=1)
        found = {
            Moment.START: sounding[:, -1] & ~sounding[:, earliest - 1 : -1].any(axis=1),
            Moment.LULL: sounding[:, _NOW - 1] & ~sounding[:, _NOW:].any(axis=1),
            Moment.PAUSE: sounding[:, earliest - 1] & ~sounding[:, earliest:].any(axis=1),
            Moment.STRESS: highest & (rise[:, peak] > 1),
        }
        moments = list(found)
        for row, column in np.argwhere(np.column_stack(list(found.values()))):
            event = Event(float(times_s[row]), moments[column])
            if event.moment is Moment.STRESS:
                if event.time_s < self._stress_s + _STRESS_SPACING_S:
                    continue
                self._stress_s = event.time_s
            self._events.append(event)


def draws_for(seed: int, time_s: float, purpose: int) -> np.random.Generator:
    """The random generator of one moment, whose draws no other event shifts."""
    return np.random.default_rng([seed, purpose, round(time_s * 100) % 2**32])
