"""One array for each clip of a split, in one file."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from talkmotion.arrays import Array, Frames, Mask
from talkmotion.corpus.targets import can_convert, convert
from talkmotion.storage import load_arrays, save_arrays


def dataset_path(folder: Path, name: str, split: str) -> Path:
    """Each split has its own file, so that training never opens the test clips."""
    return folder / f"{name}.{split}.npz"


def save_clips(path: Path, clips: Sequence[Frames], silence: Array | None = None) -> None:
    arrays = {
        "frames": np.concatenate(clips, dtype=np.float32) if clips else np.zeros((0, 0)),
        "lengths": np.array([len(clip) for clip in clips], int),
        "silence": np.zeros(0) if silence is None else silence,
    }
    save_arrays(path, "dataset", arrays)


def load_clips(path: Path) -> list[Frames]:
    """A clip that lacks the target has no frames."""
    arrays, _ = load_arrays(path, "dataset")
    return np.split(arrays["frames"], np.cumsum(arrays["lengths"]))[:-1]


def load_silence(path: Path) -> Array:
    """The features of silence, which every file of a feature set carries."""
    return load_arrays(path, "dataset")[0]["silence"]


def load_counted(folder: Path, split: str, frames: str) -> list[Mask]:
    """For each clip, which of its frames count: "all", or the "speaking" ones."""
    clips = load_clips(dataset_path(folder, "activity", split))
    return [(clip[:, 0] > 0) | (frames == "all") for clip in clips]


def save_motion(path: Path, outputs: Mapping[str, Sequence[Frames]]) -> None:
    """A run's head rotation for each test clip, under the name of each output that it has.

    A run that predicts a face target has that prediction too, under the target's name.
    """
    present = {name: clips for name, clips in outputs.items() if clips}
    arrays = {name: np.concatenate(clips, dtype=np.float32) for name, clips in present.items()}
    lengths = [len(clip) for clip in next(iter(present.values()), [])]
    save_arrays(path, "motion", arrays, {"lengths": lengths})


def load_motion(path: Path) -> dict[str, list[Frames]]:
    arrays, header = load_arrays(path, "motion")
    ends = np.cumsum(header["lengths"])
    return {name: np.split(frames, ends)[:-1] for name, frames in arrays.items()}


def load_predictions(path: Path, target: str) -> list[Frames]:
    """From a file of `save_motion`. A clip that the run could not predict has no frames."""
    motion = load_motion(path)
    own = next((name for name in motion if can_convert(name, target)), None)
    return [convert(clip, own, target) for clip in motion[own]] if own else motion["prediction"]
