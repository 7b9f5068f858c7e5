"""Stage: a phone and a state for every frame of each source in a batch."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from talkmotion.codehash import code_digest, digest_of
from talkmotion.corpus.sound import StoredSound
from talkmotion.corpus.source import Source
from talkmotion.corpus.transcript_formats import Transcript, read_transcript
from talkmotion.corpus.transcripts import transcript_of
from talkmotion.errors import TalkmotionError
from talkmotion.speech.alignment import Alignment, align
from talkmotion.speech.frames import FRAME_RATE_HZ, frame_count
from talkmotion.speech.labels import SILENCE, Segment, labels_of, segments_of
from talkmotion.stages.batches import file_digest, once
from talkmotion.storage import load_json, save_arrays, save_json

_log = logging.getLogger(__name__)
# Less than this, beyond a ready alignment's end or the sound's, is rounding or a trimmed pause.
_MARGIN_FRAMES = 50
_RANGE_MARGIN_S = 2.0


def run(sources: Sequence[Source], tracked: Path, tracks: Path, manifest: Path) -> None:
    """A transcript that is missing, unreadable or wrong costs no clip: the speech is recognised."""
    batch, results = load_json(tracked, "batch")["sources"], {}
    for source in sources:
        if "sound" in (result := batch.get(source.name, {})):
            folder, path = tracks / result["key"], transcript_of(source)
            stamp = digest_of([result["sound"], _state(path), source.ranges, code_digest(__name__)])
            work = partial(_label, source, path, folder)
            results[source.name] = once(
                folder / "phones.json", stamp, [folder / "phones.npz"], work
            )
    save_json(manifest, "batch", {"sources": results})


def _state(transcript: Path | None) -> list[str] | None:
    with suppress(OSError):
        return None if transcript is None else [transcript.name, file_digest(transcript)]
    return []


def _label(source: Source, path: Path | None, folder: Path) -> dict[str, Any]:
    sound = StoredSound(folder)
    frames, transcript = frame_count(len(sound)), _read(source, path)
    ready = segments_of(transcript.phones)
    if any(each.stop > frames + _MARGIN_FRAMES and each.phone != SILENCE for each in ready):
        _log.warning(f"{path}: its phones go on after the sound ends, so its times are not used.")
        ready = []
    spans = _uncovered(ready, frames) if ready else _wanted(source, frames)
    found = align(sound, [] if ready else transcript.words, spans) if spans else Alignment()
    recognised_s = sum(part.stop - part.start for part in found.recognised) / FRAME_RATE_HZ
    if found.recognised and (ready or transcript.words):
        _log.warning(
            f"{path}: does not match {recognised_s:.0f} s of the speech, first at "
            f"{found.recognised[0].start / FRAME_RATE_HZ:.0f} s. That speech is recognised instead."
        )
    save_arrays(
        folder / "phones.npz",
        "phones",
        {
            "labels": labels_of(ready + found.segments, frames),
            "word_frames": np.array([word[1:] for word in found.words], int).reshape(-1, 2),
        },
        {"words": [word.text for word in found.words]},
    )
    return {"transcript": path.name if path else None, "recognised_s": recognised_s}


def _read(source: Source, path: Path | None) -> Transcript:
    if path is None:
        _log.debug(f"{source.name}: it has no transcript, so its speech is recognised.")
        return Transcript()
    try:
        return read_transcript(path)
    except (TalkmotionError, OSError) as error:
        _log.warning(f"{error} Until then, the speech of {source.name} is recognised.")
        return Transcript()


def _uncovered(ready: Sequence[Segment], frames: int) -> list[slice]:
    first, last = min(each.start for each in ready), max(each.stop for each in ready)
    spans = (slice(0, first), slice(last, frames))
    return [span for span in spans if span.stop - span.start > _MARGIN_FRAMES]


def _wanted(source: Source, frames: int) -> list[slice]:
    """The user's ranges, widened and merged: an hour's video may be there for one minute."""
    spans: list[slice] = []
    for start_s, end_s in sorted(source.ranges or [(0, np.inf)]):
        edges_s = np.array([start_s - _RANGE_MARGIN_S, end_s + _RANGE_MARGIN_S])
        start, stop = np.clip(edges_s * FRAME_RATE_HZ, 0, frames).astype(int).tolist()
        if spans and start <= spans[-1].stop:
            start, stop = spans[-1].start, max(spans.pop().stop, stop)
        spans.append(slice(start, stop))
    return spans
