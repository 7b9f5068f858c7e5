"""Level, pitch and brightness of a voice, quickly enough to run beside a stream."""

from typing import NamedTuple

import numpy as np

from talkmotion.arrays import Array
from talkmotion.clock import SAMPLE_RATE_HZ

WINDOW_SAMPLES = 640
_PADDED = 1024
_HANN = np.hanning(WINDOW_SAMPLES).astype(np.float32)
_BIN_HZ = SAMPLE_RATE_HZ / _PADDED
_LOWEST_HZ, _DARK_HZ, _BRIGHT_HZ, _HIGHEST_HZ = 80, 500, 3400, 5000
_PITCH_BINS = int(2000 / _BIN_HZ)
_LAGS = np.arange(SAMPLE_RATE_HZ // 900, SAMPLE_RATE_HZ // 65)
# Twice the period fits as well as the period.
_PREFERENCE = (_LAGS**-0.1).astype(np.float32)
_TINY = 1e-12


class Quality(NamedTuple):
    """One value for each window."""

    level_db: Array
    """From full scale."""
    pitch_hz: Array
    clarity: Array
    """How periodic the sound is: under 0.5 for noise, and near 1 for a steady vowel."""
    brightness_db: Array
    """The power from 500 to 3400 Hz over that below, where the first harmonic always counts as
    below. It rises as the voice works harder."""


def quality_of(windows: Array) -> Quality:
    """The quality of each of the (count, `WINDOW_SAMPLES`) windows, whatever the others hold."""
    spectrum = np.fft.rfft(windows * _HANN, _PADDED)[:, : int(_HIGHEST_HZ / _BIN_HZ)]
    power = (spectrum.real**2 + spectrum.imag**2) * (2 / _PADDED / np.square(_HANN).sum())
    power[:, : int(_LOWEST_HZ / _BIN_HZ)] = 0
    # The root flattens the formants, which would otherwise pass for the pitch.
    echo = np.fft.irfft(np.sqrt(power[:, :_PITCH_BINS]), _PADDED)
    fits = echo[:, _LAGS] / (echo[:, :1] + _TINY)
    best, rows = (fits * _PREFERENCE).argmax(axis=1), np.arange(len(fits))
    pitch_hz, below = SAMPLE_RATE_HZ / _LAGS[best], power.cumsum(axis=1, dtype=float) + _TINY
    dark = below[rows, (np.maximum(_DARK_HZ, 1.5 * pitch_hz) / _BIN_HZ).astype(int)]
    bright = below[:, int(_BRIGHT_HZ / _BIN_HZ)] - dark + _TINY
    return Quality(
        10 * np.log10(below[:, -1]), pitch_hz, fits[rows, best], 10 * np.log10(bright / dark)
    )
