"""Tracked and sampled performances side by side on the built-in head."""

from pathlib import Path

import numpy as np

from talkmotion.arrays import Frames
from talkmotion.clock import FRAME_RATE_HZ, SAMPLE_RATE_HZ
from talkmotion.drawing.scene import FPS, Scene, side_by_side
from talkmotion.export.mp4 import head_frames
from talkmotion.media.encode import write_video
from talkmotion.motion.animation import Animation
from talkmotion.motion.arkit import SHAPES

_PANEL_PX = (400, 340)


def draw(scene: Scene, output: Path) -> None:
    sides = {scene.real_label: scene.real, **scene.predicted}
    takes = {label: _animation(scene.opening(clips)) for label, clips in sides.items()}
    frames = side_by_side({label: head_frames(take, _PANEL_PX) for label, take in takes.items()})
    write_video(output, frames, FPS, scene.opening_sound(), SAMPLE_RATE_HZ, crf=26)


def _animation(performance: Frames) -> Animation:
    shown = performance[:: FRAME_RATE_HZ // FPS]
    weights = dict(zip(SHAPES, shown[:, 3:].clip(0, 1).T, strict=True))
    return Animation(FPS, np.radians(shown[:, :3]), weights)
