"""Mel bands spoken again in another voice, by the WORLD vocoder (Morise et al., 2016).

The lips of the speech stay known, so a model can learn voices that no footage has.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyworld
import scipy

from talkmotion.arrays import Array, Frames, Samples
from talkmotion.clock import FRAME_RATE_HZ, HOP_SAMPLES, SAMPLE_RATE_HZ
from talkmotion.speech.mel import MEL_BANDS, centres_hz, log_mel

BINS_HZ = np.fft.rfftfreq(512, 1 / SAMPLE_RATE_HZ)
_PITCHES_HZ = np.geomspace(75, 400, 96)
_RIPPLED = slice(1, 36)
"""The bands, up to 1.4 kHz, that are narrow enough to show a voice's harmonics."""
_VOICED_BELOW_HZ, _HISS_ABOVE_HZ = 900, 3000


@dataclass
class Vocoded:
    """WORLD's description of a voice, with a row for each frame."""

    f0_hz: Array
    """Interpolated where the frame is not voiced."""
    voiced: Array
    envelope: Frames
    """The power at `BINS_HZ`, without harmonics."""

    @classmethod
    def of(cls, bands: Frames) -> "Vocoded":
        """The voice as it is estimated from `log_mel` frames."""
        bands_hz, power = centres_hz()[1:-1], 10.0**bands
        fits = _ripple(bands) @ _combs().T
        low = power[:, bands_hz < _VOICED_BELOW_HZ].mean(axis=1)
        hiss = power[:, bands_hz > _HISS_ABOVE_HZ].mean(axis=1)
        audible = low > 1e-3 * np.percentile(low, 95)
        voiced = scipy.ndimage.median_filter(audible & (low > 4 * hiss), 5)
        # The fit of the whole stretch keeps single frames from jumping an octave.
        usual_hz = _PITCHES_HZ[(np.sqrt(low) @ np.maximum(fits, 0) ** 2).argmax()]
        fits -= 0.6 * np.abs(np.log2(_PITCHES_HZ / usual_hz))
        found_hz = _PITCHES_HZ[scipy.ndimage.uniform_filter1d(fits, 5, axis=0).argmax(axis=1)]
        at = np.flatnonzero(voiced) if voiced.any() else np.arange(len(bands))
        f0_hz = np.interp(range(len(bands)), at, scipy.ndimage.median_filter(found_hz[at], 7))
        f0_hz = scipy.ndimage.gaussian_filter1d(f0_hz, 1.5)
        return cls(f0_hz, voiced, _smoothed(power @ _onto(bands_hz, BINS_HZ), f0_hz))

    def move_formants(self, sources_hz: Array) -> None:
        """Give each of `BINS_HZ` the power that lay at its place in `sources_hz`."""
        self.envelope = np.exp(np.log(self.envelope) @ _onto(BINS_HZ, sources_hz))

    def sound(self, breath: float) -> Samples:
        """The voice's samples.

        `breath`, from 0 to 1, is the aperiodicity at 1 kHz, and rises above.
        """
        aperiodic = np.minimum(breath ** (1 - (BINS_HZ - 1000) / 7500), 0.999)
        return pyworld.synthesize(
            np.where(self.voiced, self.f0_hz, 0.0),
            np.ascontiguousarray(self.envelope, np.float64),
            np.tile(aperiodic, (len(self.f0_hz), 1)),
            SAMPLE_RATE_HZ,
            1000 / FRAME_RATE_HZ,
        )[: len(self.f0_hz) * HOP_SAMPLES]


def _ripple(bands: Frames) -> Frames:
    own = bands[:, _RIPPLED]
    ripple = own - scipy.ndimage.uniform_filter1d(own, 3, axis=1)
    return ripple / (np.linalg.norm(ripple, axis=1, keepdims=True) + 1e-9)


@cache
def _combs() -> Frames:
    """The ripple that the harmonics of each of `_PITCHES_HZ` leave in the bands."""
    times_s, found = np.arange(12 * HOP_SAMPLES) / SAMPLE_RATE_HZ, np.zeros((0, MEL_BANDS))
    for pitch_hz in _PITCHES_HZ:
        harmonics_hz = pitch_hz * np.arange(1, 2000 // pitch_hz)
        power = 10 ** log_mel(np.cos(2 * np.pi * np.outer(times_s, harmonics_hz)).sum(axis=1))
        mean = power[2:-2].mean(axis=0)
        found = np.vstack([found, np.log10(mean + mean.max() / 100)])
    return _ripple(found)


def _onto(known_hz: Array, wanted_hz: Array) -> Array:
    """(known, wanted), the matrix that interpolates linearly."""
    places = np.interp(wanted_hz, known_hz, np.arange(len(known_hz)))
    return np.maximum(1 - np.abs(np.arange(len(known_hz))[:, None] - places), 0)


def _smoothed(power: Frames, f0_hz: Array) -> Frames:
    """The mean over one harmonic's spacing, as in WORLD's CheapTrick."""
    widths, smooth = np.rint(f0_hz / BINS_HZ[1]).astype(int), np.empty_like(power)
    for width in np.unique(widths):
        # Below the first harmonic a voice has no power, but its vocal tract would pass it.
        own = power[widths == width]
        own[:, :width] = np.maximum(own[:, :width], own[:, [width]] / 2)
        box = np.clip((width + 1) / 2 - np.abs(np.arange(-width, width + 1)), 0, 1)
        smooth[widths == width] = scipy.ndimage.convolve1d(own, box / width, axis=1)
    return smooth
