"""Files as people have them give what the clean clip gives. `-s` prints the differences.

The clip is a real one when TALKMOTION_TEST_DATA is set, and the rendered head otherwise.
"""

import os

import numpy as np
import pytest
from filming import H264, ffmpeg, film, follow, talk

REAL = bool(os.environ.get("TALKMOTION_TEST_DATA"))
SAME_PICTURE, SAME_SOUND = "-c:v copy", f"-c:a copy {H264}"
VARIANTS = {
    "variable rate.mp4": f"{SAME_SOUND} -vf select='lt(t,1)+not(mod(n,2))' -fps_mode vfr",
    "23.976 fps.mp4": f"{SAME_SOUND} -vf framerate=24000/1001",
    "non-square pixels.mp4": f"{SAME_SOUND} -vf scale=iw*3/4:ih,setsar=4/3",
    "interlaced.ts": "-c:a mp2 -c:v mpeg2video -q:v 2 -flags +ildct+ilme "
    "-vf framerate=60,interlace",
    "10-bit.mkv": f"{SAME_SOUND} -pix_fmt yuv422p10le",
    "4K.mp4": f"{SAME_SOUND} -crf 24 -vf scale=-2:2160:flags=fast_bilinear",
    "webm.mp4": "-f webm -c:v libvpx-vp9 -deadline realtime -cpu-used 8 -crf 20 -c:a libopus",
    "no duration.mkv": "-c copy -live 1",
    "late clock.ts": "-c copy -output_ts_offset 5000",
    "8 kHz.mp4": f"{SAME_PICTURE} -ar 8000",
    "96 kHz.mov": f"{SAME_PICTURE} -ar 96000 -c:a pcm_s24le",
    "5.1.mp4": f"{SAME_PICTURE} -af pan=5.1|FC=c0 -ar 48000 -c:a ac3",
    "right channel.mp4": f"{SAME_PICTURE} -af pan=stereo|c1=c0",
}


@pytest.fixture(scope="module")
def clean(request, tmp_path_factory):
    video = tmp_path_factory.mktemp("clean") / "clean.mp4"
    if REAL:
        real = request.getfixturevalue("real_data") / "addresses/obama-sentence-4.mp4"
        ffmpeg("-i", real, H264, "-vf scale=640:360", video)
    else:
        # MPEG-TS cannot hide the start-up of a sound codec, which lasts 64 ms at 16 kHz.
        ffmpeg("-i", film(video.with_stem("16k"), *talk(3)), "-c:v copy -ar 48000", video)
    return video, *follow(video)


def compare(video, clean, later_s=0.0, within_s=(0, np.inf)):
    _, expected, expected_spans = clean
    track, found = follow(video)
    pose_rad = [
        np.interp(track.times_s + later_s, expected.times_s, angle)
        for angle in expected.rotation_rad.T
    ]
    error_deg = np.abs(np.degrees(track.rotation_rad - np.transpose(pose_rad)))
    assert len(found.kept) == len(expected_spans.kept) == 1
    error_s = np.abs(np.add(found.kept, later_s) - np.clip(expected_spans.kept, *within_s)).max()
    print(
        f"{video.name}: {error_s:.2f} s, {error_deg.mean(axis=0).max():.2f} degrees mean, ", end=""
    )
    print(f"{error_deg.max():.2f} largest")
    assert error_s <= 0.1
    # The rendered head sways fast, and the ends of a track are less exact than its middle.
    assert (error_deg if REAL else error_deg.mean(axis=0)).max() <= 1


@pytest.mark.parametrize("name", VARIANTS)
@pytest.mark.slow
def test_a_variant_gives_the_clean_result(tmp_path, clean, name):
    ffmpeg("-i", clean[0], VARIANTS[name], tmp_path / name)
    compare(tmp_path / name, clean)


def test_a_video_stored_on_its_side(tmp_path, clean):
    ffmpeg("-i", clean[0], SAME_SOUND, "-vf transpose=clock", tmp_path / "stored.mp4")
    ffmpeg("-display_rotation 90 -i", tmp_path / "stored.mp4", "-c copy", tmp_path / "phone.mp4")
    compare(tmp_path / "phone.mp4", clean)


@pytest.mark.parametrize(
    ("name", "options", "later_s", "within_s"),
    [
        ("picture starts late", "-vf trim=start=0.6", 0, (0.6, 9)),
        ("picture ends early", "-vf trim=end=2.2", 0, (0, 2.2)),
        ("sound starts late", "-af atrim=start=0.6", 0.6, (0.6, 9)),
        ("sound ends early", "-af atrim=end=2.2", 0, (0, 2.2)),
    ],
)
def test_streams_that_start_late_or_end_early(tmp_path, clean, name, options, later_s, within_s):
    video = tmp_path / f"{name}.mkv"
    ffmpeg("-i", clean[0], H264, options, "-fps_mode passthrough -c:a pcm_s16le", video)
    compare(video, clean, later_s, within_s)
