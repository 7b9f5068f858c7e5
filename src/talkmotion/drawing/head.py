"""Head motion on the built-in head."""

from collections.abc import Iterator

import numpy as np

from talkmotion.arrays import Array, Frames, Samples
from talkmotion.avatar.lipsync import weights_from_sound
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.drawing.scene import FPS
from talkmotion.export.mp4 import head_frames
from talkmotion.motion.animation import Animation


def turning_head(rotation_deg: Frames, sound: Samples, size_px: tuple[int, int]) -> Iterator[Array]:
    """Lips and blinks come from the sound alone, so only the head's motion tells systems apart."""
    shown = np.arange(0, len(rotation_deg), FRAME_RATE_HZ // FPS)
    rotation_rad = np.radians(rotation_deg - rotation_deg.mean(axis=0))[shown]
    weights = weights_from_sound(sound, shown / FRAME_RATE_HZ)
    return head_frames(Animation(FPS, rotation_rad, weights), size_px)
