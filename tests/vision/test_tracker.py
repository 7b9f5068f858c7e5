import csv
import errno
import subprocess
import sys
import threading
import wave

import numpy as np
import pytest
from filming import FPS, H264, WIDTH, babble, ffmpeg, film, follow, frames, sway, syllables, talk

from talkmotion.errors import TalkmotionError
from talkmotion.media.opencv import cv2
from talkmotion.motion.track import Track
from talkmotion.source import Source
from talkmotion.vision import scan
from talkmotion.vision.landmarks import Landmarks
from talkmotion.vision.settings import TrackSettings
from talkmotion.vision.tracker import track_source, track_to_csv


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return film(tmp_path_factory.mktemp("talk") / "talk.mp4", *talk())


@pytest.fixture(scope="module")
def brief(tmp_path_factory):
    return film(tmp_path_factory.mktemp("brief") / "brief.mp4", *talk(1))


def run(path, folder, **settings):
    return track_source(Source(path.name, path), folder, TrackSettings(**settings))


def test_pose_and_landmarks_match_the_rendered_head(tmp_path, video):
    run(video, tmp_path)
    track = Track.load(tmp_path / "track.npz")
    np.testing.assert_allclose(track.times_s, np.arange(4 * FPS) / FPS, atol=1e-6)
    error_deg = np.degrees(track.rotation_rad - sway(track.times_s))
    assert track.success.all()
    assert (np.abs(error_deg - error_deg.mean(axis=0)).mean(axis=0) < 1.5).all()
    nose_x = Landmarks.load(tmp_path).points(slice(None))[:, 1, 0]
    assert nose_x.mean() == pytest.approx(WIDTH / 2, abs=4)
    assert np.corrcoef(nose_x, sway(track.times_s)[:, 1])[0, 1] < -0.9


def test_a_3_hz_nod_keeps_its_size(tmp_path):
    pitch_rad = np.radians(4) * np.sin(2 * np.pi * 3 * np.arange(2 * FPS) / FPS)
    nod = film(tmp_path / "a.mp4", frames(np.outer(pitch_rad, [1, 0, 0]), 0 * pitch_rad))
    assert 0.9 < np.polyfit(pitch_rad, run(nod, tmp_path).rotation_rad[:, 0], 1)[0] < 1.2


def test_an_opening_mouth_is_no_nod(tmp_path):
    openings = syllables(3, 0)(np.arange(3 * FPS) / FPS)
    still = film(tmp_path / "a.mp4", frames(np.zeros((len(openings), 3)), openings))
    track = run(still, tmp_path)
    assert np.corrcoef(track.picture.mouth[:, 0], openings)[0, 1] > 0.9
    assert np.degrees(track.rotation_rad.std(axis=0)).max() < 0.3


def test_a_nod_that_goes_with_the_mouth_is_kept(tmp_path):
    openings = syllables(3, 0)(np.arange(3 * FPS) / FPS)
    pitch_rad = np.radians(-2) * openings
    sizes = []
    for mouth in (openings, 0 * openings):
        nod = film(tmp_path / "a.mp4", frames(np.outer(pitch_rad, [1, 0, 0]), mouth))
        sizes.append(np.polyfit(pitch_rad, run(nod, tmp_path).rotation_rad[:, 0], 1)[0])
    talking, silent = sizes
    assert silent > 0.7 and talking == pytest.approx(silent, rel=0.05)


def test_a_short_gap_is_bridged_and_a_long_one_is_not(tmp_path):
    pictures, sound = talk()
    for hidden in (slice(20, 23), slice(50, 70)):
        pictures[hidden, 45:185, 115:205] = pictures[0, 45:185, 115:205].mean(axis=(0, 1))
    track = run(film(tmp_path / "a.mp4", pictures, sound), tmp_path)
    assert not track.confidence[20:23].any()
    assert track.success[:50].all()
    assert not track.success[50:70].any()
    assert track.success[76:].all()


def test_a_70_pixel_face_in_a_720p_frame_is_tracked(tmp_path):
    pictures, sound = talk(1)
    wide = np.full((len(pictures), 720, 1280, 3), 90, np.uint8)
    wide[:, 500:650, 60:260] = [cv2.resize(picture, (200, 150)) for picture in pictures]
    assert run(film(tmp_path / "a.mp4", wide, sound), tmp_path).confidence.all()
    assert np.ptp(Landmarks.load(tmp_path).points(slice(None))[..., 1], axis=1).mean() <= 70


@pytest.mark.parametrize(
    ("voice", "face_x", "side"), [(0, None, -1), (1, None, 1), (1, 0.2, -1)], ids=str
)
def test_of_two_talkers_the_one_who_is_heard_or_asked_for_is_followed(
    tmp_path, voice, face_x, side
):
    both = np.concatenate([talk(seed=0)[0], talk(seed=1)[0]], axis=2)
    video = film(tmp_path / "a.mp4", both, babble(syllables(4, voice), 4))
    track, _ = follow(video, face_x=face_x)
    assert track.success.all()
    assert (np.sign(track.translation_mm[:, 0]) == side).all()


