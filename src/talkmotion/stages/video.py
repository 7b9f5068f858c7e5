"""Stage: real and predicted motion side by side on the built-in head, with the sound."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.avatar.lipsync import weights_from_sound
from talkmotion.avatar.render import Renderer
from talkmotion.experiments.spec import HEAD
from talkmotion.media.encode import write_video
from talkmotion.report.drawn.base import FPS, Scene, caption
from talkmotion.speech.frames import FRAME_RATE_HZ, HOP_SAMPLES, SAMPLE_RATE_HZ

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
    panels = {f"Tracked from the {source}": real, "Predicted from speech": predicted}
    write_video(output, _frames(panels, sound), FPS, sound, SAMPLE_RATE_HZ, crf=26)


def _frames(panels: dict[str, Frames], sound: Array) -> Iterator[Array]:
    shown = np.arange(0, len(next(iter(panels.values()))), FRAME_RATE_HZ // FPS)
    mouth = weights_from_sound(sound, shown / FRAME_RATE_HZ)
    renderer = Renderer(*_PANEL_PX)
    captions = np.hstack([caption(text, _PANEL_PX[0]) for text in panels])
    for index, frame in enumerate(shown):
        weights = {name: float(values[index]) for name, values in mouth.items()}
        heads = [renderer.render(np.radians(m[frame]), weights=weights) for m in panels.values()]
        yield np.vstack([captions, np.hstack(heads)])
