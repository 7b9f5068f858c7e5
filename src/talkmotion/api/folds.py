"""Each clip's features and motion, by fold, for training code of your own."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from talkmotion.arrays import Frames
from talkmotion.errors import TalkmotionError
from talkmotion.protocols.dataset import Dataset, dataset_path, load_dataset
from talkmotion.protocols.folds import Fold
from talkmotion.schema import unknown
from talkmotion.source import SPLITS
from talkmotion.targets.registry import REGISTRY


@dataclass(frozen=True)
class ClipData:
    """It unpacks as `clip, features, motion`."""

    clip: str
    """Its name in corpus/clips.tsv."""
    features: Frames
    motion: Frames
    """Both are (frames, values), at 100 frames a second."""

    def __iter__(self) -> Iterator[str | Frames]:
        return iter((self.clip, self.features, self.motion))


@dataclass(frozen=True)
class FoldData:
    number: int
    """From 1."""
    speaker: str
    """Empty unless each speaker has folds of their own."""
    train: list[ClipData]
    validation: list[ClipData]
    test: list[ClipData]


def read_fold(results: Path, fold: Fold, features: str, target: str, scaled: bool) -> FoldData:
    """The clips that have the target."""
    if target not in REGISTRY:
        raise unknown("target", target, REGISTRY, "folds")
    splits = []
    for split in SPLITS:
        sides = [current_dataset(results, fold, name, split) for name in (features, target)]
        arrays = [side.standardised() if scaled else side.clips for side in sides]
        clips = map(ClipData, getattr(fold, split), *arrays)
        splits.append([clip for clip in clips if len(clip.motion)])
    return FoldData(fold.place.number or 1, fold.place.speaker, *splits)


def current_dataset(results: Path, fold: Fold, name: str, split: str) -> Dataset:
    """One that is of the fold's very clips."""
    path, names = dataset_path(fold.place.data(results), name, split), getattr(fold, split)
    cure = f'Run "talkmotion run results/data/{name}.ready".'
    if not path.is_file():
        raise TalkmotionError(f'{path}: "{name}" has not been made for these folds. {cure}')
    dataset = load_dataset(path)
    if len(dataset.clips) != len(names) or dataset.names not in (None, names):
        raise TalkmotionError(f"{path}: it is of an earlier corpus, or of other folds. {cure}")
    return dataset
