"""Phones and states for a recording of any length, with or without its words.

The sound is cut at pauses. Each piece is aligned to its own part of the transcript, and is
recognised instead where the transcript has no part that fits. So one piece's fault never
spreads to the next, and only one piece's sound is in memory.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property
from itertools import pairwise

import numpy as np
import scipy

from talkmotion.arrays import Array, Samples, Sound
from talkmotion.clock import HOP_SAMPLES
from talkmotion.speech.activity import speech_level_db, voice_activity
from talkmotion.speech.labels import Segment
from talkmotion.speech.sphinx import (
    FILLERS,
    Fitted,
    Piece,
    Recogniser,
    Word,
    english_recogniser,
    text_recogniser,
)

_SHORTEST_FRAMES, _LONGEST_FRAMES = 300, 1200
_PAUSE_FRAMES = 21
_FIT_FRAMES = 100
# The worst second of the right words scores about -15 to -30, and of wrong ones -35 to -70.
_GOOD_FIT = -32.0
# English models fit the sounds of another language less well.
_FOREIGN_FIT = -50.0
# Recognised words were chosen to fit, so even a true transcript scores a little below them.
_RECOGNISER_LEAD = 20.0
# Nobody says more in one piece.
_MOST_WORDS = 80
_SLACK_WORDS = 8
# Whisper hears 30 s at a time, and takes as long over less.
_WINDOW_FRAMES = 3000

Transcriber = Callable[[Samples], list[str]]
"""The words of at most 30 s of sound, or none."""


@dataclass
class Alignment:
    """Times are frames from the start of the sound."""

    words: list[Word] = field(default_factory=list)
    segments: list[Segment] = field(default_factory=list)
    recognised: list[slice] = field(default_factory=list)
    """The stretches with speech that the transcript did not account for."""
    transcribed: list[slice] = field(default_factory=list)
    """The stretches that were aligned to a transcriber's words."""

    def add(self, fitted: Fitted | None, start: int, span: slice = slice(0, sys.maxsize)) -> None:
        """What begins within `span` of a piece that begins at the frame `start`."""
        if fitted is not None:
            words = (word for word in fitted.words if span.start <= word.start < span.stop)
            phones = (each for each in fitted.segments if span.start <= each.start < span.stop)
            self.words += [Word(w.text, w.start + start, w.stop + start) for w in words]
            self.segments += [each._replace(start=each.start + start) for each in phones]


def align(
    sound: Sound,
    words: Sequence[str] = (),
    spans: Sequence[slice] = (),
    transcriber: Transcriber | None = None,
    english: bool = True,
) -> Alignment:
    """The phones' times for `spoken_words`. With `spans` of frames, only those are listened to.

    Without words, the `transcriber` is asked for them. Words that are not `english` come from
    `pronounced`, and speech that they do not fit gets no phones.
    """
    found, speaking = Alignment(), voice_activity(sound)
    if not speaking.any():
        return found
    level_db = speech_level_db(sound)
    parts = [
        part
        for span in spans or [slice(None)]
        for part in _cut_at_pauses(level_db, *span.indices(len(level_db))[:2])
        if speaking[part].any()
    ]
    if not english:
        text = _Text(words, _FOREIGN_FIT)
        for part in parts:
            fitted = text.fit(Piece(_samples(sound, part), speaking[part]), part == parts[-1])
            if _fits(fitted, _FOREIGN_FIT):
                found.add(fitted, part.start)
            else:
                found.recognised.append(part)
        return found
    if words or transcriber is None:
        for part, fitted, heard in _fitted(_Text(words), sound, speaking, parts, len(level_db)):
            found.add(heard or fitted, part.start)
            found.recognised += [part] if heard or not fitted else []
        return found
    for window, said in _transcribed(_windows(parts), sound, transcriber):
        for part, fitted, heard in _fitted(_Text(said), sound, speaking, window, window[-1].stop):
            for span, guessed in _stretches(part.stop - part.start, fitted, heard):
                found.add(heard if guessed else fitted, part.start, span)
                placed = slice(part.start + span.start, part.start + span.stop)
                (found.recognised if guessed else found.transcribed).append(placed)
    return found


def _transcribed(
    windows: Iterable[list[slice]], sound: Sound, transcriber: Transcriber
) -> Iterator[tuple[list[slice], list[str]]]:
    """Where a whole window gives no words, its pieces often do."""
    for window in windows:
        said = transcriber(_samples(sound, slice(window[0].start, window[-1].stop)))
        if said or len(window) == 1:
            yield window, said
        else:
            yield from _transcribed([[part] for part in window], sound, transcriber)


