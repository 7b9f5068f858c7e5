"""Recognise morph targets and bones under the names that character tools give them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from talkmotion.motion.arkit import SHAPES
from talkmotion.rigs.conventions import SIDE, patterns_of

_SIDES = {"l": "left", "r": "right"}
_ANY_SHAPE = re.compile("|".join(SHAPES).lower())

_BONE_TAGS = {"jnt", "joint", "bone", "bind", "bn", "jj", "def", "m", "c", "x"}
_BONES = {
    "jaw": "m?jaw|lowerjaw|jawroot|jawlower|あご|顎",
    "leftEye": "left(face)?eye(ball)?|eye(ball)?left|leye|左目|目left",
    "rightEye": "right(face)?eye(ball)?|eye(ball)?right|reye|右目|目right",
}
_FACE_WORDS = re.compile(
    "face|facial|eye(ball|lid|lash|lashe|brow)?s?|brows?|lids?|lash(es)?|cornea|iris|pupils?|"
    "jaw|chin|mouth|lips?|teeth|tooth|gums?|tongue|nose|cheeks?|ears?"
)


def words(name: str, spell_sides: bool = True) -> list[str]:
    """In lower case, without numbers, and with L and R spelt out."""
    plain = unicodedata.normalize("NFKC", name)
    found = map(str.lower, re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\dA-Za-z_]+", plain))
    return [_SIDES.get(word, word) if spell_sides else word for word in found]


def match_targets(names: Sequence[str], shapes: Iterable[str]) -> dict[str, list[int]]:
    """For each shape that one mesh has, its morph targets: several, if it comes in parts."""
    # A mesh may have a shape twice, and driving both would double it.
    plainest: dict[str, int] = {}
    for *_, index, ending in sorted(
        (prefix, len(name), index, ending)
        for index, name in enumerate(names)
        for prefix, ending in _endings(name)
    ):
        plainest.setdefault(ending, index)
    matched = {}
    for shape in shapes:
        own = re.escape("".join(words(shape)))
        for pattern in map(re.compile, (own, own + SIDE, *patterns_of(shape))):
            if hits := {index for ending, index in plainest.items() if pattern.fullmatch(ending)}:
                matched[shape] = sorted(hits)
                break
    return matched


def head_rank(name: str) -> tuple[int, int] | None:
    """None if the name is no head's. Otherwise lower is likelier."""
    # Of Rigify's many heads only the DEF bone moves the skin, and it counts as part of the spine.
    if re.search(r"DEF-spine[._]?006$", name):
        return 0, 1
    parts = _untagged(name)
    is_head = parts[-1:] in (["head"], ["頭"])
    return (int("def" not in words(name)), len(parts)) if is_head else None


def bone_rank(name: str, bone: str) -> tuple[int, int] | None:
    """The same for a "jaw", "leftEye" or "rightEye"."""
    parts = _untagged(name)
    endings = ["".join(parts[start:]) for start in range(len(parts))]
    if "upper" in parts or not any(re.fullmatch(_BONES[bone], ending) for ending in endings):
        return None
    return int("def" not in words(name)), len(parts)


def is_neck(name: str) -> bool:
    return bool({"neck", "首"} & set(words(name)) or re.search(r"DEF-spine[._]?00[45]$", name))


def is_of_face(name: str) -> bool:
    of_rigify = name.startswith(("DEF-forehead", "DEF-temple"))
    return of_rigify or any(map(_FACE_WORDS.fullmatch, words(name)))


def _untagged(name: str) -> list[str]:
    parts = words(name)
    while parts and parts[-1] in _BONE_TAGS:
        parts.pop()
    return parts


@lru_cache(maxsize=4096)
def _endings(name: str) -> list[tuple[int, str]]:
    """The joined words, less none, one, two... of the first, which may be a tool's prefix."""
    parts = words(name)
    return [
        (start, "".join(parts[start:]))
        for start in range(len(parts))
        # A corrective such as "jawOpen_mouthClose" is neither shape, and a side is no prefix.
        if not _ANY_SHAPE.search("".join(parts[:start]))
        and parts[start - 1 : start] not in (["left"], ["right"])
    ]
