"""Stage: the kept clips to the protocol's folds, and the corpus's tables."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from talkmotion.corpus.losses import losses
from talkmotion.corpus.manifest import Corpus
from talkmotion.protocols.dividing import TOO_LITTLE, divide_corpus
from talkmotion.protocols.folds import Place, Protocol
from talkmotion.protocols.settings import SplitSettings
from talkmotion.tsv import source_cell, write_tsv

_log = logging.getLogger(__name__)
_DESCRIPTION = ("speaker", "url", "title", "date", "licence")
_MOST_NAMED = 5


def run(
    kept: Path,
    speakers: Mapping[str, str],
    fixed: Mapping[str, str],
    split_settings: Mapping[str, Any],
    manifest: Path,
    standardise: bool = True,
    each: bool = False,
) -> None:
    """`speakers` and the user's `fixed` splits are by source. The tables go beside `manifest`."""
    corpus, settings = Corpus.load(kept), SplitSettings(**split_settings)
    named = {
        name: replace(r, speaker=speakers.get(name, "")) for name, r in corpus.recordings.items()
    }
    apart = sorted(set(speakers.values())) if each else []
    corpus, protocol = divide_corpus(replace(corpus, recordings=named), settings, fixed, apart)
    corpus = replace(corpus, standardised=standardise and not each and len(corpus.speakers()) > 1)
    corpus.save(manifest)
    protocol.save(manifest)
    _write_tables(corpus, protocol, manifest.parent)
    if fixed and settings.folds > 1:
        _log.warning(
            f"With {settings.folds} folds every clip is tested, so the splits that were given for "
            f'{len(fixed)} of the sources are not followed. Set "split.folds" to 1 to follow them.'
        )
    if protocol.by != settings.by:
        _log.info(f"There are too few sources for {settings.folds} folds, so they are by time.")
    if lost := sorted({speakers[s.source] for s in corpus.rejected if s.reason == TOO_LITTLE}):
        others = f" and {len(lost) - _MOST_NAMED} more" if lost[_MOST_NAMED:] else ""
        _log.warning(
            f"{', '.join(lost[:_MOST_NAMED])}{others}: left out, with too little footage to fill "
            'three splits alone. Add footage, or set "speakers.each" to false.'
        )
    if gaps_s := round(corpus.usable_s - corpus.clips_s):
        _log.info(f"Gaps between splits take {gaps_s} s, which leaves {corpus.clips_s:.0f} s.")
    for loss in losses(corpus):
        _log.warning(loss)
    if corpus.lacks_head:
        _log.warning("Too little is left to learn head motion from, so only the face is learnt.")


def open_fold(manifest: Path, place: Place, output: Path) -> None:
    """Write the corpus as one of several folds sees it."""
    (fold,) = (fold for fold in Protocol.load(manifest).folds if fold.place == place)
    fold.view(Corpus.load(manifest)).save(output)


def _write_tables(corpus: Corpus, protocol: Protocol, folder: Path) -> None:
    tested = {name: place.number or 1 for name, place in protocol.tested_in().items()}
    write_tsv(
        folder / "clips.tsv",
        [
            "clip",
            "source",
            "start_s",
            "end_s",
            "split",
            "face_only",
            "speaker",
            "fold",
            "head_only",
        ],
        [
            [
                *(c.name, source_cell(c.source), c.start_s, c.end_s),
                *(c.split, c.face_only, corpus.speaker(c), tested.get(c.name), c.head_only),
            ]
            for c in corpus.clips
        ],
    )
    write_tsv(
        folder / "folds.tsv",
        ["fold", "clip", "split", "models_of"],
        [
            [fold.place.number or 1, name, split, fold.place.speaker]
            for fold in protocol.folds
            for name, split in fold.splits.items()
        ],
    )
    write_tsv(
        folder / "rejected.tsv",
        ["source", "start_s", "end_s", "reason"],
        [[source_cell(r.source), r.start_s, r.end_s, r.reason] for r in corpus.rejected],
    )
    kept_s = corpus.kept_s()
    fields = ("duration_s", "offset_s", "estimated_offset_s", "offset_sure", *_DESCRIPTION, "key")
    write_tsv(
        folder / "sources.tsv",
        ["source", "kept_s", *fields],
        [
            [source_cell(name), kept_s[name], *(getattr(recording, field) for field in fields)]
            for name, recording in corpus.recordings.items()
        ],
    )
