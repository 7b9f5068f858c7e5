"""What a face target is built from, and what comes of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.clock import FRAME_RATE_HZ
from talkmotion.corpus.manifest import Clip, Corpus
from talkmotion.motion import track_files
from talkmotion.motion.about import About
from talkmotion.motion.track import Track
from talkmotion.targets.head import HeadMotion, head_motion
from talkmotion.vision.landmarks import Landmarks


@dataclass(frozen=True)
class Material:
    corpus: Corpus
    tracks: Path
    videos: Mapping[str, Path] = field(default_factory=dict)
    """By source name, for the sources that were tracked from a video."""
    truths: Mapping[str, Path] = field(default_factory=dict)
    """By source name, for the synthetic speaker."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The section of config.yaml that has the target's name, if there is one."""
    measured: Mapping[str, Array] | None = None
    """What the target's `measure` gave for these clips and maybe others, if it has run."""

    def folder(self, source: str) -> Path:
        return self.tracks / self.corpus.recordings[source].key

    def times_s(self, clip: Clip) -> Array:
        """The times on the track's clock that belong to the clip's frames of sound."""
        sound_s = np.arange(clip.frames.start, clip.frames.stop) / FRAME_RATE_HZ
        return sound_s + self.corpus.recordings[clip.source].offset_s

    def heads(self, clips: Sequence[Clip]) -> Iterator[tuple[Clip, HeadMotion]]:
        """The motion of a clip that serves the face only is exactly zero."""
        for source, own in by_source(clips):
            track = Track.load(self.folder(source) / track_files.TRACK)
            for clip in own:
                times_s = self.times_s(clip)
                if self.corpus.has_head(clip):
                    yield clip, head_motion(track, times_s)
                else:
                    yield clip, HeadMotion(*np.zeros((2, len(times_s), 3)))

    def filmed(self, clips: Sequence[Clip]) -> Iterator[tuple[list[Clip], Track, Landmarks]]:
        """The clips of each source that was tracked from a video, if they show the lips."""
        for source, own in by_source([clip for clip in clips if not clip.head_only]):
            if ((folder := self.folder(source)) / track_files.LANDMARK_INDEX).is_file():
                yield own, Track.load(folder / track_files.TRACK), Landmarks.load(folder)


@dataclass(frozen=True)
class Built:
    frames: dict[str, Frames]
    """By clip name, one row for each of `Material.times_s`. A clip that lacks the target is left
    out, and then takes no part in training or scoring."""
    about: About


def by_source(clips: Sequence[Clip]) -> Iterator[tuple[str, list[Clip]]]:
    for source, own in groupby(clips, lambda clip: clip.source):
        yield source, list(own)