def _fitted(
    text: "_Text", sound: Sound, speaking: Array, parts: list[slice], end: int
) -> Iterator[tuple[slice, Fitted | None, Fitted | None]]:
    """Each part with the text's words, and with recognised ones if they fit clearly better.

    The text is over at the frame `end`.
    """
    for part in parts:
        piece = Piece(_samples(sound, part), speaking[part])
        fitted, heard = text.fit(piece, last=part.stop == end), None
        if not _fits(fitted):
            heard = piece.force(
                piece.recognise(english_recogniser()), loose=bool(fitted and fitted.loose)
            )
            if fitted and heard and _worst(fitted.fit - heard.fit) >= -_RECOGNISER_LEAD:
                heard = None
        yield part, fitted, heard


def _stretches(
    frames: int, fitted: Fitted | None, heard: Fitted | None
) -> list[tuple[slice, bool]]:
    """A piece in stretches, and for each whether the recognised words take it.

    A transcriber drops or mishears a word here and there, which is no reason to give up the rest.
    The two take turns only where both begin a word.
    """
    if fitted is None or heard is None:
        return [(slice(0, frames), fitted is None)]
    lead = scipy.ndimage.uniform_filter1d(heard.fit - fitted.fit, _FIT_FRAMES)
    shared = {word.start for word in fitted.words} & {word.start for word in heard.words}
    spans = [slice(*edges) for edges in pairwise(sorted(shared | {0, frames}))]
    worst = int(lead.argmax())
    return [
        (span, bool(lead[span].max() > _RECOGNISER_LEAD or span.start <= worst < span.stop))
        for span in spans
    ]


def _samples(sound: Sound, part: slice) -> Samples:
    return sound[part.start * HOP_SAMPLES : part.stop * HOP_SAMPLES]


def _windows(parts: Iterable[slice]) -> list[list[slice]]:
    """Runs of neighbouring pieces that a transcriber can hear at once."""
    windows: list[list[slice]] = []
    for part in parts:
        last = windows[-1] if windows else None
        if last and last[-1].stop == part.start and part.stop - last[0].start <= _WINDOW_FRAMES:
            last.append(part)
        else:
            windows.append([part])
    return windows


def _cut_at_pauses(level_db: Array, start: int, stop: int) -> Iterator[slice]:
    quiet = scipy.ndimage.uniform_filter1d(level_db[start:stop], _PAUSE_FRAMES)
    at = 0
    while len(quiet) - at > _LONGEST_FRAMES:
        first = at + _SHORTEST_FRAMES
        last = min(at + _LONGEST_FRAMES, len(quiet) - _SHORTEST_FRAMES)
        cut = first + int(quiet[first:last].argmin())
        yield slice(start + at, start + cut)
        at = cut
    yield slice(start + at, stop)


def _fits(fitted: Fitted | None, least: float = _GOOD_FIT) -> bool:
    return fitted is not None and _worst(fitted.fit) >= least


def _worst(fit: Array) -> float:
    """Of any one second, so that a missing phrase does not vanish in the mean."""
    span = min(_FIT_FRAMES, len(fit))
    return float(np.convolve(fit, np.ones(span) / span, "valid").min())


class _Text:
    """A transcript, and how far into it the recording has come."""

    def __init__(self, words: Sequence[str], good_fit: float = _GOOD_FIT) -> None:
        self._words, self._next, self._good_fit = list(words), 0, good_fit

    def fit(self, piece: Piece, last: bool) -> Fitted | None:
        """Go on where the piece before ended. If that fits badly, look through the whole text."""
        ahead = self._words[self._next : self._next + _MOST_WORDS]
        onward = piece.force(ahead, tail=0 if last else len(ahead))
        if _fits(onward, self._good_fit) or not self._words:
            return self._advance(onward, self._next)
        onward = piece.force(ahead, tail=0 if last else len(ahead), loose=True) or onward
        if _fits(onward, self._good_fit):
            return self._advance(onward, self._next)
        first, stop = self._passage_of(piece)
        found = piece.force(self._words[first:stop], 2 * _SLACK_WORDS, 2 * _SLACK_WORDS, loose=True)
        if found and (onward is None or found.fit.mean() > onward.fit.mean()):
            return self._advance(found, first)
        return self._advance(onward, self._next)

    def _advance(self, fitted: Fitted | None, first: int) -> Fitted | None:
        if fitted is not None:
            said = [word.text for word in fitted.words if word.text not in FILLERS]
            places = [i for i in range(first, len(self._words)) if self._words[i] not in FILLERS]
            written = [self._words[i] for i in places]
            stops = range(len(said), len(written) + 1) if said else ()
            matches = (places[i - 1] + 1 for i in stops if written[i - len(said) : i] == said)
            self._next = next(matches, first)
        return fitted

    def _passage_of(self, piece: Piece) -> tuple[int, int]:
        """Recognise with the text's own words, and look up the passage that is most like them."""
        heard = piece.recognise(self._recogniser)
        anchor = SequenceMatcher(None, heard, self._words, autojunk=False).find_longest_match()
        if not anchor.size:
            return 0, 0
        first = anchor.b - anchor.a
        return max(first - _SLACK_WORDS, 0), first + len(heard) + _SLACK_WORDS

    @cached_property
    def _recogniser(self) -> Recogniser:
        return text_recogniser(self._words)
