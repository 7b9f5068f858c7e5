"""Which of a video's sounds goes with the lips: one of its audio streams, or a file beside it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import soundfile
from scipy import ndimage

from talkmotion.arrays import Array
from talkmotion.clock import FRAME_RATE_HZ, SAMPLE_RATE_HZ
from talkmotion.errors import TalkmotionError
from talkmotion.media.decode import extract_sound, sound_start_s, sound_streams
from talkmotion.source import Source
from talkmotion.vision.settings import TrackSettings
from talkmotion.vision.syllable_rhythm import sound_rhythm, vowel_power

# Another sound must match this many times better than the first, and by so much more.
_LEAD_FACTOR, _LEAD = 1.15, 0.1
# Syllables rise tenfold above the quietest moment nearby. Hum and hiss do not.
_RISE, _NEARBY_FRAMES = 10.0, 3 * FRAME_RATE_HZ


@dataclass(frozen=True)
class Candidate:
    path: Path
    stream: int | None
    """Counts the file's audio streams from 0. None is the one that a player would choose."""
    late_s: float
    """When its first sample sounds, on the track's clock."""
    note: str = ""
    """Tells the user about the choice."""


@dataclass(frozen=True)
class Heard:
    candidate: Candidate
    rhythm: Array
    """Zero where the sound is steady."""
    duration_s: float


def sound_candidates(source: Source, zero_s: float, first_picture_s: float) -> list[Candidate]:
    """The sounds to choose from, the likeliest first. A file apart starts with the picture."""

    def apart(path: Path) -> Candidate:
        return Candidate(path, None, first_picture_s - zero_s, f"The sound is that of {path.name}.")

    def own(stream: int) -> Candidate:
        note = f"The sound is audio stream {stream + 1}." if len(streams) > 1 else ""
        return Candidate(source.path, stream, sound_start_s(source.path, stream) - zero_s, note)

    if source.sound_path:
        return [apart(source.sound_path)]
    streams = sound_streams(source.path)
    if source.sound_stream is not None and source.sound_stream - 1 not in streams:
        raise TalkmotionError(
            f"it has no audio stream {source.sound_stream} that can be decoded. Correct its "
            '"sound" in the sheet'
        )
    candidates = [own(at) for at in streams if source.sound_stream in (None, at + 1)]
    if source.sound_beside and source.sound_stream is None:
        candidates.append(apart(source.sound_beside))
    if not candidates:
        raise TalkmotionError(
            "it has no audio stream that can be decoded. Use a copy with sound, or put a sound "
            "file of the same name beside it"
        )
    return candidates


def listen(
    candidates: Sequence[Candidate], video: Path, wav: Path, settings: TrackSettings
) -> list[Heard]:
    """Those of the candidates that can be read. Each is written to `wav` in turn."""
    heard, faults = [], []
    for candidate in candidates:
        try:
            heard.append(Heard(candidate, *_read(candidate, wav, settings, len(candidates) > 1)))
        except TalkmotionError as error:
            whose = "" if candidate.path == video else f"its sound, {candidate.path.name}: "
            faults.append(f"{whose}{error}")
    if not heard:
        raise TalkmotionError(faults[0])
    return heard


def best_match(matches: Sequence[float]) -> int:
    """Which sound to take, given each one's `speaker.lip_match`. Copies leave it at the first."""
    best = int(np.argmax(matches))
    return best if matches[best] > _LEAD_FACTOR * max(matches[0], 0) + _LEAD else 0


def write_sound(candidate: Candidate, wav: Path, settings: TrackSettings) -> float:
    """Returns its duration."""
    path, stream, late_s = candidate.path, candidate.stream, candidate.late_s
    duration_s = extract_sound(path, wav, settings.max_duration_s, stream, late_s).duration_s
    settings.check_duration(duration_s)
    return duration_s


def _read(
    candidate: Candidate, wav: Path, settings: TrackSettings, rivals: bool
) -> tuple[Array, float]:
    duration_s = write_sound(candidate, wav, settings)
    with wav.open("rb") as file:
        blocks = soundfile.blocks(file, 60 * SAMPLE_RATE_HZ, dtype="float32")
        power = np.vstack([vowel_power(block) for block in chain(blocks, [np.zeros(0)])])
    rhythm = sound_rhythm(power)
    if rivals:
        # A rhythm is levelled, so that of faint hiss could match a few seconds by chance.
        level = ndimage.uniform_filter1d(power.sum(axis=1, dtype=float), 5).clip(min=0) + 1e-6
        rises = level > _RISE * ndimage.minimum_filter1d(level, _NEARBY_FRAMES)
        rhythm *= ndimage.maximum_filter1d(rises, FRAME_RATE_HZ // 2)[:, None]
    return rhythm, duration_s
