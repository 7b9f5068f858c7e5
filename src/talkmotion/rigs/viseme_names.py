"""Recognise a mesh's set of mouth shapes.

A name such as "A" or "EE" means little alone, and another viseme in each tool, so sets are matched
whole: the one wins that explains most of the names that share a prefix.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from talkmotion.rigs.conventions import CONVENTIONS, OCULUS, RHUBARB, VisemeSet
from talkmotion.rigs.names import words

_SETS = {
    own: {name: spelt.split(",") for name, spelt in (e.split("=") for e in own.spellings.split())}
    for convention in CONVENTIONS.values()
    for own in convention.visemes
}
_MOUTH_PREFIX = re.compile("(viseme|vis|vrcv|vrc|mth|mouth|lips?|lipsync|phoneme)s?$")
_OTHER_PREFIX = re.compile("(eye|brow|brw|hair|ear|nose)s?$")


def match_visemes(names: Sequence[str]) -> dict[str, dict[int, float]]:
    """For each viseme that one mesh has, its morph targets with their gains."""
    groups: dict[str, dict[str, int]] = defaultdict(dict)
    # Numbers are no words, so of MMD's two a's the shorter name has to come first.
    for index, name in sorted(enumerate(names), key=lambda item: len(item[1])):
        parts = words(name, spell_sides=False)
        for start in range(len(parts)):
            groups["".join(parts[:start])].setdefault("".join(parts[start:]), index)
    found = [
        matched
        for prefix, endings in groups.items()
        for own, spellings in _SETS.items()
        if (matched := _matched(spellings, endings)) and _believable(matched, prefix, own)
    ]
    return {
        viseme: {column: _gain(names[column]) for column in columns}
        for viseme, columns in max(found, key=len, default={}).items()
    }


def _gain(name: str) -> float:
    """Character Generator's open vowel is a scream at its full weight."""
    return 0.55 if "AE_AA" in name else 1.0


def _matched(spellings: dict[str, list[str]], endings: dict[str, int]) -> dict[str, list[int]]:
    matched: dict[str, list[int]] = {}
    for viseme, choices in spellings.items():
        for parts in (choice.split("+") for choice in choices):
            if all(part in endings for part in parts):
                matched.setdefault(viseme, [endings[part] for part in parts])
    return matched


def _believable(matched: dict[str, list[int]], prefix: str, own: VisemeSet) -> bool:
    of_mouth = bool(_MOUTH_PREFIX.search(prefix))
    if "aa" not in matched or _OTHER_PREFIX.search(prefix):
        return False
    if own is RHUBARB:
        return len(matched) >= own.fewest and (of_mouth or not prefix)
    if own is OCULUS:
        # Shapes that are merely lettered from A on would give an aa, an E and an FF.
        return of_mouth or "O" in matched or (not prefix and len(matched) == 1)
    return len(matched) >= own.fewest
