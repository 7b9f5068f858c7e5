"""What a text holds besides its words: tags in brackets, stage directions, and SSML."""

import html
import re
from typing import NamedTuple

_LONGEST_BREAK_S = 10.0
_BREAKS_S = {
    "none": 0.0,
    "x-weak": 0.1,
    "weak": 0.25,
    "medium": 0.5,
    "strong": 0.8,
    "x-strong": 1.2,
}
_SOUNDS = "laugh|chuckl|giggl|sigh|cough|gasp|sob|cry|cries|groan|scream|whisper|shout|paus|beat"
_MARK = re.compile(
    r"\[(?P<tag>[^\[\]]{0,80})\]|\{[^{}\n]{0,200}\}|<!--.{0,1000}?-->"
    r"|<[/?]?(?P<element>[A-Za-z][\w:.-]{0,40})(?P<attributes>[\s=][^<>]{0,400})?/?>"
    rf"|\((?P<aside>[\w ]{{0,20}}\b(?i:{_SOUNDS})[\w .]{{0,20}})\)"
    rf"|\*(?P<action>(?i:{_SOUNDS})e?s)\*",
    re.S,
)
_SUB = re.compile(r"""<sub\s+alias=(["'])([^<>]{0,200}?)\1\s*>[^<]{0,200}</sub>""", re.I)
_EMPHASIS = re.compile(r"<emphasis\b[^<>]{0,80}>([^<]{0,400})</emphasis>", re.I)
_TIME = re.compile(r"(\d+(?:\.\d+)?|\.\d+) ?(ms|s)\b", re.I)


class Part(NamedTuple):
    """Words, and the markup that comes before them."""

    text: str
    tag: str = ""
    """What stood in brackets, such as "anger:0.5" or "laughs"."""
    break_s: float = 0.0


def parts_of(text: str) -> list[Part]:
    """The text cut at each piece of markup, none of which is left in the parts' own text."""
    text = _SUB.sub(r" \2 ", text)
    text = _EMPHASIS.sub(lambda found: re.sub(r"[^\W\d_][\w']*", r"*\g<0>*", found[1]), text)
    parts, tag, break_s, at = [], "", 0.0, 0
    for mark in _MARK.finditer(text):
        parts.append(Part(html.unescape(text[at : mark.start()]) + _gap(mark), tag, break_s))
        tag, at = (mark["tag"] or mark["aside"] or mark["action"] or "").strip(), mark.end()
        break_s = _break_s(tag, (mark["element"] or "").lower(), mark["attributes"] or "")
    return [*parts, Part(html.unescape(text[at:]), tag, break_s)]


def _gap(mark: re.Match[str]) -> str:
    """What takes the markup's place: a space, or nothing for a style, which may split a word."""
    return "" if (mark["element"] or "").lower() in ("b", "i", "u", "em", "color", "size") else " "


def _break_s(tag: str, element: str, attributes: str) -> float:
    if element != "break" and not re.fullmatch(r"(\w+ )?(pause|break|beat)\b.*", tag, re.I):
        return 0.0
    if time := _TIME.search(attributes or tag):
        return min(float(time[1]) / (1000 if time[2].lower() == "ms" else 1), _LONGEST_BREAK_S)
    strength = re.search(r"strength\s*=\s*\W?([\w-]+)", attributes)
    return _BREAKS_S.get(strength[1] if strength else "", _BREAKS_S["medium"])
