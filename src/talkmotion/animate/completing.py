"""A whole head from a model that moves a part of it. The rest follows the sound by rule."""

from pkgutil import resolve_name

import numpy as np
import scipy

from talkmotion.arrays import Array, Frames, Sound
from talkmotion.avatar.lipsync import weights_from_sound
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.experiments.spec import HEAD
from talkmotion.models.trained import Trained
from talkmotion.motion.animation import Animation
from talkmotion.motion.arkit import SHAPES
from talkmotion.motion.blinks import blinks
from talkmotion.motion.conversions import can_convert, convert
from talkmotion.speech.activity import voice_activity
from talkmotion.targets.registry import REGISTRY

# Clips hold little silence, so what a model makes of a long one means nothing.
_HEAD_TRUSTED_S, _MOUTH_TRUSTED_S = 0.75, 0.25
_IDLE_DEG, _IDLE_KNOT_S = 0.4, 1.5


def parts_of(trained: Trained, frames: Frames) -> dict[str, Array]:
    """The pitch, yaw and roll in degrees under "head", and each weight that the model moves."""
    target, about, parts = trained.target, trained.about, {}
    if can_convert(target, HEAD):
        parts["head"] = convert(frames, target, HEAD)
    if target in REGISTRY and REGISTRY[target].weights:
        parts |= resolve_name(REGISTRY[target].weights)(frames, about)
    elif can_convert(target, "expression"):
        parts |= dict(zip(SHAPES, convert(frames, target, "expression").T, strict=True))
    return parts


def completed(parts: dict[str, Array], sound: Sound, fps: float, seed: int) -> Animation:
    """In silence the lips close and the head idles. `parts` are already at `fps`."""
    times_s = np.arange(len(next(iter(parts.values())))) / fps
    speaking, moved = voice_activity(sound), {k: v for k, v in parts.items() if k != "head"}

    def trust(reach_s: float) -> Array:
        reach = round(reach_s * FRAME_RATE_HZ)
        near = scipy.ndimage.maximum_filter1d(speaking.astype(np.float32), 3 * reach)
        eased = scipy.ndimage.gaussian_filter1d(near, reach / 4)
        return np.interp(times_s * FRAME_RATE_HZ, np.arange(len(eased)), eased)

    head_deg = _idle_deg(times_s, seed)
    if "head" in parts:
        head_deg += trust(_HEAD_TRUSTED_S)[:, None] * (parts["head"] - head_deg)
    if any(weight.any() for weight in moved.values()):
        talking, lids = trust(_MOUTH_TRUSTED_S), blinks(times_s, seed)
        weights = {name: talking * weight.clip(0, 1) for name, weight in moved.items()}
        weights |= {"eyeBlinkLeft": lids, "eyeBlinkRight": lids}
    else:
        weights = weights_from_sound(sound, times_s, seed)
    return Animation(fps, np.radians(head_deg), weights)


def _idle_deg(times_s: Array, seed: int) -> Frames:
    knots_s = _IDLE_KNOT_S * np.arange(times_s[-1] // _IDLE_KNOT_S + 4)
    poses = np.random.default_rng([seed, 1]).normal(0, _IDLE_DEG, (len(knots_s), 3))
    return scipy.interpolate.CubicSpline(knots_s, poses, bc_type="clamped")(times_s)
