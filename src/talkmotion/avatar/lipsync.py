"""A plausible mouth for any speech, from its loudness and spectrum. No model is involved."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from talkmotion.arrays import Array, Sound
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.motion.blinks import blinks
from talkmotion.motion.ramps import ramp
from talkmotion.speech.activity import voice_activity
from talkmotion.speech.frames import blockwise
from talkmotion.speech.spectral import fbank

# Mel bands that hold a close vowel's first formant, an open vowel's, a front vowel's second
# formant, and the hiss of a fricative.
_BANDS = (slice(1, 5), slice(5, 12), slice(12, 19), slice(20, 26))
_SMOOTHING_FRAMES = 2.5
_LEAD_S = 0.02
_RESTING_SMILE = 0.3


def weights_from_sound(sound_16k: Sound, times_s: Array, seed: int = 0) -> dict[str, Array]:
    """Morph weights at each time. The mouth is shut in silence and beyond the sound's ends."""
    times_s = np.asarray(times_s, float)

    def sampled(track: Array) -> Array:
        smooth = gaussian_filter1d(track, _SMOOTHING_FRAMES)
        frames = (times_s + _LEAD_S) * FRAME_RATE_HZ
        return np.interp(frames, np.arange(len(smooth)), smooth, left=0, right=0)

    jaw, rounded, spread, teeth = (sampled(track) for track in _mouth(sound_16k))
    both_sides = {
        "mouthSmile": _RESTING_SMILE * (1 - rounded),
        "mouthStretch": 0.3 * spread,
        "mouthUpperUp": 0.35 * teeth + 0.3 * jaw,
        "mouthLowerDown": 0.5 * teeth,
        "eyeBlink": blinks(times_s, seed),
    }
    weights = {"jawOpen": jaw, "mouthFunnel": 0.45 * rounded, "mouthPucker": 0.35 * rounded}
    return weights | {n + side: w for n, w in both_sides.items() for side in ("Left", "Right")}


def _mouth(sound: Sound) -> Array:
    """Jaw opening, rounding, spreading and baring of the teeth, as (4, frames)."""
    speaking = voice_activity(sound)
    if not speaking.any():
        return np.zeros((4, 1))
    power = np.exp(blockwise(fbank, sound))
    low, middle, high, hiss = (10 * np.log10(power[:, band].sum(axis=1)) for band in _BANDS)

    def relative(level_db: Array) -> Array:
        """Against this recording's loud speech, so that gain and microphone do not matter."""
        return level_db - np.percentile(level_db[speaking], 90)

    low, middle, high, hiss = relative(low), relative(middle), relative(high), relative(hiss)
    voiced = ramp(np.maximum(low, middle), -24, -6) * speaking
    jaw = voiced * (0.12 + 0.5 * ramp(middle, -22, 4))
    rounded = voiced * ramp(np.maximum(low, middle) - high, 8, 22)
    spread = voiced * ramp(high - middle, 0, 14)
    teeth = ramp(hiss - low, 0, 20) * ramp(hiss, -25, -8) * speaking
    return np.stack([jaw, rounded, spread, np.maximum(teeth, 0.5 * spread)])
