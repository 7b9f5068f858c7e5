"""Stage: one feature set for every kept clip, once, whatever the protocol."""

from pathlib import Path

from talkmotion.corpus.manifest import Corpus
from talkmotion.corpus.measured import extent_of, save_measured
from talkmotion.corpus.sound import clip_speech
from talkmotion.protocols.dividing import divide_corpus
from talkmotion.protocols.settings import SplitSettings
from talkmotion.speech.feature_sets import extract, silence
from talkmotion.stages import scaling


def measure(name: str, manifest: Path, tracks: Path, output: Path, possible: bool = True) -> None:
    """Features that are not `possible` get a file without clips, and no run is trained on them."""
    if not possible:
        save_measured(output, [], [])
        return
    corpus = Corpus.load(manifest)
    clips = corpus.clips
    if not any(clip.split for clip in clips):
        # A block is a slice of its clip's frames. But those of the default protocol are heard by
        # themselves too, since the frames at their edges decide the last digits of its scores.
        clips = clips + divide_corpus(corpus, SplitSettings())[0].clips
    clips = sorted({extent_of(clip): clip for clip in clips}.values(), key=extent_of)
    frames = (extract(name, speech) for speech in clip_speech(corpus, clips, tracks))
    save_measured(output, clips, frames, silence(name))


def run(name: str, manifest: Path, tracks: Path, folder: Path, possible: bool = True) -> None:
    """This stage and `scaling` in one call, for a program that runs no workflow."""
    with scaling.afterwards(name, manifest, folder) as measured:
        measure(name, manifest, tracks, measured, possible)
