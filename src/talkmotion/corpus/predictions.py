"""What a run predicts for each test clip, in one file."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from talkmotion.arrays import Frames
from talkmotion.motion.conversions import can_convert, convert
from talkmotion.storage import load_arrays, save_arrays


def take_path(folder: Path, fold: int, take: int) -> Path:
    """The file of a run's further takes and folds, both counted from 0, in the run's `takes`."""
    return folder / f"fold{fold}.take{take}.npz"


def save_motion(
    path: Path, outputs: Mapping[str, Sequence[Frames]], names: Sequence[str] | None = None
) -> None:
    """A run's head rotation for each test clip, under the name of each output that it has.

    A run that predicts more than rotation has that prediction too, under the target's name.
    """
    present = {name: clips for name, clips in outputs.items() if clips}
    arrays = {name: np.concatenate(clips, dtype=np.float32) for name, clips in present.items()}
    lengths = [len(clip) for clip in next(iter(present.values()), [])]
    save_arrays(path, "motion", arrays, {"lengths": lengths, "names": names})


def load_motion(path: Path) -> dict[str, list[Frames]]:
    arrays, header = load_arrays(path, "motion")
    ends = np.cumsum(header["lengths"])
    return {name: np.split(frames, ends)[:-1] for name, frames in arrays.items()}


def predicted_clips(path: Path) -> list[str] | None:
    """The names of the clips in a file of `save_motion`, if it tells them."""
    return load_arrays(path, "motion")[1].get("names")


def load_predictions(path: Path, target: str) -> list[Frames]:
    """From a file of `save_motion`. A clip that the run could not predict has no frames."""
    motion = load_motion(path)
    own = next((name for name in motion if can_convert(name, target)), None)
    if own is None:
        return motion.get("prediction", [])
    return [convert(clip, own, target) for clip in motion[own]]
