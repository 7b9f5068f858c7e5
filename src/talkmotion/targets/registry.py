"""The one list of all targets. A new target is a module with `build`, and a record here.

Modules are named, not imported, so that every start-up can read this.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from talkmotion.targets import head

ENOUGH_SOURCES = 50
"""Where only some sources have a target, this many all but surely reach every split."""


@dataclass(frozen=True)
class Need:
    any_of: frozenset[str]
    """In the words of `ingest.kinds.Kind.offers`."""
    words: str


@dataclass(frozen=True)
class Headline:
    """The metric by which a target's models beat chance or not, and the report's words for it."""

    metric: str
    subject: str
    meaning: str


@dataclass(frozen=True)
class Target:
    need: Need
    builder: str = ""
    """The module whose `build` fits it to one fold's `Material`, and whose `measure`, if it has
    one, does the work that all folds share. Those of `head.TARGETS` have none."""
    headline: Headline | None = None
    """None for a target that is judged as the ones that it converts to."""
    figures: tuple[str, ...] = ()
    """The kinds of figure that can show this target only."""
    weights: str = ""
    """As "module:function": from its frames and its `About` to the weights that animate a face."""
    aligned: bool = False
    """Its builder reads the phones."""


_HEAD = Need(frozenset({"head"}), "video or tracked head motion")

REGISTRY: dict[str, Target] = dict.fromkeys(head.TARGETS, Target(_HEAD)) | {
    "head_rotation": Target(
        _HEAD,
        headline=Headline("r", "The head", "correlation with real motion"),
        figures=("video", "filtering", "reconstruction", "utterances"),
    ),
    "appearance": Target(
        Need(frozenset({"video"}), "video of the face"),
        "talkmotion.photoreal.target",
        Headline("frame_corr", "The lower face's picture", "correlation within a frame"),
        figures=("photoreal", "modes"),
        weights="talkmotion.photoreal.weights:weights_from_appearance",
    ),
    "articulators": Target(
        Need(frozenset({"video", "coils"}), "video of the face, or articulography"),
        "talkmotion.targets.articulators",
        Headline("r", "The articulators", "correlation with their real tracks"),
        figures=("mouth",),
        weights="talkmotion.avatar.articulation:weights_from_articulators",
    ),
    "expression": Target(
        Need(frozenset({"expression"}), "video of the face, or Live Link Face takes"),
        "talkmotion.targets.expression",
        Headline("r_jaw_open", "Expression weights", "correlation with the real jaw opening"),
    ),
    "performance": Target(_HEAD, "talkmotion.targets.performance", figures=("face",)),
    "performance_visemes": Target(_HEAD, "talkmotion.targets.performance_visemes", aligned=True),
}

NEEDS: dict[str, Need] = {name: target.need for name, target in REGISTRY.items()}
FACE_TARGETS: dict[str, Need] = {name: NEEDS[name] for name in NEEDS if REGISTRY[name].builder}


def served_targets(offered: Sequence[frozenset[str]]) -> frozenset[str]:
    """The targets that all the sources have, or enough of them."""
    least = min(len(offered), ENOUGH_SOURCES)
    return frozenset(
        target
        for target, need in NEEDS.items()
        if sum(bool(need.any_of & offer) for offer in offered) >= least
    )
