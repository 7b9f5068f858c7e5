"""Stage: real and predicted motion side by side on the built-in head, with the sound."""

from pathlib import Path

import numpy as np

from talkmotion.experiments.spec import HEAD
from talkmotion.media.encode import write_video
from talkmotion.report.drawn.base import FPS, Scene, caption
from talkmotion.report.drawn.head import turning_head
from talkmotion.speech.frames import HOP_SAMPLES, SAMPLE_RATE_HZ

_PANEL_PX = (400, 340)


def run(
    motion: Path, manifest: Path, tracks: Path, data: Path, length_s: float, output: Path
) -> None:
    """Shows the test clips from the first on: none is picked for looking good."""
    scene = Scene.load(manifest, tracks, {}, data, HEAD, {"": motion}, length_s)
    real, predicted = (
        scene.opening([clip - clip.mean(axis=0) for clip in side])
        for side in (scene.real, scene.predicted[""])
    )
    sound = scene.opening_sound()[: len(real) * HOP_SAMPLES]
    source = "synthetic speaker" if scene.corpus.synthetic else "recording"
    titles = (f"Tracked from the {source}", "Predicted from speech")
    captions = np.hstack([caption(text, _PANEL_PX[0]) for text in titles])
    sides = [turning_head(motion, sound, _PANEL_PX) for motion in (real, predicted)]
    frames = (np.vstack([captions, np.hstack(heads)]) for heads in zip(*sides, strict=True))
    write_video(output, frames, FPS, sound, SAMPLE_RATE_HZ, crf=26)
