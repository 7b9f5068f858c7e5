"""From the kept clips to the folds of the protocol that the settings name."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from talkmotion.corpus.manifest import SPLIT_GAP, Clip, Corpus, Rejection
from talkmotion.protocols import crossval, holdout
from talkmotion.protocols.blocks import Division, effective_count, length_s
from talkmotion.protocols.folds import Fold, Place, Protocol, places
from talkmotion.protocols.settings import SplitSettings
from talkmotion.source import SPLITS, Span

TOO_LITTLE = "too little footage for this speaker's own models"
TOO_LITTLE_HEAD = "too little head motion for this speaker's own models"

_Divided = tuple[Corpus, list[Fold], str]
"""The corpus with its clips as they were cut, the folds, and what was kept on one side."""


def divide_corpus(
    kept: Corpus,
    settings: SplitSettings,
    fixed: Mapping[str, str] | None = None,
    speakers: Sequence[str] = (),
) -> tuple[Corpus, Protocol]:
    """The corpus with its clips as the protocol cuts them, and the folds.

    With several folds, every clip has the split "test". `fixed` holds the splits that the user
    chose for sources, which only a single fold can follow. Each of the `speakers` is divided alone.
    """
    if speakers:
        parts = [_of_speaker(kept, settings, fixed or {}, speaker) for speaker in speakers]
        corpus = _joined(kept, [part for part, _, _ in parts])
        folds = [fold for _, own, _ in parts for fold in own]
        by = "time" if any(part.clips and own == "time" for part, _, own in parts) else settings.by
    else:
        corpus, folds, by = _divided(kept, settings, fixed or {})
    moving = {clip.name for clip in corpus.clips if corpus.has_head(clip)}
    shown = max(folds, key=lambda fold: (not moving.isdisjoint(fold.test), bool(fold.test)))
    protocol = Protocol(folds, by, settings.gap_s, settings.seed, shown.place)
    return replace(corpus, split_by=settings.by), protocol


def _divided(kept: Corpus, settings: SplitSettings, fixed: Mapping[str, str]) -> _Divided:
    if settings.folds > 1:
        return _in_folds(kept, settings)
    if settings.by == "time":
        corpus = _first_fold_in_time(kept, settings, fixed)
    else:
        corpus = _held_out(kept, settings, fixed)
    return corpus, [Fold.of(corpus, Place())], settings.by


def _held_out(kept: Corpus, settings: SplitSettings, fixed: Mapping[str, str]) -> Corpus:
    with_head, face_only = (
        _spans(kept, [clip for clip in kept.clips if bool(clip.face_only) == lacking])
        for lacking in (False, True)
    )
    sides = _sides(kept, settings.by)
    if settings.by == "speaker":
        chosen = {source: split for source, split in fixed.items() if source in sides}
        division, enough = holdout.divide_speakers(with_head, face_only, chosen, sides, settings)
    else:
        twins = {source: sides[source] for pair in kept.twins for source in pair if source in sides}
        chosen = {twins[source]: split for source, split in fixed.items() if source in twins}
        together = {
            source: chosen.get(side) or holdout.split_by_name(side, settings)
            for source, side in twins.items()
        }
        division, enough = holdout.divide_both(
            with_head, face_only, {**together, **fixed}, settings
        )
    return replace(_cut(kept, division), lacks_head=not enough)


def _in_folds(kept: Corpus, settings: SplitSettings) -> _Divided:
    spans, sides, by = _spans(kept, kept.clips), _sides(kept, settings.by), settings.by
    sources = effective_count([length_s(own) for own in spans.values()])
    if by == "time" or (by == "source" and sources < crossval.fewest_groups(settings)):
        people = {clip.source: kept.person(clip) for clip in kept.clips}
        whole = {source: sides[source] for pair in kept.twins for source in pair if source in sides}
        division, by = crossval.in_time(spans, people, whole, settings), "time"
    else:
        division = Division({s: [(span, sides[s]) for span in own] for s, own in spans.items()})
    grouped = _cut(kept, division)
    roles = crossval.cross_validation(grouped, settings, by == "time")
    views = [
        replace(grouped, clips=[replace(clip, split=own[clip.split]) for clip in grouped.clips])
        for own in roles
    ]
    corpus = replace(
        grouped,
        clips=[replace(clip, split="test") for clip in grouped.clips],
        lacks_head=any(map(_lacks_head, views)),
    )
    return corpus, list(map(Fold.of, views, places(settings.folds))), by


def _first_fold_in_time(kept: Corpus, settings: SplitSettings, fixed: Mapping[str, str]) -> Corpus:
    free = replace(kept, clips=[clip for clip in kept.clips if clip.source not in fixed])
    in_folds = replace(settings, folds=max(round(1 / settings.test), len(SPLITS)))
    corpus, folds, _ = _in_folds(free, in_folds)
    listed = [replace(c, split=fixed[c.source]) for c in kept.clips if c.source in fixed]
    corpus = replace(corpus, clips=folds[0].view(corpus).clips + listed)
    return replace(corpus, lacks_head=_lacks_head(corpus))


def _lacks_head(view: Corpus) -> bool:
    moving = [clip for clip in view.clips if not clip.face_only]
    head_s, total_s = (sum(clip.duration_s for clip in own) for own in (moving, view.clips))
    learnable = {"train", "validation"} <= {clip.split for clip in moving}
    return head_s < total_s and not (learnable and holdout.is_enough_head(head_s, total_s))


def _of_speaker(
    kept: Corpus, settings: SplitSettings, fixed: Mapping[str, str], speaker: str
) -> _Divided:
    """Its rejected spans are only those that the protocol adds."""
    own = replace(kept, clips=[c for c in kept.clips if kept.speaker(c) == speaker], rejected=[])
    corpus, folds, by = _divided(own, settings, fixed)
    if not all(fold.train and fold.validation and fold.test for fold in folds):
        lost = [Rejection(clip.source, clip.start_s, clip.end_s, TOO_LITTLE) for clip in own.clips]
        corpus = replace(own, clips=[], rejected=lost)
        folds = [Fold([], [], [], fold.place) for fold in folds]
    elif corpus.lacks_head:
        clips = [replace(c, face_only=c.face_only or TOO_LITTLE_HEAD) for c in corpus.clips]
        corpus = replace(corpus, clips=clips)
    return corpus, [replace(f, place=replace(f.place, speaker=speaker)) for f in folds], by


def _joined(kept: Corpus, parts: Sequence[Corpus]) -> Corpus:
    clips = [clip for part in parts for clip in part.clips]
    return replace(
        kept,
        clips=clips,
        rejected=_in_order([*kept.rejected, *(span for part in parts for span in part.rejected)]),
        blocked=[source for part in parts for source in part.blocked],
        moved=[source for part in parts for source in part.moved],
        lacks_head=bool(clips) and all(clip.face_only for clip in clips),
    )


def _spans(kept: Corpus, clips: Iterable[Clip]) -> dict[str, list[Span]]:
    """Those of the clips, for every source of the corpus that has any clip."""
    spans: dict[str, list[Span]] = {clip.source: [] for clip in kept.clips}
    for clip in clips:
        spans[clip.source].append((clip.start_s, clip.end_s))
    return spans


def _sides(kept: Corpus, by: str) -> dict[str, str]:
    """For each source, a name that it shares with all that must stay on its side of a fold."""
    sides = {c.source: kept.speaker(c) if by == "speaker" else c.source for c in kept.clips}
    for pair in kept.twins:
        if all(source in sides for source in pair):
            first, second = sorted(sides[source] for source in pair)
            sides = {source: first if side == second else side for source, side in sides.items()}
    return sides


def _cut(kept: Corpus, division: Division) -> Corpus:
    """The corpus whose clips are the division's spans, and whose gaps are rejected."""
    spare: dict[str, list[Clip]] = {source: [] for source in division.spans}
    for clip in kept.clips:
        spare[clip.source] += [clip] if clip.face_only or clip.head_only else []
    clips, gaps = [], []
    for source, spans in division.spans.items():
        used = [(span, split) for span, split in spans if split]
        for number, (span, split) in enumerate(used, 1):
            whole = next((c for c in spare[source] if c.start_s <= span[0] < c.end_s), None)
            lacks = (whole.face_only, whole.head_only) if whole else ()
            clips.append(
                Clip(f"{kept.recordings[source].key}-{number}", source, *span, split, *lacks)
            )
        gaps += [Rejection(source, *span, SPLIT_GAP) for span, split in spans if not split]
    rejected = _in_order(kept.rejected + gaps)
    return replace(
        kept, clips=clips, rejected=rejected, blocked=division.blocked, moved=division.moved
    )


def _in_order(rejected: Iterable[Rejection]) -> list[Rejection]:
    return sorted(rejected, key=lambda span: (span.source, span.start_s))
