"""One array for each clip of a split, in one file."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array, Frames, Mask
from talkmotion.corpus.manifest import Clip
from talkmotion.corpus.measured import Measured, extent_of
from talkmotion.protocols.standardise import Scaling, Standard
from talkmotion.storage import load_arrays, save_arrays

MOUTH = "mouth_opening"
"""The dataset of `targets.mouth_opening`."""


@dataclass(frozen=True)
class Dataset:
    clips: list[Frames]
    """As measured."""
    standard: Standard | None = None
    """None for one speaker, and for values that are alike for everyone, such as phones."""
    names: list[str] | None = None
    """The clips' own, if the file tells them."""

    def standardised(self) -> list[Frames]:
        """Each clip as the typical speaker would have it."""
        if self.standard is None:
            return self.clips
        return [own.apply(c) for own, c in zip(self.standard.scalings, self.clips, strict=True)]

    def restored(self, clips: Sequence[Frames]) -> list[Frames]:
        """Predictions for the typical speaker, in the measure of each clip's own."""
        if self.standard is None or not clips:
            return list(clips)
        return [own.undo(c) for own, c in zip(self.standard.scalings, clips, strict=True)]


def dataset_path(folder: Path, name: str, split: str) -> Path:
    """Each split has its own file, so that training never opens the test clips."""
    return folder / f"{name}.{split}.npz"


def save_clips(
    path: Path,
    clips: Sequence[Frames],
    silence: Array | None = None,
    standard: Standard | None = None,
    names: Sequence[str] | None = None,
) -> None:
    """The frames are stored as measured, with `standard` beside them."""
    arrays = {
        "frames": np.concatenate(clips, dtype=np.float32) if clips else np.zeros((0, 0)),
        "lengths": np.array([len(clip) for clip in clips], int),
    }
    save_arrays(path, "dataset", arrays | _fitted(silence, standard), {"names": names})


def save_pointers(
    path: Path, clips: Sequence[Clip], measured: Measured, standard: Standard | None
) -> None:
    """As `save_clips`, but the frames stay where they were measured, so that folds share them."""
    header = {
        "names": [clip.name for clip in clips],
        "measured": Path(os.path.relpath(measured.path, path.parent)).as_posix(),
        "extents": list(map(extent_of, clips)),
    }
    save_arrays(path, "dataset", _fitted(measured.silence, standard), header)


def _fitted(silence: Array | None, standard: Standard | None) -> dict[str, Array]:
    arrays = {"silence": np.zeros(0) if silence is None else silence}
    if standard:
        arrays["typical"] = standard.typical
        arrays["scalings"] = np.array([[own.gain, own.shift] for own in standard.scalings])
    return arrays


def load_clips(path: Path) -> list[Frames]:
    """A clip that lacks the target has no frames."""
    return load_dataset(path).clips


def load_dataset(path: Path) -> Dataset:
    arrays, header = load_arrays(path, "dataset")
    if "measured" in header:
        measured = Measured(Path(os.path.normpath(path.parent / header["measured"])))
        clips = list(map(measured.frames, header["extents"]))
    else:
        clips = np.split(arrays["frames"], np.cumsum(arrays["lengths"]))[:-1]
    standard = None
    if "typical" in arrays:
        standard = Standard(arrays["typical"], [Scaling(*own) for own in arrays["scalings"]])
    return Dataset(clips, standard, header.get("names"))


def load_typical(path: Path) -> Array | None:
    """`Standard.typical`, if the clips are standardised."""
    return load_arrays(path, "dataset")[0].get("typical")


def load_silence(path: Path) -> Array:
    """The features of silence, which every file of a feature set carries."""
    return load_arrays(path, "dataset")[0]["silence"]


def load_counted(folder: Path, split: str, frames: str) -> list[Mask]:
    """For each clip, which of its frames count: "all", or the "speaking" ones."""
    clips = load_clips(dataset_path(folder, "activity", split))
    return [(clip[:, 0] > 0) | (frames == "all") for clip in clips]
