"""From a video to the track of its speaker's head."""

import tempfile
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain
from pathlib import Path
from threading import Event

import numpy as np
import soundfile

from talkmotion.arrays import Array
from talkmotion.corpus.source import Source, Span
from talkmotion.errors import TalkmotionError
from talkmotion.media.container import lasts_longer
from talkmotion.media.decode import extract_sound, has_sound
from talkmotion.media.pictures import Picture, check_picture, pictures
from talkmotion.speech.frames import SAMPLE_RATE_HZ
from talkmotion.storage import atomic
from talkmotion.vision.assemble import assemble
from talkmotion.vision.landmarks import RECORDS_NAME, Landmarks
from talkmotion.vision.lipsync import sound_rhythm, vowel_power
from talkmotion.vision.scan import scan
from talkmotion.vision.settings import TrackSettings
from talkmotion.vision.speaker import choose_speaker
from talkmotion.vision.track import Track

_CSV_COLUMNS = "frame,timestamp,confidence,success,pose_Tx,pose_Ty,pose_Tz,pose_Rx,pose_Ry,pose_Rz"
# Track a little beyond each range, so that an offset can still be corrected.
_RANGE_MARGIN_S = 1.0


def track_source(source: Source, folder: Path, settings: TrackSettings, workers: int = 1) -> Track:
    """Write audio.wav, the landmarks and, last of all, track.npz into `folder`.

    A TalkmotionError says why the file cannot be used, without naming it. A file without a face
    is no error: its track never succeeds. More `workers` give the same track sooner.
    """
    _refuse_early(source.path, settings)
    with atomic(folder / "audio.wav") as wav, atomic(folder / RECORDS_NAME) as records:
        track, landmarks = _track(source, wav, records, settings, workers)
        # An older track must never stand beside newer sound or landmarks.
        (folder / "track.npz").unlink(missing_ok=True)
    landmarks.save_index(folder)
    track.save(folder / "track.npz")
    return track


def track_to_csv(video: Path, output: Path, settings: TrackSettings, workers: int = 1) -> None:
    """Write OpenFace's pose columns for every frame. Without sound, time starts at the first."""
    if output.exists() and video.exists() and output.samefile(video):
        raise TalkmotionError(f"{output}: this is the video itself. Choose another output.")
    with atomic(output) as scratch, tempfile.TemporaryDirectory(dir=output.parent) as folder:
        try:
            _refuse_early(video, settings)
            wav = Path(folder, "audio.wav") if has_sound(video) else None
            track, _ = _track(
                Source(video.name, video), wav, Path(folder, RECORDS_NAME), settings, workers
            )
        except TalkmotionError as error:
            raise TalkmotionError(f"{video}: {error}.") from None
        frames = np.arange(1, len(track.times_s) + 1)
        leading = [frames, track.times_s, track.confidence, track.success]
        table = np.column_stack([*leading, track.translation_mm, track.rotation_rad])
        formats = ["%d", "%.4f", "%.2f", "%d", *["%.2f"] * 3, *["%.5f"] * 3]
        np.savetxt(scratch, table, formats, ",", header=_CSV_COLUMNS, comments="")


def _refuse_early(path: Path, settings: TrackSettings) -> None:
    check_picture(path, settings.max_megapixels)
    if lasts_longer(path, settings.max_duration_h * 3600):
        raise _too_long(settings)


def _too_long(settings: TrackSettings) -> TalkmotionError:
    return TalkmotionError(
        f"it is longer than the limit of {settings.max_duration_h:g} hours. Split it, or raise "
        "track.max_duration_h"
    )


def _track(
    source: Source, wav: Path | None, records: Path, settings: TrackSettings, workers: int
) -> tuple[Track, Landmarks]:
    start_s, rhythm, sound_s = None, None, 0.0
    if wav is not None:
        clock = extract_sound(source.path, wav, settings.max_duration_h * 3600)
        if clock.duration_s > settings.max_duration_h * 3600:
            raise _too_long(settings)
        start_s, rhythm, sound_s = clock.start_s, _rhythm(wav), clock.duration_s
    margin_s = _RANGE_MARGIN_S + abs(source.offset_s or 0)
    ranges = [(start - margin_s, end + margin_s) for start, end in source.ranges]
    ended = Event()
    wanted = _wanted(source.path, start_s, ranges, settings, ended)
    with records.open("wb") as file, closing(wanted):
        seen = scan(wanted, file, source.face_x, workers, ended)
    if len(seen.times_s) == 0:
        raise TalkmotionError("it has no picture in the time ranges given. Check them")
    cuts = seen.cuts.scene_cuts(seen.times_s)
    chosen = choose_speaker(seen.times_s, seen.sightings, cuts, rhythm, source.face_x)
    landmarks = Landmarks(records, chosen, seen.picture_size)
    track = assemble(seen, landmarks, settings)
    return replace(track, duration_s=max(track.duration_s, sound_s)), landmarks


def _rhythm(wav: Path) -> Array:
    with wav.open("rb") as file:
        blocks = soundfile.blocks(file, 60 * SAMPLE_RATE_HZ, dtype="float32")
        return sound_rhythm(
            np.vstack([vowel_power(block) for block in chain(blocks, [np.zeros(0)])])
        )


def _wanted(
    path: Path, start_s: float | None, ranges: Sequence[Span], settings: TrackSettings, ended: Event
) -> Generator[Picture, None, None]:
    """The pictures within the ranges, with their times moved to the audio clock."""
    last_s = max((end for _, end in ranges), default=np.inf)
    for picture in pictures(path, settings.max_megapixels):
        if start_s is None:
            start_s = picture.time_s
        picture.time_s -= start_s
        if picture.time_s > last_s or ended.is_set():
            return
        if picture.time_s > settings.max_duration_h * 3600:
            raise _too_long(settings)
        if not ranges or any(start <= picture.time_s <= end for start, end in ranges):
            yield picture
