"""A video of the built-in head, with the sound."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array, Sound
from talkmotion.avatar.head import target_names
from talkmotion.avatar.render import Renderer
from talkmotion.export.output import require_playable
from talkmotion.media.encode import write_video
from talkmotion.motion.animation import Animation
from talkmotion.progress import with_progress

_SIZE_PX = (640, 480)


def write(path: Path, animation: Animation, sound: Sound, sample_rate_hz: int) -> None:
    require_playable(path, animation)
    frames = with_progress(head_frames(animation, _SIZE_PX), "Drawing", len(animation.rotation_rad))
    write_video(path, frames, animation.fps, sound, sample_rate_hz)


def head_frames(animation: Animation, size_px: tuple[int, int]) -> Iterator[Array]:
    """RGB pictures of this width and height. Weights that the head lacks are passed over."""
    renderer, known = Renderer(*size_px), target_names()
    weights = {name: np.clip(w, 0, 1) for name, w in animation.weights.items() if name in known}
    for index, rotation_rad in enumerate(animation.rotation_rad):
        yield renderer.render(
            rotation_rad, weights={n: float(w[index]) for n, w in weights.items()}
        )
