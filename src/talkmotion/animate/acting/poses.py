"""The emotions that can be asked for: their poses, and how users name them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from talkmotion.errors import TalkmotionError
from talkmotion.motion.arkit import SHAPES
from talkmotion.schema import checked, read_yaml, unknown

BUILT_IN = Path(__file__).with_name("emotions.yaml")
NEUTRAL = "neutral"

Mixture = dict[str, float]
"""The strength of each emotion. They sum to 1 at the most."""
Timeline = list[tuple[float, Mixture]]
"""Each mixture with the time from which it holds, in order."""
Emotions = str | Mapping[str, float] | Mapping[float, str] | Iterable[tuple[float, str]]
"""As "anger:0.5,fear:0.2" or {"anger": 0.5}; or over time, as [(0, "joy"), (2.5, "anger")]."""

_SYNONYMS = {
    **{"happy": "joy", "happiness": "joy", "joyful": "joy", "sad": "sadness", "angry": "anger"},
    **{"afraid": "fear", "fearful": "fear", "scared": "fear", "surprised": "surprise"},
    **{"disgusted": "disgust", "calm": NEUTRAL, "none": NEUTRAL},
}
_SIDES = ("Left", "Right")
_WEIGHTS = [name for name in SHAPES if not name.startswith(("eyeLook", "mouthClose"))]


def _table(names: Iterable[str], low: float, high: float) -> dict[str, Any]:
    number = {"type": "number", "minimum": low, "maximum": high}
    return {"type": "object", "properties": dict.fromkeys(names, number)}


_POSE = _table(("opening", "liveliness", "blinks", "looks_away"), 0, 2)
_POSE["properties"] |= {
    "face": _table([*_WEIGHTS, *(name.removesuffix("Left") for name in _WEIGHTS)], 0, 1),
    "head": _table(("pitch", "yaw", "roll"), -30, 30),
    "gaze": _table(("pitch", "yaw"), -20, 20),
}


@dataclass(frozen=True)
class Pose:
    """An entry of emotions.yaml, which explains each."""

    face: Mapping[str, float] = field(default_factory=dict)
    head: Mapping[str, float] = field(default_factory=dict)
    gaze: Mapping[str, float] = field(default_factory=dict)
    opening: float = 1.0
    liveliness: float = 1.0
    blinks: float = 1.0
    looks_away: float = 1.0

    def weight(self, name: str) -> float:
        """The weight of one of ARKit's shapes, whether the pose names it or both of its sides."""
        both = name.removesuffix("Left").removesuffix("Right")
        return self.face.get(name, self.face.get(both, 0) if both not in ("mouth", "jaw") else 0)


def load_poses(path: str | Path | None = None) -> dict[str, Pose]:
    """The built-in emotions, with whatever the user's file changes in them or adds to them."""
    entries = dict(_built_in())
    for name, entry in _entries(Path(path)).items() if path else ():
        own = name if name in entries else _SYNONYMS.get(name, name)
        entries[own] = entries.get(own, {}) | entry
    return {name: Pose(**entry) for name, entry in entries.items()}


@cache
def _built_in() -> dict[str, dict[str, Any]]:
    return _entries(BUILT_IN)


def _entries(path: Path) -> dict[str, dict[str, Any]]:
    entries = {}
    for name, entry in read_yaml(path).items():
        plain = str(name).lower()
        if not re.fullmatch(r"[^\W\d]\w*", plain) or _SYNONYMS.get(plain, plain) == NEUTRAL:
            raise TalkmotionError(
                f'{path}: "{name}" cannot name an emotion. Use another single word.'
            )
        entries[plain] = checked(entry or {}, _POSE, str(path), str(name))
    return entries


def mixture_of(
    given: str | Mapping[str, float], known: Iterable[str], origin: str = "emotion"
) -> Mixture:
    """Each emotion's strength, from "anger", "anger:0.5,fear:0.2" or the like, up to 1 in all."""
    names, found = [*known, NEUTRAL], Mixture()
    pairs: Iterable[tuple[str, Any]] = _pairs(given) if isinstance(given, str) else given.items()
    for name, value in pairs:
        if (own := _SYNONYMS.get(name.lower(), name.lower())) not in names:
            raise unknown("emotion", name, names, origin)
        try:
            strength = float(value)
        except (TypeError, ValueError):
            strength = -1
        if not 0 <= strength <= 1:
            raise TalkmotionError(
                f'{origin}: the strength of {own} is "{value}". Give one from 0 to 1, as in '
                f"{own}:0.5."
            )
        found[own] = found.get(own, 0) + strength
    total = max(sum(found.values()), 1)
    return {name: own / total for name, own in found.items() if own and name != NEUTRAL}


def _pairs(text: str) -> list[tuple[str, str]]:
    # A spreadsheet in many languages writes 0,5.
    text = re.sub(r"\s*[:=]\s*", ":", re.sub(r"(?<=\d),(?=\d)", ".", text))
    parts = (part.partition(":") for part in re.split(r"[,+;\s]+", text) if part)
    return [(name, strength if colon else "1") for name, colon, strength in parts]


def tagged(
    timeline: Timeline, tags: Sequence[tuple[float, str]], poses: str | Path | None, origin: str
) -> Timeline:
    """The timeline with a change for each timed tag that names an emotion, as "laughs" does not."""
    known = {*load_poses(poses), NEUTRAL} if tags else set()
    changes = [
        (time_s, mixture_of(tag, known, f"{origin}, [{tag}]"))
        for time_s, tag in tags
        if {_SYNONYMS.get(name.lower(), name.lower()) for name, _ in _pairs(tag)} <= known
    ]
    return sorted([*timeline, *changes], key=lambda change: change[0])


def timeline_of(given: Emotions | None, known: Iterable[str]) -> Timeline:
    if not given:
        return []
    if isinstance(given, str) or (
        isinstance(given, Mapping) and isinstance(next(iter(given)), str)
    ):
        return [(0.0, mixture_of(given, known))]  # type: ignore[arg-type]
    try:
        changes = [(float(at_s), own) for at_s, own in dict(given).items()]
    except (TypeError, ValueError):
        changes = [(-1.0, "")]
    if not all(0 <= at_s < 1e6 and isinstance(own, str | Mapping) for at_s, own in changes):
        raise TalkmotionError(
            f"The emotion is {given!r}. Give a name, or pairs of seconds and names, as in "
            '[(0, "joy"), (2.5, "anger:0.5")].'
        )
    return [(at_s, mixture_of(own, known)) for at_s, own in sorted(changes, key=lambda c: c[0])]  # type: ignore[arg-type]
