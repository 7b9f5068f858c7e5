"""Cutting a source's kept spans into blocks of time, with a gap between each two."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

from talkmotion.source import Span

SHORTEST_REMNANT_S = 1.0


@dataclass
class Division:
    spans: dict[str, list[tuple[Span, str]]] = field(default_factory=dict)
    """For each source, its spans with their splits. The gaps between blocks have the split ""."""
    blocked: list[str] = field(default_factory=list)
    """Sources that were cut into blocks."""
    moved: list[str] = field(default_factory=list)
    """Sources that were moved from their own split to one that was nearly empty."""

    def seconds(self, split: str) -> float:
        return length_s([s for spans in self.spans.values() for s, name in spans if name == split])


def in_blocks(
    spans: Sequence[Span], shares: Mapping[str, float], gap_s: float
) -> list[tuple[Span, str]]:
    """The spans cut into one block for each share, in that order and under its name.

    What lies in a gap, and any remnant that is too short for a clip, has the name "".
    """
    usable = length_s(spans) - (len(shares) - 1) * gap_s
    start, labelled = spans[0][0], []
    for place, (name, share) in enumerate(shares.items(), 1):
        wanted = max(usable * share, SHORTEST_REMNANT_S + 1e-6)
        end = inf if place == len(shares) else _after(spans, start, wanted)
        labelled += labelled_between(spans, start, end, name)
        start = end + gap_s
        labelled += [(span, "") for span in _between(spans, end, start)]
    return labelled


def labelled_between(
    spans: Sequence[Span], start: float, end: float, name: str
) -> list[tuple[Span, str]]:
    """What lies between the two times, under the name; or under "" if it is a short remnant."""
    return [
        (span, "" if span not in spans and span[1] - span[0] < SHORTEST_REMNANT_S else name)
        for span in _between(spans, start, end)
    ]


def length_s(spans: Sequence[Span]) -> float:
    return sum(end - start for start, end in spans)


def effective_count(lengths: Sequence[float]) -> int:
    """How many sources these count as. One long video among many short ones is little over one."""
    return round(sum(lengths) ** 2 / max(sum(length**2 for length in lengths), 1e-9))


def _after(spans: Sequence[Span], start: float, seconds: float) -> float:
    """The time at which `seconds` of the spans have passed since `start`."""
    for first, last in _between(spans, start, inf):
        if last - first >= seconds:
            return first + seconds
        seconds -= last - first
    return inf


def _between(spans: Sequence[Span], start: float, end: float) -> list[Span]:
    return [(max(a, start), min(b, end)) for a, b in spans if min(b, end) > max(a, start)]
