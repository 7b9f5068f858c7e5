"""Stage: stop with one sentence when the corpus is too small to train on."""

from pathlib import Path

from talkmotion.corpus.manifest import Corpus
from talkmotion.errors import TalkmotionError
from talkmotion.protocols.dividing import TOO_LITTLE
from talkmotion.protocols.folds import Protocol
from talkmotion.source import SPLITS
from talkmotion.storage import save_json


def run(manifest: Path, min_usable_s: float, output: Path) -> None:
    corpus, protocol = Corpus.load(manifest), Protocol.load(manifest)
    usable_s = corpus.usable_s
    if not corpus.clips and any(span.reason == TOO_LITTLE for span in corpus.rejected):
        raise TalkmotionError(
            "No speaker has enough footage to fill three splits alone. Add footage, or set "
            '"speakers.each" to false.'
        )
    if usable_s < min_usable_s or not corpus.clips:
        raise TalkmotionError(
            f"Only {int(usable_s)} s of usable footage; training needs {min_usable_s:g} s. "
            f"{manifest.with_name('rejected.tsv')} says what was dropped and why, and "
            f"{manifest.with_name('review.html')} shows it."
        )
    shared = [fold for fold in protocol.folds if not fold.place.speaker]
    if empty := [split for split in SPLITS for fold in shared if not getattr(fold, split)]:
        raise TalkmotionError(_too_few(corpus, protocol.count, empty[0]))
    save_json(output, "gate", {"usable_s": usable_s})


def _too_few(corpus: Corpus, folds: int, split: str) -> str:
    speakers = f"{len(corpus.speakers())} have usable footage"
    if folds > 1 and corpus.split_by == "speaker":
        return (
            f"There are too few speakers for {folds} folds: {speakers}. Add speakers, lower "
            '"split.folds", or set "split.by" to time.'
        )
    if folds > 1:
        return (
            f'There is too little footage for {folds} folds. Add sources, or lower "split.folds".'
        )
    if corpus.split_by == "speaker":
        return (
            f'No speaker is left for the "{split}" split: {speakers}. Add speakers, name that '
            'split for one in the sheet, or set "split.by" to source.'
        )
    return (
        f'No footage is left for the "{split}" split. Add sources, or name that split for one of '
        "them in the sheet."
    )
