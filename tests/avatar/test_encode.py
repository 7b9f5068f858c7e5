import os
import subprocess
import sys

import av
import numpy as np
import pytest

from talkmotion.errors import TalkmotionError
from talkmotion.media.encode import write_video

TEAL = (40, 140, 130)


def flash_and_click(path, fps=25, rate_hz=16000):
    """Frame 20 is white, and a click starts with it."""
    frames = (np.full((48, 64, 3), 255 if i == 20 else TEAL, np.uint8) for i in range(40))
    sound = np.zeros(5 * rate_hz)
    sound[round(20 / fps * rate_hz)] = 0.9
    write_video(path, frames, fps, sound, rate_hz)


@pytest.mark.parametrize(("fps", "rate_hz"), [(25, 22050), (30000 / 1001, 16000), (20, 48000)])
def test_sound_and_picture_are_in_sync(tmp_path, fps, rate_hz):
    flash_and_click(tmp_path / "a.mp4", fps, rate_hz)
    with av.open(tmp_path / "a.mp4") as video:
        frames = [(f.time, f.to_ndarray(format="rgb24")) for f in video.decode(video=0)]
    with av.open(tmp_path / "a.mp4") as video:
        assert [stream.codec_context.name for stream in video.streams] == ["h264", "aac"]
        assert video.duration / av.time_base == pytest.approx(40 / fps, abs=0.07)
        loudest = max(video.decode(audio=0), key=lambda frame: frame.to_ndarray().max())
    assert [time_s for time_s, _ in frames] == pytest.approx(np.arange(40) / fps)
    assert frames[20][1].min() > 250
    assert frames[0][1].mean(axis=(0, 1)) == pytest.approx(TEAL, abs=4)
    click_s = loudest.time + loudest.to_ndarray().argmax() / rate_hz
    assert click_s == pytest.approx(20 / fps, abs=2e-4)


def test_the_file_is_reproducible_and_starts_with_its_index(tmp_path):
    flash_and_click(tmp_path / "a.mp4")
    flash_and_click(tmp_path / "b.mp4")
    content = (tmp_path / "a.mp4").read_bytes()
    assert content == (tmp_path / "b.mp4").read_bytes()
    assert content.index(b"moov") < content.index(b"mdat")


def test_the_file_does_not_depend_on_what_memory_held_before(tmp_path):
    code = (
        "import sys, pathlib, numpy as np\n"
        "from talkmotion.media.encode import write_video\n"
        "cells = np.random.default_rng(0).integers(256, size=(24, 48, 3), dtype=np.uint8)\n"
        "frames = (cells.repeat(4, 0).repeat(4, 1)[:, i : i + 160] for i in range(12))\n"
        "write_video(pathlib.Path(sys.argv[1]), frames, 25, np.zeros(0), 16000)"
    )
    # glibc fills each new block of memory according to this number.
    for fill in ("37", "170"):
        environment = os.environ | {"MALLOC_PERTURB_": fill}
        subprocess.run([sys.executable, "-c", code, tmp_path / fill], env=environment, check=True)
    assert (tmp_path / "37").read_bytes() == (tmp_path / "170").read_bytes()


@pytest.mark.parametrize(
    ("shapes", "rate_hz", "message"),
    [
        ([], 16000, "no frames"),
        ([(47, 64, 3)], 16000, "even"),
        ([(48, 64, 3), (32, 64, 3)], 16000, "one size"),
        ([(48, 64, 3)], 12345, "12345 Hz"),
    ],
)
def test_bad_input_leaves_no_file(tmp_path, shapes, rate_hz, message):
    frames = [np.zeros(shape, np.uint8) for shape in shapes]
    with pytest.raises(TalkmotionError, match=f"a.mp4.*{message}"):
        write_video(tmp_path / "a.mp4", frames, 25, np.zeros(100), rate_hz)
    assert not list(tmp_path.iterdir())


def test_sound_is_read_in_slices_and_metadata_is_kept(tmp_path):
    asked = []

    class Hour:
        def __len__(self):
            return 3600 * 16000

        def __getitem__(self, samples):
            asked.append((samples.start, samples.stop))
            return np.zeros(samples.stop - samples.start)

    frames = [np.zeros((48, 64, 3), np.uint8)] * 3
    write_video(
        tmp_path / "a.mp4", frames, 25, Hour(), 16000, metadata={"comment": "Made up, 合成"}
    )
    assert asked == [(0, 640), (640, 1280), (1280, 1920)]
    with av.open(tmp_path / "a.mp4") as video:
        assert video.metadata["comment"] == "Made up, 合成"
