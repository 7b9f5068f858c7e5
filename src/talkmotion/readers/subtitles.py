"""What is said in subtitles and typed transcripts, without markup, times and speakers' names."""

import html
import re
from collections import Counter
from itertools import accumulate
from typing import NamedTuple

from talkmotion.speech.words import spoken_words

_TIME = r"\d[\d:.,]{3,16}"
_CUE = re.compile(rf"^ *({_TIME}) *--?> *(\d[\d:.,]*).*\n?((?:(?!.*--> *\d).+\n?)*)", re.M)
_MARKUP = re.compile(r"<[^<>\n]*>|\{[^{}\n]*\}")
_CLOCK = r"(?:\d+:)?\d+:\d\d(?:[.,]\d+)?"
_TAG = re.compile(r"\[([^\[\]]{0,80})\]")
# Sounds, songs, names in capitals, and times on a line of their own.
_UNSPOKEN = re.compile(
    r"♪[^♪\n]*♪"
    r"|\((?:[\w ]{0,20}(?i:applau|laugh|music|cheer|inaudible|sigh|cough)[\w .]{0,20})\)"
    rf"|^[->\s]{{0,8}}(?:[A-Z][A-Z.'\d_]{{1,30}}+ ?){{1,3}}:|^ *{_CLOCK} *$",
    re.M,
)
_STAMP = re.compile(rf"^ *(?:\({_CLOCK}\)|\d\d:\d\d:\d\d(?:[.,]\d+)?)")
_LABEL = re.compile(rf"[->\s]{{0,8}}([^\W\d][^:：\n]{{0,59}}?)(?: *\({_CLOCK}\))? ?(?::(?!\S)|：)")
# Otter and Teams put a name and a time above each turn.
_HEADING = re.compile(rf" *([^\W\d][^:\n]{{0,59}}?)[ \t]+\(?{_CLOCK}\)? *")
_PARTICLES = frozenset({"de", "del", "der", "di", "da", "la", "le", "van", "von", "bin", "al"})
_MOST_NAME_WORDS = 6
_NO_PAUSE_S = 0.25
_ROLLING_SHARE = 0.25


class _Cue(NamedTuple):
    start_s: float
    end_s: float
    lines: list[str]


def said_words(text: str) -> list[str]:
    return spoken_words(untagged(said_text(text))[0])


def said_text(text: str) -> str:
    """What is said in SubRip or WebVTT subtitles, or in plain text, as it is written."""
    lines = _said_once(_cues(text)) if _CUE.search(text) else text.split("\n")
    bare = (_STAMP.sub("", _MARKUP.sub(" ", line)) for line in lines)
    return plain_text("\n".join(_without_names([line for line in bare if line.strip()])))


def plain_words(text: str) -> list[str]:
    return spoken_words(untagged(plain_text(text))[0])


def untagged(text: str) -> tuple[str, list[tuple[float, str]]]:
    """The text without its tags in brackets; and each tag with the share of the words before it."""
    parts = _TAG.split(text)
    plain, tags = " ".join(parts[::2]), parts[1::2]
    counts = [len(spoken_words(part) or part.split()) for part in parts[::2]] if tags else []
    total = max(sum(counts), 1)
    shares = (before / total for before in accumulate(counts))
    return plain, list(zip(shares, tags, strict=False))


def plain_text(text: str) -> str:
    """The text without markup and what is not spoken, except for tags in brackets."""
    return _UNSPOKEN.sub(" ", _MARKUP.sub(" ", text))


def _cues(text: str) -> list[_Cue]:
    cues = []
    # Some editors end every line with spaces, and some files have a blank line after each line.
    text = re.sub(r"^[ \t]*\d+[ \t]*\n+(?=.*--?> *\d)", "\n", text, flags=re.M)
    if not re.search(r"--?> *\d.*\n[^\n]", text):
        text = text.replace("\n\n", "\n")
    for start, end, body in _CUE.findall(text):
        lines = (html.unescape(_MARKUP.sub("", line)).strip() for line in body.split("\n"))
        if shown := [line for line in lines if line]:
            cues.append(_Cue(_seconds(start), _seconds(end), shown))
    return cues


def _seconds(clock: str) -> float:
    whole, fraction = re.match(r"([\d:]*)[.,]?(\d*)", clock[:20]).groups()  # type: ignore[union-attr]
    parts = [int(part or 0) for part in whole.split(":")][:3]
    return sum(part * 60**i for i, part in enumerate(reversed(parts))) + float(f"0.{fraction}")


def _said_once(cues: list[_Cue]) -> list[str]:
    """Rolling captions begin each cue with the last lines of the one before; those count once.

    In other subtitles a line that comes again was said again, unless both show at the same time.
    """
    pairs = list(zip([_Cue(0, 0, []), *cues], cues, strict=False))
    carried = [_carried(before.lines, cue.lines) for before, cue in pairs]
    grown = sum(0 < count < len(cue.lines) for count, cue in zip(carried, cues, strict=True))
    rolling = grown >= _ROLLING_SHARE * len(cues)
    said = []
    for count, (before, cue) in zip(carried, pairs, strict=True):
        pause_s = cue.start_s - before.end_s
        rolled = rolling and (count < len(cue.lines) or pause_s <= _NO_PAUSE_S)
        flashed = pause_s <= _NO_PAUSE_S and cue.end_s - cue.start_s < 0.1
        said += cue.lines[count if rolled or flashed or pause_s < -_NO_PAUSE_S else 0 :]
    return said


def _carried(before: list[str], lines: list[str]) -> int:
    counts = range(min(len(before), len(lines)) + 1)
    return max(n for n in counts if before[len(before) - n :] == lines[:n])


def _without_names(lines: list[str]) -> list[str]:
    """ "Ann Lee: Hello" loses its name, and "Remember this: be kind" loses nothing.

    What stands before a colon is a name if most lines have one, or if it is written like a name
    and is not the only lone word of its kind.
    """
    found = [_LABEL.match(line) or _HEADING.fullmatch(line) for line in lines]
    labels = [m if m and len(m[1].split()) <= _MOST_NAME_WORDS else None for m in found]
    counts = Counter(label[1] for label in labels if label)
    names = {name for name in counts if _is_like_a_name(name)}
    if sum(counts[name] for name in names) < 2:
        names = {name for name in names if " " in name or len(lines) <= 2}
    if counts.total() > 1 and 2 * counts.total() >= len(lines):
        names = set(counts)
    return [
        line[label.end() :] if label and label[1] in names else line
        for line, label in zip(lines, labels, strict=True)
    ]


def _is_like_a_name(label: str) -> bool:
    words = re.sub(r"\(.*\)", "", label).split()
    return "@" in label or all(not word.islower() or word in _PARTICLES for word in words)
