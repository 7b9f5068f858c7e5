"""The protocol with one fold: a part of the footage is held out for validation, and one to test."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, permutations
from math import inf

from talkmotion.protocols.blocks import (
    Division,
    effective_count,
    in_blocks,
    labelled_between,
    length_s,
)
from talkmotion.protocols.settings import SplitSettings
from talkmotion.source import SPLITS, Span

_LEAST_S = {"train": 30.0, "validation": 3.0, "test": 12.0}
_ENOUGH_TEST_SPEAKERS = 12
_LONG_SOURCE_S = (30.0, 15.0)
_ENOUGH_HEAD_S = 60.0


def divide(
    kept: Mapping[str, Sequence[Span]], fixed: Mapping[str, str], settings: SplitSettings
) -> Division:
    """A source's split follows from its name alone, so adding a source moves no other.

    With too few sources, each long one is cut into three blocks instead. `fixed` holds the
    splits that the user chose.
    """
    lengths = {name: length_s(spans) for name, spans in kept.items() if spans}
    total = sum(lengths.values())
    least = {split: min(_LEAST_S[split], settings.shares[split] * total / 2) for split in SPLITS}
    for long_s in (inf,) if _are_many(list(lengths.values()), settings) else _LONG_SOURCE_S:
        division, movable = Division(), []
        for name, length in lengths.items():
            if name not in fixed and length >= long_s:
                division.spans[name] = _blocks(name, kept[name], settings)
                division.blocked.append(name)
                continue
            split = fixed.get(name) or split_by_name(name, settings)
            division.spans[name] = [(span, split) for span in kept[name]]
            movable += [] if name in fixed else [name]
        _fill(division, sorted(movable, key=settings.draw), least)
        if all(division.seconds(split) >= least[split] for split in SPLITS):
            break
    return division


def divide_both(
    with_head: Mapping[str, Sequence[Span]],
    face_only: Mapping[str, Sequence[Span]],
    fixed: Mapping[str, str],
    settings: SplitSettings,
) -> tuple[Division, bool]:
    """All the spans divided, and whether each split has enough with head motion to learn it.

    If so, the spans `with_head` are divided as if the others were not there.
    """
    division = divide(with_head, fixed, settings)
    extra = {name: spans for name, spans in face_only.items() if spans}
    if not extra:
        return division, True
    both = {name: sorted([*with_head.get(name, ()), *extra.get(name, ())]) for name in with_head}
    lengths = [length_s(spans) for spans in both.values()]
    head_s = sum(map(length_s, with_head.values()))
    if not (is_enough_head(head_s, sum(lengths)) and all(map(division.seconds, SPLITS))):
        return divide(both, fixed, settings), False
    for name, spans in extra.items():
        known = division.spans.get(name, [])
        if name in division.blocked:
            added = _around_blocks(spans, known, settings.gap_s)
        elif known or name in fixed:
            added = [(span, known[0][1] if known else fixed[name]) for span in spans]
        elif length_s(spans) < _LONG_SOURCE_S[0] or _are_many(lengths, settings):
            added = [(span, split_by_name(name, settings)) for span in spans]
        else:
            added = _blocks(name, spans, settings)
            division.blocked.append(name)
        division.spans[name] = sorted(known + added)
    return division, True


def divide_speakers(
    with_head: Mapping[str, Sequence[Span]],
    face_only: Mapping[str, Sequence[Span]],
    fixed: Mapping[str, str],
    speakers: Mapping[str, str],
    settings: SplitSettings,
) -> tuple[Division, bool]:
    """As `divide_both`, with all the sources of a speaker in the split of that speaker's name."""

    def pooled(spans: Mapping[str, Sequence[Span]]) -> dict[str, list[Span]]:
        by_speaker: dict[str, list[Span]] = {}
        for source, own in spans.items():
            by_speaker.setdefault(speakers[source], []).extend(own)
        return by_speaker

    chosen = {speakers[source]: split for source, split in fixed.items()}
    uncut = replace(settings, min_sources=0)
    heads, faces = pooled(with_head), pooled(face_only)
    lengths = {name: length_s(spans) for name, spans in heads.items() if spans}
    added = _more_test_speakers(lengths, chosen, settings)
    people, enough = divide_both(heads, faces, chosen | dict.fromkeys(added, "test"), uncut)
    division = Division()
    for source, own in with_head.items():
        if spans := sorted([*own, *face_only.get(source, ())]):
            split = people.spans[speakers[source]][0][1]
            division.spans[source] = [(span, split) for span in spans]
            division.moved += [source] if speakers[source] in (*added, *people.moved) else []
    return division, enough


def _more_test_speakers(
    lengths: Mapping[str, float], fixed: Mapping[str, str], settings: SplitSettings
) -> list[str]:
    """Those whose names came nearest to the test split, while it stays within its share of the
    footage. Luck may leave it 3 speakers of 36, or only some who say a single sentence."""
    if "test" in fixed.values():
        return []
    free = sorted((name for name in lengths if name not in fixed), key=settings.draw)
    share_s = settings.test * sum(lengths.values())
    totals_s = accumulate(lengths[name] for name in free[:_ENOUGH_TEST_SPEAKERS])
    nearest = free[: sum(total_s <= share_s for total_s in totals_s)]
    return [name for name in nearest if split_by_name(name, settings) != "test"]


def _around_blocks(
    spans: Sequence[Span], known: Sequence[tuple[Span, str]], gap_s: float
) -> list[tuple[Span, str]]:
    """Spans take the split of the block that they lie in, and after the last one train again."""
    regions: list[tuple[float, float, str]] = []
    start, outside = -inf, "train"
    for split in dict.fromkeys(name for _, name in known if name):
        if split != outside:
            own = [span for span, name in known if name == split]
            first, last = own[0][0], own[-1][1]
            near = max(first - gap_s, start)
            regions += [(start, near, outside), (near, first, ""), (first, last, split)]
            start, outside = last, split
    resumed = start if outside == "train" else start + gap_s
    regions += [(start, resumed, ""), (resumed, inf, "train")]
    return [part for region in regions for part in labelled_between(spans, *region)]


def is_enough_head(head_s: float, total_s: float) -> bool:
    """Whether so much footage with head motion, in so much in all, is worth learning from."""
    return head_s >= min(_ENOUGH_HEAD_S, total_s / 2)


def _are_many(lengths: Sequence[float], settings: SplitSettings) -> bool:
    return effective_count(lengths) >= settings.min_sources


def split_by_name(name: str, settings: SplitSettings) -> str:
    draw = settings.draw(name)
    if draw < settings.test:
        return "test"
    return "validation" if draw > 1 - settings.validation else "train"


def _fill(division: Division, movable: Sequence[str], least: Mapping[str, float]) -> None:
    for needy in SPLITS:
        for name in movable:
            if division.seconds(needy) >= least[needy]:
                break
            spans, home = [span for span, _ in division.spans[name]], division.spans[name][0][1]
            if home != needy and division.seconds(home) - length_s(spans) >= least[home]:
                division.spans[name] = [(span, needy) for span in spans]
                division.moved.append(name)


def _blocks(name: str, spans: Sequence[Span], settings: SplitSettings) -> list[tuple[Span, str]]:
    """The spans as training, validation and test blocks with gaps, in a seeded order."""
    orders = list(permutations(SPLITS))
    order = orders[int(len(orders) * settings.draw(name)) if settings.seed else 0]
    return in_blocks(spans, {split: settings.shares[split] for split in order}, settings.gap_s)
