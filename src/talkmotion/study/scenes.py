"""The test clips and predictions behind each paper's perceptual test."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from talkmotion.drawing.scene import Scene
from talkmotion.study.design import TESTS


@dataclass(frozen=True)
class Scenes:
    manifest: Path
    tracks: Path
    data: Path
    motions: Mapping[str, Path]
    """The motion.npz of each run that the plan has."""

    def of(self, paper: str) -> Scene | None:
        test = TESTS[paper]
        if not test.runs.keys() <= self.motions.keys():
            return None
        motions = {label: self.motions[run] for run, label in test.runs.items()}
        return Scene.load(self.manifest, self.tracks, {}, self.data, test.target, motions, 0)
