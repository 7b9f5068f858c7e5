"""Stage: one motion target for every clip."""

from pathlib import Path

from talkmotion.corpus.dataset import dataset_path, save_clips
from talkmotion.corpus.face_targets.base import Material
from talkmotion.corpus.manifest import Corpus
from talkmotion.corpus.split import SPLITS
from talkmotion.corpus.targets import TARGETS


def run(name: str, manifest: Path, tracks: Path, folder: Path) -> None:
    material = Material(Corpus.load(manifest), tracks)
    for split in SPLITS:
        motion = [TARGETS[name](head) for _, head in material.heads(material.corpus.split(split))]
        save_clips(dataset_path(folder, name, split), motion)