def test_only_the_ranges_asked_for_are_tracked(video):
    track, found = follow(video, ranges=((0.2, 1.9),))
    assert track.times_s[-1] < 3
    assert found.kept == [(0.2, 1.9)]


def test_a_result_does_not_depend_on_earlier_files(tmp_path, video, brief):
    first = run(brief, tmp_path)
    run(video, tmp_path)
    np.testing.assert_array_equal(run(brief, tmp_path).rotation_rad, first.rotation_rad)


def test_the_files_do_not_depend_on_the_number_of_workers(tmp_path, video):
    source = Source(video.name, video, ranges=((0.2, 1.9),))
    for workers in (1, 2):
        track_source(source, tmp_path / str(workers), TrackSettings(), workers)
    for name in ("track.npz", "landmarks.npz", "landmarks.bin"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()


def test_the_csv_has_a_row_a_frame_even_without_sound(tmp_path, brief):
    ffmpeg("-i", brief, "-an -c copy", tmp_path / "mute.mp4")
    track_to_csv(tmp_path / "mute.mp4", tmp_path / "pose.csv", TrackSettings())
    rows = list(csv.DictReader((tmp_path / "pose.csv").read_text().splitlines()))
    assert list(rows[0])[:5] == ["frame", "timestamp", "confidence", "success", "pose_Tx"]
    assert [(row["frame"], row["success"]) for row in rows] == [
        (str(i + 1), "1") for i in range(25)
    ]
    assert float(rows[-1]["timestamp"]) == pytest.approx(0.96)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mute.mp4", "pose.csv"]
    with pytest.raises(TalkmotionError, match="the video itself"):
        track_to_csv(tmp_path / "mute.mp4", tmp_path / "mute.mp4", TrackSettings())


@pytest.mark.parametrize(
    ("options", "settings", "reason"),
    [
        ("-an", {}, "no audio stream"),
        ("-vn", {}, "no video stream"),
        ("", {"max_megapixels": 0.01}, "320x240 is past the limit"),
        ("", {"max_duration_h": 1e-4}, "longer than the limit"),
    ],
)
def test_an_unusable_file_says_why_and_leaves_nothing(tmp_path, brief, options, settings, reason):
    ffmpeg("-i", brief, options, "-c copy", tmp_path / "a.mp4")
    with pytest.raises(TalkmotionError, match=reason):
        run(tmp_path / "a.mp4", tmp_path / "out", **settings)
    assert not list(tmp_path.glob("out/*"))


def test_a_header_that_claims_days_is_not_believed(tmp_path, brief):
    ffmpeg("-i", brief, "-c copy", tmp_path / "a.mkv")
    content = (tmp_path / "a.mkv").read_bytes()
    at = content.index(b"\x44\x89\x88") + 3  # Matroska's Duration, eight bytes of milliseconds
    (tmp_path / "a.mkv").write_bytes(
        content[:at] + np.array(1e9, ">f8").tobytes() + content[at + 8 :]
    )
    assert run(tmp_path / "a.mkv", tmp_path).duration_s == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("suffix", ["mp4", "mkv", "ts"])
@pytest.mark.slow
def test_damage_gives_a_reason_or_a_track_but_no_crash(tmp_path, brief, suffix):
    path = tmp_path / f"a.{suffix}"
    ffmpeg("-i", brief, "-t 0.5", H264, "-g 4 -c:a aac", path)
    content, rng = np.frombuffer(path.read_bytes(), np.uint8), np.random.default_rng(0)
    for attempt in range(12):
        damaged = content[: rng.integers(len(content)) if attempt % 2 else None].copy()
        damaged[rng.integers(len(damaged), size=attempt * 8)] = 255 * (attempt % 3 == 0)
        path.write_bytes(damaged.tobytes())
        try:
            track, _ = follow(path)
        except TalkmotionError as error:
            assert str(error).startswith("it")
        else:
            assert np.isfinite(track.rotation_rad).all()
            assert (np.diff(track.times_s) > 0).all()


@pytest.mark.parametrize("writer", [(wave.Wave_write, "writeframesraw"), (scan, "write_record")])
def test_a_full_disk_is_no_verdict_on_the_file(tmp_path, brief, monkeypatch, writer):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(*writer, full)
    threads = threading.active_count()
    with pytest.raises(OSError, match="No space"):
        track_source(Source(brief.name, brief), tmp_path, TrackSettings(), workers=2)
    assert threading.active_count() == threads
    assert not list(tmp_path.iterdir())


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_the_networks_are_loaded_late_and_quietly():
    done = python(
        "import sys, talkmotion.corpus.segment, talkmotion.vision.landmarks\n"
        "assert not {'cv2', 'onnxruntime'} & set(sys.modules)\n"
        "from talkmotion.vision.networks import networks; networks()"
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
