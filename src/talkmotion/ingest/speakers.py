"""Who speaks in each source, and the choice among the speakers."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from talkmotion.errors import TalkmotionError
from talkmotion.ingest.catalogue import Catalogue
from talkmotion.ingest.sheet_cells import is_url
from talkmotion.schema import unknown
from talkmotion.source import SPLITS, Source

_NOT_CHOSEN = 'its speaker is not among "speakers.only"'
_FEWEST_TO_SPLIT = 3
_SPLIT_FOLDERS = {*SPLITS, "training", "pretrain", "trainval", "val", "valid", "dev", "eval"}


@dataclass(frozen=True)
class SpeakerSettings:
    """The `speakers:` section of the config."""

    only: Sequence[str] = ()
    folder_depth: int | None = None
    standardise: bool = True
    each: bool = False


def with_speakers(
    catalogue: Catalogue,
    settings: SpeakerSettings,
    split_by: str,
    complete: bool = True,
    folds: int = 1,
) -> Catalogue:
    """The chosen speakers' sources, each with its speaker's name in one spelling.

    A catalogue is not `complete` while downloads may still add to it.
    """
    depth = settings.folder_depth
    if depth is None:
        needed = settings.only or settings.each or split_by != "source"
        depth = _first_difference(catalogue.sources) if needed else 0
    spellings: dict[str, str] = {}
    sources = []
    for source in catalogue.sources:
        name = source.speaker.strip() or _folder(source, depth)
        sources.append(replace(source, speaker=spellings.setdefault(_folded(name), name)))
    chosen = {_folded(name) for name in settings.only}
    for name in settings.only if complete else ():
        if _folded(name) not in spellings:
            raise unknown("speaker", name, filter(None, spellings.values()), "speakers.only")
    left_out = {s.name for s in sources if chosen and _folded(s.speaker) not in chosen}
    sources = [source for source in sources if source.name not in left_out]
    if settings.each and split_by == "speaker":
        raise TalkmotionError(
            '"speakers.each" tests each speaker\'s models on that speaker, and "split.by: speaker" '
            'on others. Set "split.by" to source or time.'
        )
    if settings.each and complete:
        _check_named(sources, "speakers.each")
    if split_by == "speaker" and complete:
        _check_splittable(sources, folds)
    skipped = sorted([*catalogue.skipped, *((name, _NOT_CHOSEN) for name in left_out)])
    return replace(catalogue, sources=sources, skipped=skipped)


def _check_named(sources: Sequence[Source], setting: str) -> None:
    if unnamed := [source.name for source in sources if not source.speaker]:
        others = f" and {len(unnamed) - 1} more" if unnamed[1:] else ""
        raise TalkmotionError(
            f'{unnamed[0]}{others}: no speaker is named, which "{setting}" needs. Fill in '
            'the sheet\'s column "speaker", or give each speaker a subfolder.'
        )


def _check_splittable(sources: Sequence[Source], folds: int) -> None:
    """A source of an unknown speaker could put one person into two splits."""
    _check_named(sources, "split.by: speaker")
    if (count := len({source.speaker for source in sources})) < _FEWEST_TO_SPLIT:
        raise TalkmotionError(
            f'"split.by: speaker" needs a speaker for each of the three splits, and the sources '
            f'have {count}. Add speakers, or set "split.by" to source.'
        )
    if count < folds:
        raise TalkmotionError(
            f'"split.by: speaker" needs a speaker for each of the {folds} folds, and the sources '
            f'have {count}. Lower "split.folds", or set "split.by" to time.'
        )
    first: dict[str, Source] = {}
    for source in (source for source in sources if source.split and folds == 1):
        other = first.setdefault(source.speaker, source)
        if other.split != source.split:
            raise TalkmotionError(
                f'{source.name}: its split is "{source.split}", and that of {other.name}, by the '
                f'same speaker, is "{other.split}". Give a speaker one split, or set "split.by" '
                "to source."
            )


def _folded(name: str) -> str:
    """macOS stores the accents of a folder's name apart from their letters."""
    return unicodedata.normalize("NFC", name.strip()).casefold()


def _folders(source: Source) -> tuple[str, ...]:
    return () if is_url(source.name) else PurePath(source.name).parent.parts


def _folder(source: Source, depth: int) -> str:
    folders = _folders(source)
    return folders[depth - 1] if 0 < depth <= len(folders) else ""


def _first_difference(sources: Sequence[Source]) -> int:
    """Folders such as train and test sort the speakers and name none."""
    paths = {folders for source in sources if (folders := _folders(source))}
    for depth in range(1, max(map(len, paths), default=0) + 1):
        names = {_folded(path[depth - 1]) for path in paths if len(path) >= depth}
        if len(names) > 1 and not names <= _SPLIT_FOLDERS:
            return depth
    return 1 if len(paths) == 1 else 0
