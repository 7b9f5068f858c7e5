"""The speech to animate: a file, samples or text, as 16 kHz sound that is read in slices."""

import errno
import logging
import os
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy
import soundfile

from talkmotion.animate.direction import check_range
from talkmotion.arrays import Array, Samples, Sound
from talkmotion.clock import SAMPLE_RATE_HZ, frame_count
from talkmotion.corpus.sound import StoredSound
from talkmotion.errors import TalkmotionError
from talkmotion.export.output import written
from talkmotion.ingest.transcripts import transcript_of
from talkmotion.media.decode import extract_sound, sound_start_s, sound_streams, stated_duration_s
from talkmotion.media.downmix import BLOCK_SAMPLES, Mixer
from talkmotion.media.soundtrack import Soundtrack, read_soundtrack
from talkmotion.motion.visemes import viseme_places
from talkmotion.source import Source
from talkmotion.speech.labels import CURRENT, PHONES, Labels, Timed, labels_of, segments_of
from talkmotion.storage import scratch_folder
from talkmotion.text import MAX_TEXT_BYTES

_log = logging.getLogger(__name__)
_BLOCK_SAMPLES = 60 * SAMPLE_RATE_HZ
LONGEST_SOUND_S, LONGEST_TEXT = 12 * 3600, 100_000
_IDLE_S = (1, 600)
_LARGEST_WAV_BYTES = 2**32 - 2**16
_SAMPLE_BYTES = {"PCM_16": 2, "PCM_24": 3, "FLOAT": 4}


@dataclass(frozen=True)
class Text:
    """English words for the synthetic voice."""

    words: str

    def __post_init__(self) -> None:
        if len(self.words) > LONGEST_TEXT:
            raise TalkmotionError(
                f"The text has {len(self.words):,} characters, and the limit is {LONGEST_TEXT:,}. "
                "Split it."
            )


@dataclass(frozen=True)
class Idle:
    """No speech: a loop of this length for the character to wait in."""

    seconds: float

    def __post_init__(self) -> None:
        check_range("idle loop's length in seconds", self.seconds, *_IDLE_S)


Tag = tuple[float, str]
"""A time in the sound, and what stands there in brackets in its words."""


class Script(NamedTuple):
    """What the words tell."""

    visemes: Array | None = None
    """Each frame's place in `VISEMES`, or -1 where no word is known; None if none is."""
    tags: Sequence[Tag] = ()


@dataclass(frozen=True)
class Voice:
    sound: Sound
    phones: Sequence[Timed] | None = None
    """Where they are known without listening."""
    file: Path | None = None
    original: Soundtrack | None = None
    """The sound before it was brought to 16 kHz, where no file holds it."""
    tags: Sequence[Tag] = ()
    """Those that come with the `phones`."""
    words: str = ""
    """A transcript that comes before any beside the file."""

    @property
    def name(self) -> str:
        return str(self.file or "The sound")

    def labels(self) -> Labels:
        """From the known phones, else from a transcript beside the file, else by recognition."""
        if self.phones is not None:
            return labels_of(segments_of(self.phones), frame_count(len(self.sound)))
        from talkmotion.corpus.labelling import label

        return label(*self._transcript(None), self.sound)[0]

    def script(self, language: str | None = None) -> Script:
        """Each frame's viseme and the timed tags, from known phones or a transcript beside it."""
        if self.phones is not None:
            return Script(viseme_places(PHONES)[self.labels()[:, CURRENT]], self.tags)
        source, transcript = self._transcript(language)
        if not transcript and not self.words:
            return Script()
        from talkmotion.corpus.labelling import known_phones

        phones, tags = known_phones(source, transcript, self.sound, language)
        if phones is None:
            return Script()
        return Script(np.where(phones < 0, -1, viseme_places(PHONES)[phones]), tags)

    def known_visemes(self) -> Array | None:
        return self.script().visemes

    def is_tagged(self, language: str | None = None) -> bool:
        """Whether its words may have tags. This is far quicker than `script`."""
        transcript = self._transcript(language)[1]
        if not transcript or not os.access(transcript, os.R_OK):
            return bool(self.tags) or "[" in self.words
        with transcript.open("rb") as file:
            return bool(re.search(rb"\[\0?[A-Za-z]", file.read(MAX_TEXT_BYTES)))

    def files(self, language: str | None = None) -> list[Path]:
        """All that a take may read of it."""
        return [path for path in (self.file, self._transcript(language)[1]) if path]

    def _transcript(self, language: str | None) -> tuple[Source, Path | None]:
        source = Source(self.name, self.file or Path(), transcript_text=self.words or None)
        return source, transcript_of(source, language) if self.file else None

    def seed(self) -> int:
        """A seed of this sound's own, whatever its file is called."""
        digest = 0
        for start in range(0, len(self.sound), _BLOCK_SAMPLES):
            rounded = np.rint(2**15 * self.sound[start : start + _BLOCK_SAMPLES])
            digest = zlib.crc32(rounded.astype("<i4").tobytes(), digest)
        return digest >> 1

    @contextmanager
    def soundtrack(self, for_video: bool = False) -> Iterator[Soundtrack]:
        """The sound in its own quality."""
        if self.file is None:
            yield self.original or Soundtrack(self.sound, SAMPLE_RATE_HZ)
            return
        with scratch_folder() as scratch:
            with _named(self.file):
                soundtrack = read_soundtrack(self.file, scratch / "samples", for_video)
            yield soundtrack


Speaker = str | Path | Text | Idle | Array
"""An audio or video file, text, a silence, or samples at 16 kHz."""


