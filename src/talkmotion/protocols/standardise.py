"""Give every speaker the mean and the spread of the typical training speaker.

The values keep their units, so a model still predicts degrees, and silence stays near silence.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from talkmotion.arrays import Array, Frames
from talkmotion.source import SPLITS

TYPICAL_SPEECH = "typical_speech"
"""Where a model's `About.arrays` hold `Standard.typical` of its features, if they had one."""

# A few words say little about a voice, so everyone counts as typical for this many more frames.
_TYPICAL_FRAMES = 200
# A head that is all but still would otherwise have the tracker's noise blown up.
_MOST_GAIN = 4.0


@dataclass(frozen=True)
class Scaling:
    """From one speaker's values to the typical speaker's."""

    gain: Array
    shift: Array

    def apply(self, frames: Frames) -> Frames:
        return (frames * self.gain + self.shift).astype(np.float32) if len(frames) else frames

    def undo(self, frames: Frames) -> Frames:
        return ((frames - self.shift) / self.gain).astype(np.float32) if len(frames) else frames


@dataclass(frozen=True)
class Standard:
    """The scaling of each clip of a split."""

    typical: Array
    """(2, values) the mean and the standard deviation that all speakers are brought to."""
    scalings: list[Scaling]


def sums_of(clips: Iterable[Frames], values: int) -> Array:
    """(3, values) the count, the sum and the sum of squares."""
    sums = np.zeros((3, values))
    for clip in filter(len, clips):
        sums[0] += len(clip)
        sums[1:] += clip.sum(axis=0, dtype=float), np.square(clip, dtype=float).sum(axis=0)
    return sums


def scaling_to(typical: Array, sums: Array) -> Scaling:
    """For the speaker whose frames have these `sums_of`. With no frames, nothing changes."""
    mean, deviation = _moments(sums)
    trust = sums[0] / (sums[0] + _TYPICAL_FRAMES)
    mean = trust * mean + (1 - trust) * typical[0]
    deviation = np.sqrt(trust * deviation**2 + (1 - trust) * typical[1] ** 2)
    gain = np.divide(typical[1], deviation, out=np.ones_like(mean), where=typical[1] > 0)
    gain = gain.clip(1 / _MOST_GAIN, _MOST_GAIN)
    return Scaling(gain, typical[0] - gain * mean)


class Standardiser:
    """Takes the splits in the order of `SPLITS`, and measures a speaker in the first that has them.

    So nothing of a later split reaches an earlier one.
    """

    def __init__(self) -> None:
        self._typical = np.zeros((2, 0))
        self._known: dict[str, Scaling] = {}

    def of(self, split: str, speakers: Sequence[str], clips: Iterable[Frames]) -> Standard | None:
        """`clips` has the frames to measure. None if the training clips had none."""
        measured = defaultdict(list)
        for speaker, clip in zip(speakers, clips, strict=True):
            if len(clip) and speaker not in self._known:
                measured[speaker].append(sums_of([clip], clip.shape[1]))
        sums = {speaker: np.sum(own, axis=0) for speaker, own in measured.items()}
        if split == SPLITS[0] and sums:
            self._typical = _typical(sums)
        if not self._typical.size:
            return None
        self._known |= {speaker: scaling_to(self._typical, own) for speaker, own in sums.items()}
        unchanged = scaling_to(self._typical, sums_of([], self._typical.shape[1]))
        return Standard(self._typical, [self._known.get(name, unchanged) for name in speakers])


def _typical(sums: Mapping[str, Array]) -> Array:
    counts = [own[0, 0] for own in sums.values()]
    return np.average([_moments(own) for own in sums.values()], axis=0, weights=counts)


def _moments(sums: Array) -> Array:
    mean, power = sums[1:] / np.maximum(sums[0], 1)
    return np.stack([mean, np.sqrt(np.maximum(power - mean**2, 0))])
