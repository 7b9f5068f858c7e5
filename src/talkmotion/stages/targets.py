"""Stage: one head target for every clip. A clip without head motion gets no frames."""

from pathlib import Path

from talkmotion.corpus.manifest import Corpus
from talkmotion.corpus.measured import save_measured
from talkmotion.protocols.dataset import MOUTH
from talkmotion.stages import scaling
from talkmotion.targets.base import Material
from talkmotion.targets.head import TARGETS, WITH_POSITION
from talkmotion.targets.mouth_opening import mouth_openings


def measure(name: str, manifest: Path, tracks: Path, output: Path) -> None:
    corpus = Corpus.load(manifest)
    material = Material(corpus, tracks)
    if name == MOUTH:
        frames = mouth_openings(material, corpus.clips)
    else:
        serves = corpus.has_position if name in WITH_POSITION else corpus.has_head
        frames = (
            TARGETS[name](head)[: None if serves(clip) else 0]
            for clip, head in material.heads(corpus.clips)
        )
    save_measured(output, corpus.clips, frames)


def run(name: str, manifest: Path, tracks: Path, folder: Path) -> None:
    """This stage and `scaling` in one call, for a program that runs no workflow."""
    with scaling.afterwards(name, manifest, folder) as measured:
        measure(name, manifest, tracks, measured)
