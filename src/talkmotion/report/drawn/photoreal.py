"""The true lower face and each run's, side by side on the speaker's footage, with the sound."""

from pathlib import Path

import numpy as np

from talkmotion.media.encode import write_video
from talkmotion.photoreal.video import METADATA, photoreal_frames
from talkmotion.report.drawn.base import FPS, Scene, caption
from talkmotion.speech.frames import SAMPLE_RATE_HZ


def draw(scene: Scene, output: Path) -> None:
    """The true face is rebuilt from its vectors too, so the panels differ by prediction alone."""
    panels = [("True, rebuilt", scene.real), *scene.predicted.items()]
    videos = [photoreal_frames(scene.about, scene.opening(clips), FPS) for _, clips in panels]
    width_px = next(photoreal_frames(scene.about, scene.real[0], FPS)).shape[1]
    captions = np.hstack([caption(label, width_px) for label, _ in panels])
    frames = (np.vstack([captions, np.hstack(faces)]) for faces in zip(*videos, strict=True))
    write_video(output, frames, FPS, scene.opening_sound(), SAMPLE_RATE_HZ, metadata=METADATA)
