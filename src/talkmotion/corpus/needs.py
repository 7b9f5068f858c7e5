"""Which targets a corpus can serve. It is known from the kinds of its sources, before any job."""

from collections.abc import Sequence
from dataclasses import dataclass

from talkmotion.corpus.targets import TARGETS

ENOUGH_SOURCES = 50
"""Where only some sources have a target, this many all but surely reach every split."""


@dataclass(frozen=True)
class Need:
    any_of: frozenset[str]
    """In the words of `offers.offers`."""
    words: str


_HEAD = Need(frozenset({"head"}), "video or tracked head motion")

FACE_TARGETS: dict[str, Need] = {
    "appearance": Need(frozenset({"video"}), "video of the face"),
    "articulators": Need(frozenset({"video", "coils"}), "video of the face, or articulography"),
    "expression": Need(frozenset({"expression"}), "video of the face, or Live Link Face takes"),
    "performance": _HEAD,
}
NEEDS: dict[str, Need] = dict.fromkeys(TARGETS, _HEAD) | FACE_TARGETS


def served_targets(offered: Sequence[frozenset[str]]) -> frozenset[str]:
    """The targets that all the sources have, or enough of them."""
    least = min(len(offered), ENOUGH_SOURCES)
    return frozenset(
        target
        for target, need in NEEDS.items()
        if sum(bool(need.any_of & offer) for offer in offered) >= least
    )
