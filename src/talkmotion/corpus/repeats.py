"""Keep each stretch of speech once, so that it cannot be both learned from and tested on."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product

from talkmotion.corpus.duplicates import Duplicate
from talkmotion.corpus.manifest import Rejection
from talkmotion.source import Span

_ROUNDING_S = 0.05


def drop_repeats(
    kept: Mapping[str, Sequence[Span]],
    duplicates: Iterable[Duplicate],
    min_clip_s: float,
    insisted: Mapping[str, Sequence[Span]],
) -> tuple[dict[str, list[Span]], list[Rejection]]:
    """Of two sources that keep the same sound, the one with less footage gives it up.

    Spans that the user `insisted` on stay, whatever they repeat.
    """
    order = sorted(kept, key=lambda name: (-round(sum(b - a for a, b in kept[name])), name))
    rank = {name: place for place, name in enumerate(order)}
    sides = [
        sorted([(d.first, d.first_span), (d.second, d.second_span)], key=lambda side: rank[side[0]])
        for d in duplicates
    ]
    sides.sort(key=lambda pair: rank[pair[0][0]])
    return _given_up(kept, kept, sides, min_clip_s, insisted)


def drop_held(
    kept: Mapping[str, Sequence[Span]],
    held: Mapping[str, Sequence[Span]],
    duplicates: Iterable[Duplicate],
    min_clip_s: float,
    insisted: Mapping[str, Sequence[Span]],
) -> tuple[dict[str, list[Span]], list[Rejection]]:
    """The kept spans without the sound that is in the `held` spans of another source."""
    sides = [((d.first, d.first_span), (d.second, d.second_span)) for d in duplicates]
    return _given_up(kept, held, [*sides, *((b, a) for a, b in sides)], min_clip_s, insisted)


def still_shared(
    kept: Mapping[str, Sequence[Span]], duplicates: Iterable[Duplicate]
) -> list[list[str]]:
    """The pairs of sources that both keep some of the sound that they share."""
    pairs = set()
    for twin in duplicates:
        shift_s = twin.second_span[0] - twin.first_span[0]
        shifted = [(start - shift_s, end - shift_s) for start, end in kept[twin.second]]
        for spans in product([twin.first_span], kept[twin.first], shifted):
            if min(end for _, end in spans) - max(start for start, _ in spans) > _ROUNDING_S:
                pairs.add((twin.first, twin.second))
    return sorted(map(list, pairs))


def _given_up(
    kept: Mapping[str, Sequence[Span]],
    held: Mapping[str, Sequence[Span]],
    sides: Iterable[Sequence[tuple[str, Span]]],
    min_clip_s: float,
    insisted: Mapping[str, Sequence[Span]],
) -> tuple[dict[str, list[Span]], list[Rejection]]:
    """Each of the `sides` is an original with its span, and then a copy with its own."""
    remaining, rejected = {name: list(spans) for name, spans in kept.items()}, []
    for (original, there), (copy, here) in sides:
        shift_s = here[0] - there[0]
        for start, end in held[original]:
            shared = [(max(start, there[0]) + shift_s, min(end, there[1]) + shift_s)]
            for span in insisted.get(copy, ()):
                shared = _without(shared, span, 0)[0]
            for taken in shared:
                remaining[copy], lost = _without(remaining[copy], taken, min_clip_s)
                rejected += [Rejection(copy, *span, f"duplicate of {original}") for span in lost]
    return remaining, rejected


def _without(
    spans: Sequence[Span], taken: Span, min_clip_s: float
) -> tuple[list[Span], list[Span]]:
    """What is left of the spans, and what is lost. Remnants too short for a clip are lost too."""
    left, lost = [], []
    for start, end in spans:
        first, last = max(start, taken[0]), min(end, taken[1])
        if last <= first:
            left.append((start, end))
            continue
        first = first if first - start >= min_clip_s else start
        last = last if end - last >= min_clip_s else end
        left += [(a, b) for a, b in ((start, first), (last, end)) if b > a]
        lost.append((first, last))
    return left, lost
