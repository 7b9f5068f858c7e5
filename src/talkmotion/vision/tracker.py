"""From a video to the track of its speaker's head."""

import tempfile
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
from threadpoolctl import ThreadpoolController

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.media.container import lasts_longer, stated_duration_s
from talkmotion.media.decode import has_sound, sound_start_s, sound_streams
from talkmotion.media.pictures import check_picture, pictures
from talkmotion.motion import track_files
from talkmotion.motion.track import Track
from talkmotion.progress import shared_count
from talkmotion.source import Source
from talkmotion.storage import atomic
from talkmotion.vision.assemble import assemble
from talkmotion.vision.landmarks import RECORDS_NAME, Landmarks
from talkmotion.vision.network_files import MissingNetworksError
from talkmotion.vision.piece_scan import Reel
from talkmotion.vision.pieces import plan, scanning
from talkmotion.vision.scan import Scan
from talkmotion.vision.settings import TrackSettings
from talkmotion.vision.sound_choice import Heard, best_match, listen, sound_candidates, write_sound
from talkmotion.vision.speaker import choose_speaker, lip_match
from talkmotion.vision.upright import quarter_turns

_CSV_COLUMNS = "frame,timestamp,confidence,success,pose_Tx,pose_Ty,pose_Tz,pose_Rx,pose_Ry,pose_Rz"
# Track a little beyond each range, so that an offset can still be corrected.
_RANGE_MARGIN_S = 1.0
_LOOKS = 8
_TURN_NOTES = (
    "",
    "The picture was turned a quarter clockwise.",
    "The picture was upside down, and was turned.",
    "The picture was turned a quarter anticlockwise.",
)


def track_source(source: Source, folder: Path, settings: TrackSettings, workers: int = 1) -> Track:
    """Write audio.wav, the landmarks and, last of all, track.npz into `folder`.

    A TalkmotionError says why the file cannot be used, without naming it. A file without a face
    is no error: its track never succeeds. More `workers` give the same track sooner.
    """
    with atomic(folder / track_files.SOUND) as wav, atomic(folder / RECORDS_NAME) as records:
        track, landmarks = _track(source, wav, records, settings, workers)
        # An older track must never stand beside newer sound or landmarks.
        (folder / track_files.TRACK).unlink(missing_ok=True)
    landmarks.save_index(folder)
    track.save(folder / track_files.TRACK)
    return track


def track_to_csv(video: Path, output: Path, settings: TrackSettings, workers: int = 1) -> None:
    """Write OpenFace's pose columns for every frame. Without sound, time starts at the first."""
    if output.exists() and video.exists() and output.samefile(video):
        raise TalkmotionError(f"{output}: this is the video itself. Choose another output.")
    with atomic(output) as scratch, tempfile.TemporaryDirectory(dir=output.parent) as folder:
        try:
            wav = Path(folder, track_files.SOUND) if has_sound(video) else None
            track, _ = _track(
                Source(video.name, video), wav, Path(folder, RECORDS_NAME), settings, workers
            )
        except MissingNetworksError:
            raise
        except TalkmotionError as error:
            raise TalkmotionError(f"{video}: {error}.") from None
        frames = np.arange(1, len(track.times_s) + 1)
        leading = [frames, track.times_s, track.confidence, track.success]
        table = np.column_stack([*leading, track.translation_mm, track.rotation_rad])
        formats = ["%d", "%.4f", "%.2f", "%d", *["%.2f"] * 3, *["%.5f"] * 3]
        np.savetxt(scratch, table, formats, ",", header=_CSV_COLUMNS, comments="")


def _checked_duration_s(path: Path, settings: TrackSettings) -> float:
    """The duration that the header states, if nothing there speaks against the file."""
    check_picture(path, settings.max_megapixels)
    stated_s = stated_duration_s(path)
    if stated_s > settings.max_duration_s and lasts_longer(path, settings.max_duration_s):
        settings.check_duration(stated_s)
    return stated_s


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def _track(
    source: Source, wav: Path | None, records: Path, settings: TrackSettings, workers: int
) -> tuple[Track, Landmarks]:
    stated_s = _checked_duration_s(source.path, settings)
    first_s = next(pictures(source.path, settings.max_megapixels)).time_s
    streams = sound_streams(source.path)
    zero_s = sound_start_s(source.path, streams[0]) if streams else first_s
    candidates = sound_candidates(source, zero_s, first_s) if wav else []
    margin_s = _RANGE_MARGIN_S + abs(source.offset_s or 0)
    ranges = tuple((start - margin_s, end + margin_s) for start, end in source.ranges)
    # The arrays are small, so BLAS's threads would only spin.
    with _libraries().limit(limits=1, user_api="blas"), shared_count("Tracking", stated_s) as count:
        looks_s = _looks_s(source, max(first_s - zero_s, 0), stated_s) + zero_s
        turns = quarter_turns(source.path, looks_s.tolist(), settings.max_megapixels)
        reel = Reel(source.path, zero_s, ranges, source.face_x, settings, turns, count)
        with scanning(reel, plan(reel, stated_s), records, workers) as scanned:
            heard = listen(candidates, source.path, wav, settings) if wav else []
            seen = scanned()
        if len(seen.times_s) == 0:
            raise TalkmotionError("it has no picture in the time ranges given. Check them")
        chosen, sound = _speaker(seen, heard, source.face_x)
        landmarks = Landmarks(records, chosen, seen.picture_size, turns, zero_s)
        track = assemble(seen, landmarks, settings)
    if wav and sound and len(candidates) > 1:
        write_sound(sound.candidate, wav, settings)
    notes = (sound.candidate.note if sound else "", _TURN_NOTES[turns])
    duration_s = max(track.duration_s, sound.duration_s if sound else 0)
    return replace(track, duration_s=duration_s, notes=" ".join(notes).strip()), landmarks


def _looks_s(source: Source, first_s: float, stated_s: float) -> Array:
    """A few times, spread evenly over what is to be tracked."""
    end_s = max(stated_s, first_s) if stated_s else first_s + _LOOKS
    starts_s, ends_s = np.clip(source.ranges or [(0, end_s)], first_s, end_s).T
    passed_s = np.cumsum(ends_s - starts_s)
    even_s = np.arange(_LOOKS) * passed_s[-1] / _LOOKS
    span = np.searchsorted(passed_s, even_s)
    return np.sort(ends_s[span] - passed_s[span] + even_s)


def _speaker(seen: Scan, heard: list[Heard], face_x: float | None) -> tuple[Array, Heard | None]:
    """The face and the sound that go together best. The face is that of `choose_speaker`."""
    cuts = seen.cuts.scene_cuts(seen.times_s)
    choose = partial(choose_speaker, seen.times_s, seen.sightings, cuts, face_x=face_x)
    if not heard:
        return choose(None), None
    pairs = [(choose(sound.rhythm), sound) for sound in heard]
    if len(pairs) == 1:
        return pairs[0]
    matches = [
        lip_match(seen.times_s, seen.sightings[rows[rows >= 0]], sound.rhythm)
        for rows, sound in pairs
    ]
    return pairs[best_match(matches)]
