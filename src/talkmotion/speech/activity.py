"""Where someone is speaking."""

import numpy as np
import scipy

from talkmotion.arrays import Array, Mask, Sound
from talkmotion.speech.frames import blockwise
from talkmotion.speech.spectral import NEPER_DB, POWER_FLOOR, fbank

SPEECH_BANDS = slice(1, 20)
"""About 100 Hz to 4 kHz: above hum, and present in telephone sound."""

_NEARBY_FRAMES = 301
_SURE_DB, _EDGE_DB = 10.0, 5.0
_BELOW_PEAK_DB = 32.0
_SHORTEST_FRAMES, _CLOSURE_FRAMES = 6, 15


def speech_level_db(sound: Sound) -> Array:
    """Power in the speech band for each frame, smoothed over 30 ms."""
    power = blockwise(lambda block: np.exp(fbank(block)[:, SPEECH_BANDS]).sum(axis=1), sound)
    smooth = scipy.ndimage.uniform_filter1d(power.astype(np.float64), 3)
    return NEPER_DB * np.log(np.maximum(smooth, POWER_FLOOR))


def voice_activity(sound: Sound) -> Mask:
    """True for each 10 ms frame of speech.

    Speech rises and falls with every syllable, so it stands well above the quietest moment
    nearby. Hum, hiss and held tones do not, however loud they are. Music with a beat can pass.
    """
    if len(sound) == 0:
        return np.zeros(0, bool)
    level = speech_level_db(sound)
    floor = scipy.ndimage.minimum_filter1d(level, _NEARBY_FRAMES)
    peak = scipy.ndimage.maximum_filter1d(level, _NEARBY_FRAMES)
    audible = level > peak - _BELOW_PEAK_DB
    sure = scipy.ndimage.binary_opening(
        audible & (level > floor + _SURE_DB), np.ones(_SHORTEST_FRAMES)
    )
    speaking = scipy.ndimage.binary_propagation(sure, mask=audible & (level > floor + _EDGE_DB))
    # The closure of a stop consonant is silent but is still speech.
    return speaking | scipy.ndimage.binary_closing(speaking, np.ones(_CLOSURE_FRAMES))
