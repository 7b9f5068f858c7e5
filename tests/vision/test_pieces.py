"""A video scanned in pieces against the same video scanned whole, and against what was filmed."""

import os
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import psutil
import pytest
from filming import FPS, H264, babble, ffmpeg, film, syllables, talk

from talkmotion.source import Source
from talkmotion.vision import pieces
from talkmotion.vision.landmarks import Landmarks
from talkmotion.vision.piece_scan import Piece, Reel
from talkmotion.vision.settings import TrackSettings
from talkmotion.vision.tracker import track_source

KEY_FRAMES = f"{H264} -bf 2 -g 12"


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    """Four seconds in the study, then a cut to four in another place."""
    folder = tmp_path_factory.mktemp("pieces")
    first, second = talk(), talk(seed=1)
    pictures = np.concatenate([first[0], second[0][:, :, ::-1] // 2 + 40])
    film(folder / "raw.mp4", pictures, np.concatenate([first[1], second[1]]))
    ffmpeg("-i", folder / "raw.mp4", KEY_FRAMES, folder / "a.mp4")
    return folder / "a.mp4"


@pytest.fixture
def run(tmp_path, monkeypatch):
    def tracked(path, piece_s=60, workers=1, **wishes):
        monkeypatch.setattr(pieces, "_SHORTEST_PIECE_S", piece_s)
        folder = tmp_path / f"{piece_s}-{workers}"
        track = track_source(Source(path.name, path, **wishes), folder, TrackSettings(), workers)
        return track, folder

    return tracked


def assert_alike(cut_up, whole):
    np.testing.assert_array_equal(cut_up.times_s, whole.times_s)
    for name in ("cut", "take", "blend"):
        np.testing.assert_array_equal(getattr(cut_up.picture, name), getattr(whole.picture, name))
    assert np.degrees(np.abs(cut_up.rotation_rad - whole.rotation_rad)).max() < 0.3


def reel(path, ranges=()):
    return Reel(path, 0.0, ranges, None, TrackSettings())


@pytest.mark.slow
def test_seams_do_not_show_and_workers_do_not_matter(video, run):
    (whole, kept), (cut_up, one), (_, two) = run(video), run(video, 1.9), run(video, 1.9, 2)
    assert len(pieces.plan(reel(video), 8)) == 4
    assert np.flatnonzero(cut_up.picture.cut).tolist() == [4 * FPS]
    assert_alike(cut_up, whole)
    points = [Landmarks.load(folder).points(slice(None)) for folder in (kept, one)]
    assert 0 < np.abs(points[0] - points[1]).mean() < 0.1
    names = ["audio.wav", "landmarks.bin", "landmarks.npz", "track.npz"]
    assert sorted(path.name for path in two.iterdir()) == names
    assert all((one / name).read_bytes() == (two / name).read_bytes() for name in names)
    assert not [child for child in psutil.Process().children() if "popen" in str(child.cmdline())]


def test_the_one_who_is_heard_stays_the_speaker_across_a_seam(tmp_path, run):
    # One above the other, as in a video call, and only the first half has sound to tell them by.
    both = np.concatenate([talk(seed=0)[0], talk(seed=1)[0]], axis=1)
    for voice, side in [(0, -1), (1, 1)]:
        film(tmp_path / "raw.mp4", both, babble(syllables(4, voice), 2))
        ffmpeg("-i", tmp_path / "raw.mp4", KEY_FRAMES, tmp_path / "a.mp4")
        track, _ = run(tmp_path / "a.mp4", 1.9)
        assert (track.picture.take == 0).all()
        assert (np.sign(track.translation_mm[:, 1]) == side).all()


def test_a_pan_and_a_fade_across_seams_are_found(tmp_path, video, run):
    effects = "crop=280:210:'clip(25*(t-1.2),0,40)':10:exact=1,fade=out:st=5.6:d=0.8"
    ffmpeg("-i", video, "-vf", effects, KEY_FRAMES, tmp_path / "a.mp4")
    (whole, _), (cut_up, _) = run(tmp_path / "a.mp4"), run(tmp_path / "a.mp4", 1.9)
    at = partial(np.searchsorted, cut_up.times_s)
    speed = cut_up.picture.camera_speed
    np.testing.assert_allclose(speed[at(1.5) : at(2.5)], 25 / 210, rtol=0.2)
    assert speed[: at(0.8)].max() < 0.01
    assert cut_up.picture.blend[at(5.75) : at(6.25)].all()
    assert (cut_up.picture.blend != whole.picture.blend).sum() <= 2


@pytest.mark.parametrize("kind", ["restarted.ts", "short.mp4", "b-frames.avi"])
@pytest.mark.slow
def test_a_file_that_misleads_a_jump_loses_no_frame(tmp_path, video, run, kind):
    path = tmp_path / kind
    if kind == "restarted.ts":
        ffmpeg("-i", video, "-t 1", KEY_FRAMES, "-output_ts_offset 3", tmp_path / "1.ts")
        ffmpeg("-i", video, "-ss 1", KEY_FRAMES, tmp_path / "2.ts")
        path.write_bytes(b"".join((tmp_path / name).read_bytes() for name in ("1.ts", "2.ts")))
    elif kind == "short.mp4":
        ffmpeg("-i", video, "-c copy -movflags faststart", path)
        os.truncate(path, path.stat().st_size // 3)
    else:
        ffmpeg("-i", video, "-t 4", KEY_FRAMES, "-c:a pcm_s16le", path)
    assert_alike(run(path, 1.6)[0], run(path)[0])


def test_only_the_ranges_are_shared_out(video, run):
    ranges = ((1.1, 1.2), (6.5, 6.6))
    (whole, _), (cut_up, _) = run(video, ranges=ranges), run(video, 1.7, ranges=ranges)
    assert_alike(cut_up, whole)
    seams_s = [piece.start_s for piece in pieces.plan(reel(video, ((4.0, 12.0),)), 8)]
    assert seams_s == [-np.inf, 6]


def test_no_piece_starts_far_from_a_key_frame(tmp_path):
    for name, every in [("many.mp4", 50), ("one.mp4", 9999)]:
        ffmpeg("-f lavfi -i color=s=16x16:r=5:d=300", H264, f"-g {every}", tmp_path / name)
    assert [piece.end_s for piece in pieces.plan(reel(tmp_path / "many.mp4"), 300)] == [
        *(75, 150, 225),
        np.inf,
    ]
    assert pieces.plan(reel(tmp_path / "one.mp4"), 300) == [Piece()]


class Deadly:
    """Ends the process that unpickles it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_worker_that_dies_gives_the_cure_and_leaves_no_parts(tmp_path, video):
    doomed = replace(reel(video), face_x=Deadly())
    halves = [Piece(end_s=4), Piece(4, seek=True)]
    with (
        pytest.raises(ChildProcessError, match=r"a\.mp4.*fewer cores"),
        pieces.scanning(doomed, halves, tmp_path / "records", 2) as scanned,
    ):
        scanned()
    assert not list(tmp_path.glob("records.*"))


def test_workers_end_when_their_parent_is_killed():
    code = (
        "import functools, os, time\n"
        "from talkmotion.vision.workers import started\n"
        "with started([os.getpid, *[functools.partial(time.sleep, 60)] * 2], 2) as results:\n"
        "    print(results[0](), flush=True); results[1]()"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    worker.wait(30)
