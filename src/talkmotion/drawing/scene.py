"""What a figure is drawn from."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from talkmotion.arrays import Array, Frames, Samples
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.corpus.manifest import Clip, Corpus
from talkmotion.corpus.predictions import load_predictions
from talkmotion.corpus.sound import clip_speech
from talkmotion.motion.about import About, load_about
from talkmotion.protocols.dataset import dataset_path, load_clips

FPS = 25


@dataclass(frozen=True)
class Scene:
    """The test clips that have the figure's target, as parallel lists in the corpus's order."""

    corpus: Corpus
    tracks: Path
    videos: Mapping[str, Path]
    """By source name."""
    about: About
    clips: list[Clip]
    real: list[Frames]
    predicted: dict[str, list[Frames]]
    """By the run's label."""
    length_s: float

    @classmethod
    def load(
        cls,
        manifest: Path,
        tracks: Path,
        videos: Mapping[str, Path],
        data: Path,
        target: str,
        motions: Mapping[str, Path],
        length_s: float,
    ) -> Self:
        """`motions` holds each run's motion.npz under its label."""
        corpus, real = Corpus.load(manifest), load_clips(dataset_path(data, target, "test"))
        runs = {label: load_predictions(path, target) for label, path in motions.items()}
        sides = [real, *runs.values()]
        shown = [i for i in range(len(real)) if all(len(side[i]) for side in sides)]
        test, about = corpus.split("test"), load_about(data, target)
        if target == "performance":
            shown = [i for i in shown if corpus.has_head(test[i])] or shown
        predicted = {label: [clips[i] for i in shown] for label, clips in runs.items()}
        clips, real = [test[i] for i in shown], [real[i] for i in shown]
        return cls(corpus, tracks, videos, about, clips, real, predicted, length_s)

    @property
    def real_label(self) -> str:
        return f"Tracked from the {'synthetic speaker' if self.corpus.synthetic else 'recording'}"

    def opening(self, clips: list[Frames]) -> Frames:
        """The first `length_s` of the clips, end to end: none is picked for looking good."""
        return np.concatenate(clips[: self._count()])[: self._frames()]

    def opening_sound(self) -> Samples:
        """At least as long as the opening, at 16 kHz."""
        speech = clip_speech(self.corpus, self.clips[: self._count()], self.tracks)
        return np.concatenate([clip.sound for clip in speech])

    def _frames(self) -> int:
        return max(round(self.length_s * FRAME_RATE_HZ), FRAME_RATE_HZ)

    def _count(self) -> int:
        return int(np.searchsorted(np.cumsum([len(c) for c in self.real]), self._frames())) + 1


def caption(text: str, width_px: int) -> Array:
    """A strip to stand above a panel of a video."""
    strip = Image.new("RGB", (width_px, 32), "#1f2933")
    font = ImageFont.load_default(17)
    ImageDraw.Draw(strip).text((width_px / 2, 16), text, "white", font, anchor="mm")
    return np.asarray(strip)


def side_by_side(panels: Mapping[str, Iterable[Array]]) -> Iterator[Array]:
    """The frames of videos of one size in a row, each under its label."""
    captions = None
    for row in zip(*panels.values(), strict=True):
        if captions is None:
            captions = np.hstack([caption(label, row[0].shape[1]) for label in panels])
        yield np.vstack([captions, np.hstack(row)])
