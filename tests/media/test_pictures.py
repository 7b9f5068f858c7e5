import av
import numpy as np
import pytest
from filming import H264, ffmpeg, film

from talkmotion.media.opencv import cv2
from talkmotion.media.pictures import Picture, pictures

WIDTH, HEIGHT = 96, 64


@pytest.fixture(scope="module")
def still(tmp_path_factory):
    """A video of soft blobs of colour, which differ under every turn and mirroring."""
    blobs = np.random.default_rng(0).integers(40, 215, (4, 6, 3), np.uint8)
    image = cv2.resize(blobs, (WIDTH, HEIGHT))
    return film(tmp_path_factory.mktemp("still") / "still.mp4", [image] * 8), image


def whole(picture):
    return picture.crop(np.eye(3), (picture.width, picture.height)).astype(float)


@pytest.mark.parametrize(
    "matrix",
    ["-display_rotation 90", "-display_rotation 180", "-display_rotation 270", "-display_hflip"],
)
def test_a_turned_video_is_shown_as_ffmpeg_shows_it(tmp_path, still, matrix):
    ffmpeg(matrix, "-i", still[0], "-c copy", tmp_path / "turned.mp4")
    ffmpeg("-i", tmp_path / "turned.mp4", "-frames:v 1", tmp_path / "shown.png")
    shown = cv2.imread(str(tmp_path / "shown.png"))[..., ::-1]
    picture = next(pictures(tmp_path / "turned.mp4"))
    assert np.abs(whole(picture) - shown).mean() < 3
    grey = picture.grey((picture.width, picture.height))
    assert np.corrcoef(grey.ravel(), (shown @ [0.299, 0.587, 0.114]).ravel())[0, 1] > 0.99


@pytest.mark.parametrize(
    "options",
    [
        f"{H264} -vf scale=48:64,setsar=2",
        f"{H264} -pix_fmt yuv422p10le",
        f"{H264} -pix_fmt yuvj420p",
        f"{H264} -vf scale=out_color_matrix=bt709 -colorspace bt709",
        "-c:v png",
        "-c:v mjpeg -q:v 2 -pix_fmt yuvj422p",
    ],
)
def test_shape_and_colour_do_not_depend_on_how_they_are_stored(tmp_path, still, options):
    ffmpeg("-i", still[0], options, tmp_path / "other.mov")
    assert np.abs(whole(next(pictures(tmp_path / "other.mov"))) - still[1]).mean() < 4


def test_a_small_crop_of_a_large_picture_is_in_place(tmp_path, still):
    ffmpeg("-i", still[0], H264, "-vf scale=960:640 -frames:v 1", tmp_path / "large.mp4")
    to_picture = np.array([[10, 0, 200], [0, 10, 100], [0, 0, 1]])
    crop = next(pictures(tmp_path / "large.mp4")).crop(to_picture, (40, 30))
    assert np.abs(crop - still[1][10:40, 20:60].astype(float)).mean() < 3


@pytest.mark.parametrize(("rate", "name"), [("24000/1001", "a.mkv"), ("30000/1001", "a.mp4")])
@pytest.mark.slow
def test_times_do_not_drift_over_an_hour(tmp_path, rate, name):
    ffmpeg(f"-f lavfi -i color=s=16x16:r={rate}:d=1.001", H264, tmp_path / "second.mp4")
    ffmpeg("-stream_loop 3599 -i", tmp_path / "second.mp4", "-c copy", tmp_path / name)
    times_s = np.array([picture.time_s for picture in pictures(tmp_path / name)])
    step_s = 1001 / int(rate[:5])
    assert times_s[-1] > 3600
    assert np.abs(times_s - np.arange(len(times_s)) * step_s).max() < 0.001


def test_frames_stored_out_of_order_get_rising_times(tmp_path, still):
    ffmpeg("-stream_loop 3 -i", still[0], "-an -c:v libx264 -bf 3", tmp_path / "a.avi")
    times_s = [picture.time_s for picture in pictures(tmp_path / "a.avi")]
    np.testing.assert_allclose(np.diff(times_s), 0.04, atol=1e-6)


def test_a_large_picture_is_averaged_and_its_crops_do_not_depend_on_that():
    luma = cv2.blur(
        np.random.default_rng(0).integers(256, size=(1080, 1920), dtype=np.uint8), (9, 9)
    )
    planes = np.vstack([luma, np.full((540, 1920), 128, np.uint8)])
    frame = av.VideoFrame.from_ndarray(planes, format="yuv420p")
    picture = Picture(0, frame, (1920, 1080), np.eye(2, dtype=int))
    maps = [np.array([[step, 0.2, 300], [-0.2, step, 90], [0, 0, 1]]) for step in (1.5, 3, 5, 9)]
    before = [picture.crop(to_picture, (96, 96)) for to_picture in maps]
    averaged = cv2.resize(luma, (320, 180), interpolation=cv2.INTER_AREA)
    assert np.abs(picture.grey((320, 180)) - averaged.astype(int)).mean() < 1
    for to_picture, crop in zip(maps, before, strict=True):
        np.testing.assert_allclose(picture.crop(to_picture, (96, 96)), crop.astype(int), atol=1)
