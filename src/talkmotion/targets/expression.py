"""ARKit's 52 weights: measured from a video's landmarks, or as Live Link Face recorded them."""

from collections.abc import Iterator

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.corpus.manifest import Clip
from talkmotion.motion import track_files
from talkmotion.motion.about import About
from talkmotion.motion.arkit import SHAPES
from talkmotion.motion.weights import Weights
from talkmotion.targets.base import Built, Material, by_source
from talkmotion.targets.head import frames_within
from talkmotion.vision.expression import MEASURED, Calibration, lengths_mm
from talkmotion.vision.landmarks import blocks
from talkmotion.vision.pose import reference_shape
from talkmotion.vision.smoothing import smooth

_REFERENCE_FRAMES = 50
_BROWS = np.array([name.startswith("brow") for name in SHAPES])
_BROW_HZ = 4.0

Timed = dict[Clip, tuple[Array, Frames]]
"""For each clip, the times of the frames that show the face, and a row for each."""


def measure(material: Material) -> dict[str, Array]:
    """For each filmed clip, the times of its frames and the face's lengths in them."""
    return {
        f"{clip.name}/{part}": values
        for clip, both in _measured(material)
        for part, values in zip(("times_s", "lengths_mm"), both, strict=True)
    }


def build(material: Material) -> Built:
    recorded = dict(_recorded(material))
    known = measure(material) if material.measured is None else material.measured
    lengths = {
        clip: (known[f"{clip.name}/times_s"], known[f"{clip.name}/lengths_mm"])
        for clip in material.corpus.clips
        if f"{clip.name}/times_s" in known
    }
    measured = _calibrated(lengths)
    frames = {}
    for clip, (times_s, weights) in (recorded | measured).items():
        wanted_s = np.clip(material.times_s(clip), times_s[0], times_s[-1])
        even = smooth(times_s, weights, wanted_s, 0)
        if clip in measured:
            even[:, _BROWS] = smooth(times_s, weights[:, _BROWS], wanted_s, _BROW_HZ)
        frames[clip.name] = np.clip(even, 0, 1).astype(np.float32)
    note = f"Video gives {len(MEASURED)} of the {len(SHAPES)} weights; the others stay zero."
    return Built(frames, About(list(SHAPES), "weight", notes=[note] if measured else []))


def _calibrated(lengths: Timed) -> Timed:
    training = [rows for clip, (_, rows) in lengths.items() if clip.split == "train"]
    if not training:
        return {}
    calibration = Calibration.fit(training)
    return {
        clip: (times_s, calibration.weights(rows, len(times_s) / clip.duration_s))
        for clip, (times_s, rows) in lengths.items()
    }


def _recorded(material: Material) -> Iterator[tuple[Clip, tuple[Array, Frames]]]:
    for source, clips in by_source(material.corpus.clips):
        if (path := material.folder(source) / track_files.WEIGHTS).is_file():
            take = Weights.load(path)
            known = np.asarray(np.isfinite(take.weights).all(axis=1))
            for clip in clips:
                if len(frames := frames_within(take.times_s, known, material.times_s(clip))):
                    yield clip, (take.times_s[frames], take.weights[frames])


def _measured(material: Material) -> Iterator[tuple[Clip, tuple[Array, Frames]]]:
    for clips, track, landmarks in material.filmed(material.corpus.clips):
        for clip in clips:
            frames = frames_within(track.times_s, landmarks.records >= 0, material.times_s(clip))
            if len(frames):
                reference = reference_shape(landmarks.sample(frames, _REFERENCE_FRAMES))
                rows = [lengths_mm(landmarks.points(at), reference) for at in blocks(frames)]
                yield clip, (track.times_s[frames], np.vstack(rows))
