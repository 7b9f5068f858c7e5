"""What each blind video shows. Ratings mean nothing without it, so it is kept beside them."""

import hashlib
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from talkmotion.drawing.scene import Scene
from talkmotion.errors import TalkmotionError
from talkmotion.storage import load_json, save_json
from talkmotion.study.design import KEYS, TESTS


@dataclass(frozen=True)
class Trial:
    """One screen of the page: one excerpt of speech, animated by every system."""

    source: str
    start_s: float
    end_s: float
    videos: dict[str, list[str]]
    """By each video's blind name, the systems that it shows from left to right."""


@dataclass(frozen=True)
class Key:
    stimuli: str
    """Names this set of videos. The same models and excerpts always get the same name."""
    paper: str
    date: str
    synthetic: bool
    predictions: str
    """The `fingerprint` of the scene."""
    groups: list[list[Trial]]
    """A participant sees the trials of one group."""

    def save(self, ratings: Path) -> None:
        """A key that is already there keeps its date."""
        path = ratings / KEYS / f"{self.paper}-{self.stimuli}.json"
        try:
            Key.load(path)
        except TalkmotionError:
            save_json(path, "study_key", asdict(self))

    @classmethod
    def load(cls, path: Path) -> "Key":
        try:
            content = load_json(path, "study_key")
            content["groups"] = [[Trial(**trial) for trial in group] for group in content["groups"]]
            key = cls(**content)
            shown = {system for systems in key.videos.values() for system in systems}
            if shown and shown <= set(TESTS[key.paper].columns):
                return key
        except (TalkmotionError, OSError, KeyError, TypeError, AttributeError):
            pass
        raise TalkmotionError(
            f"{path}: not a key that this talkmotion can read. Restore it from a copy, or render "
            "the study again from the same models."
        )

    @property
    def videos(self) -> dict[str, list[str]]:
        trials = (trial for group in self.groups for trial in group)
        return {name: systems for trial in trials for name, systems in trial.videos.items()}


def fingerprint(scene: Scene) -> str:
    """Changes when any system's prediction does."""
    digest = hashlib.sha256()
    for label in sorted(scene.predicted):
        for clip in scene.predicted[label]:
            digest.update(np.asarray(clip, "<f4").tobytes())
    return digest.hexdigest()
