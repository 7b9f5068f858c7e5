"""What every exporter does around its own work."""

import math
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.motion.animation import Animation
from talkmotion.storage import written

__all__ = ["require_playable", "written"]


def require_playable(path: Path, animation: Animation) -> None:
    if fault := _fault(animation):
        raise TalkmotionError(
            f"{path}: cannot export an animation {fault}. Give a positive frame rate and at least "
            "one frame, with three finite angles and one finite value of each weight a frame."
        )


def _fault(animation: Animation) -> str | None:
    if not 0 < animation.fps < math.inf:
        return f"at {animation.fps} frames a second"
    if not len(animation):
        return "that has no frames"
    parts: dict[str, tuple[Array, tuple[int, ...]]] = {}
    parts["the rotation"] = animation.rotation_rad, (len(animation), 3)
    parts |= {f'"{name}"': (w, (len(animation),)) for name, w in animation.weights.items()}
    parts |= {f'viseme "{n}"': (w, (len(animation),)) for n, w in animation.visemes.items()}
    for name, (values, shape) in parts.items():
        if np.shape(values) != shape:
            return f"in which {name} has the shape {np.shape(values)}, not {shape}"
        if not np.isfinite(values).all():
            return (
                f"in which {name} is not finite at frame {np.argwhere(~np.isfinite(values))[0, 0]}"
            )
    return None