@contextmanager
def heard(speech: Speaker, language: str | None = None) -> Iterator[Voice]:
    """The voice of any speaker. A file's sound waits in a scratch file, and costs no memory.

    `language` is what the user says the words are in.
    """
    if isinstance(speech, Text):
        yield _spoken(speech.words, language)
    elif isinstance(speech, Idle):
        yield silence(speech.seconds)
    elif isinstance(speech, np.ndarray):
        yield _not_empty(Voice(mono(speech)), "The samples")
    else:
        if not Path(speech).is_file():
            raise TalkmotionError(f"{speech}: no such file. Name an audio or video file.")
        with scratch_folder() as scratch:
            with _named(speech):
                _extract(Path(speech), scratch / "audio.wav")
                if len(streams := sound_streams(Path(speech))) > 1:
                    _log.warning(
                        f"{speech}: of its {len(streams)} sound tracks, number {streams[0] + 1} is "
                        "used. If the speech is on another, save that one as a file of its own."
                    )
            yield _not_empty(Voice(StoredSound(scratch), file=Path(speech)), str(speech))


def _extract(path: Path, wav: Path) -> None:
    # A sample rate that cannot be true is the likelier fault, and this names it.
    sound_start_s(path)
    too_long = stated_duration_s(path) > LONGEST_SOUND_S
    if too_long or extract_sound(path, wav, LONGEST_SOUND_S).duration_s > LONGEST_SOUND_S:
        raise TalkmotionError(
            f"it is longer than the limit of {LONGEST_SOUND_S // 3600} hours. Split it"
        )


def silence(seconds: float) -> Voice:
    return Voice(np.zeros(round(seconds * SAMPLE_RATE_HZ), np.float32), phones=[])


@contextmanager
def _named(file: str | Path) -> Iterator[None]:
    try:
        yield
    except TalkmotionError as error:
        raise TalkmotionError(f"{file}: {str(error).rstrip('.')}.") from None


def check_sound_name(path: Path) -> None:
    if path.suffix.lower() != ".wav":
        raise TalkmotionError(f"{path}: the sound is saved as WAV. End the name in .wav.")


def save_sound(
    path: Path, sound: Sound, rate_hz: int = SAMPLE_RATE_HZ, subtype: str = "PCM_16"
) -> None:
    check_sound_name(path)
    channels = sound[0:1].size or 1
    fits = len(sound) * channels * _SAMPLE_BYTES[subtype] < _LARGEST_WAV_BYTES
    kind = "WAV" if fits else "RF64"
    with (
        written(path) as scratch,
        _disk_faults(scratch),
        soundfile.SoundFile(
            os.fsencode(scratch) if os.name == "posix" else scratch,
            "w",
            rate_hz,
            channels,
            subtype,
            format=kind,
        ) as wav,
    ):
        for start in range(0, len(sound), _BLOCK_SAMPLES):
            block = sound[start : start + _BLOCK_SAMPLES]
            wav.write(block if subtype == "FLOAT" else block.clip(-1, 1))


@contextmanager
def _disk_faults(path: Path) -> Iterator[None]:
    """A context that names a fault of the disk.

    libsndfile hides the system's error, so one more write has the system state it.
    """
    try:
        yield
    except (soundfile.SoundFileError, AssertionError) as error:
        with path.open("ab", buffering=0) as file:
            for _ in range(2):
                file.write(bytes(2**20))
        raise OSError(errno.EIO, str(error)) from None


def mono(samples: Array, mixer: Mixer | None = None) -> Samples:
    """Float32 in -1..1, from floats or signed integers of shape (n,) or (n, channels).

    The pieces of one sound share a `mixer`.
    """
    samples = np.asarray(samples)
    channels_first = samples.ndim == 2 and samples.shape[1] > 8
    if samples.dtype.kind not in "fi" or samples.ndim not in (1, 2) or channels_first:
        raise TalkmotionError(
            f"The samples are {samples.dtype} of shape {samples.shape}. Give floats or signed "
            "integers of shape (samples,) or (samples, channels)."
        )
    scale = 1 if samples.dtype.kind == "f" else np.iinfo(samples.dtype).max + 1.0
    scaled = np.nan_to_num(samples / scale, posinf=0, neginf=0).clip(-1, 1).astype(np.float32)
    if scaled.ndim == 1:
        return scaled
    blocks = np.split(scaled.T, range(BLOCK_SAMPLES, len(scaled), BLOCK_SAMPLES), axis=1)
    return np.concatenate(list(map((mixer or Mixer()).mix, blocks)))


def _spoken(words: str, language: str | None) -> Voice:
    from talkmotion.speech.languages import is_english, other_language
    from talkmotion.speech.markup import parts_of
    from talkmotion.speech.synthesis import VOICE_RATE_HZ, speak

    cure = "Record the line, put its words beside it, and add --language"
    if not is_english(language):
        raise TalkmotionError(f"The synthetic voice reads English only. {cure} {language}.")
    if not language and (found := other_language(" ".join(part.text for part in parts_of(words)))):
        _log.warning(
            f'The text seems to be in the language "{found}", but the synthetic voice reads it as '
            f"English. {cure} {found}."
        )
    # One seed for the voice, so that every take of a text fits the same sound.
    utterance = speak(words, 0)
    sound = scipy.signal.resample_poly(utterance.sound, SAMPLE_RATE_HZ, VOICE_RATE_HZ)
    original = Soundtrack(utterance.sound, VOICE_RATE_HZ)
    return Voice(sound.astype(np.float32), utterance.phones, original=original, tags=utterance.tags)


def _not_empty(voice: Voice, name: str) -> Voice:
    if len(voice.sound) == 0:
        raise TalkmotionError(f"{name}: there is no sound in it. Give some speech.")
    return voice
