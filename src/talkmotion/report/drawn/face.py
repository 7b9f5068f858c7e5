"""Tracked and sampled performances side by side on the built-in head."""

from pathlib import Path

import numpy as np

from talkmotion.arkit import SHAPES
from talkmotion.arrays import Frames
from talkmotion.export.animation import Animation
from talkmotion.export.mp4 import head_frames
from talkmotion.media.encode import write_video
from talkmotion.report.drawn.base import FPS, Scene, caption
from talkmotion.speech.frames import FRAME_RATE_HZ, SAMPLE_RATE_HZ

_PANEL_PX = (400, 340)


def draw(scene: Scene, output: Path) -> None:
    source = "synthetic speaker" if scene.corpus.synthetic else "recording"
    sides = {f"Tracked from the {source}": scene.real, **scene.predicted}
    captions = np.hstack([caption(label, _PANEL_PX[0]) for label in sides])
    heads = [head_frames(_animation(scene.opening(clips)), _PANEL_PX) for clips in sides.values()]
    frames = (np.vstack([captions, np.hstack(row)]) for row in zip(*heads, strict=True))
    write_video(output, frames, FPS, scene.opening_sound(), SAMPLE_RATE_HZ, crf=26)


def _animation(performance: Frames) -> Animation:
    shown = performance[:: FRAME_RATE_HZ // FPS]
    weights = dict(zip(SHAPES, shown[:, 3:].clip(0, 1).T, strict=True))
    return Animation(FPS, np.radians(shown[:, :3]), weights)
