"""From videos of the rendered head, whose jaw is known, to photo-real video and back."""

from dataclasses import replace

import av
import numpy as np
import pytest
from filming import FPS, H264, RATE_HZ, ffmpeg, film, follow, syllables, talk
from PIL import Image

from talkmotion.corpus.manifest import Clip, Corpus, Recording
from talkmotion.drawing import modes, photoreal
from talkmotion.drawing.scene import Scene
from talkmotion.errors import TalkmotionError
from talkmotion.motion.about import About
from talkmotion.photoreal.background import Background
from talkmotion.photoreal.footage import pictures_of, shots_of
from talkmotion.photoreal.model import AppearanceModel
from talkmotion.photoreal.shape import JAW, POINTS, lip_gap
from talkmotion.photoreal.target import build
from talkmotion.photoreal.video import photoreal_frames, write_photoreal
from talkmotion.source import Source
from talkmotion.storage import save_arrays
from talkmotion.targets.base import Material
from talkmotion.vision.settings import TrackSettings
from talkmotion.vision.tracker import track_source

CLIPS = [
    Clip("train", "a", 0, 3, "train"),
    Clip("validation", "a", 3, 3.96, "validation"),
    Clip("test", "b", 0.4, 2.4, "test"),
    Clip("unfilmed", "c", 0, 2, "train"),
]
LATE_S = 0.4


@pytest.fixture(scope="module")
def material(tmp_path_factory):
    """The test source is darker and larger, loses its face once, and starts after its sound."""
    folder = tmp_path_factory.mktemp("appearance")
    pictures, sound = talk(2, seed=1)
    pictures[20:23] = 90
    plain = film(folder / "plain.mp4", (0.7 * pictures).astype(np.uint8), sound)
    videos = {"a": film(folder / "a.mp4", *talk(4)), "b": folder / "b.mkv"}
    late = f"-itsoffset {3 + LATE_S} -i", plain, "-itsoffset 3 -i", plain, "-map 0:v -map 1:a"
    ffmpeg(*late, f"-vf scale=640:480 -fps_mode passthrough {H264} -c:a pcm_s16le", videos["b"])
    for name, video in videos.items():
        track_source(Source(name, video), folder / name, TrackSettings())
    silent = {"f0_hz": np.zeros(1), "speaking": np.zeros(1)}
    save_arrays(folder / "b/speech.npz", "speech", silent)
    corpus = Corpus({name: Recording(name, name) for name in "abc"}, CLIPS, [], [], [], True, "")
    return Material(corpus, folder, videos, settings={"background_s": 1.0})


@pytest.fixture(scope="module")
def built(material):
    return build(material)


def test_the_target_follows_the_jaw_in_another_light_and_size(built):
    assert {name: len(frames) for name, frames in built.frames.items()} == {
        "train": 300,
        "validation": 96,
        "test": 200,
    }
    gap_mm = lip_gap(AppearanceModel.of(built.about.arrays).shape(built.frames["test"]))
    true = syllables(2, seed=1)(np.arange(200) / 100)
    assert np.corrcoef(gap_mm, true)[0, 1] > 0.8
    assert "24 validation frames" in built.about.notes[1]


def test_the_model_does_not_depend_on_test_clips(material, built):
    without = build(replace(material, corpus=replace(material.corpus, clips=CLIPS[:2]))).about
    assert without.notes == built.about.notes
    assert all(np.array_equal(array, built.about.arrays[k]) for k, array in without.arrays.items())


def test_missing_and_changed_videos_are_named(material):
    with pytest.raises(TalkmotionError, match="No training clip has a video"):
        build(replace(material, videos={}))
    swapped = replace(material, videos={"a": material.videos["b"]})
    with pytest.raises(TalkmotionError, match=r"b\.mkv: it is not the video that was tracked"):
        list(pictures_of(shots_of(swapped, CLIPS)))


@pytest.mark.slow
def test_the_video_is_marked_and_its_tracked_lips_follow_the_true_ones(built, tmp_path):
    path = tmp_path / "made.mp4"
    write_photoreal(path, built.about, built.frames["test"], FPS, talk(2, seed=1)[1], RATE_HZ)
    with av.open(path) as video:
        assert "synthetic" in video.metadata["comment"].lower()
        bands = np.array([frame.to_ndarray(format="rgb24")[:16] for frame in video.decode(video=0)])
    assert len(bands) == 50
    assert (bands[:, :, 0, 0] > bands[:, :, 0, 1] + 100).all()
    assert ((bands.min(axis=3) > 180).sum(axis=(1, 2)) > 100).all()
    height = follow(path)[0].picture.mouth[:, 0]
    assert np.corrcoef(height, syllables(2, seed=1)(np.arange(50) / FPS))[0, 1] > 0.8


def first_frame(about, vector):
    """Without the mark above it."""
    height = len(Background.of(about.arrays).picture(0))
    return next(photoreal_frames(about, vector[None], FPS))[-height:].astype(int)


def test_the_chin_sinks_and_the_upper_face_stays(built):
    model, background = (kind.of(built.about.arrays) for kind in (AppearanceModel, Background))
    vectors = built.frames["train"]
    order = np.argsort(lip_gap(model.shape(vectors)))
    shut, wide = (first_frame(built.about, vectors[i]) for i in order[[0, -1]])
    points = background.background_points_px[0]
    nose = int(points[:, 1].min())
    assert (wide[:nose] == background.picture(0)[:nose]).all()
    x, y = points[JAW[4]].astype(int)
    # The chin is the sharpest step from light to shade below the lips.
    chins = [
        np.diff(f[y - 8 : y + 12, x - 2 : x + 3].mean(axis=(1, 2))).argmin() for f in (shut, wide)
    ]
    assert chins[1] >= chins[0] + 2


def test_a_texture_in_other_light_takes_the_colour_of_the_background(built):
    arrays, rest = built.about.arrays, np.zeros(len(built.about.channels))
    tint = np.repeat([0.6, 0.8, 1.2], len(arrays["mean_texture"]) // 3).astype(np.float32)
    tinted = About(arrays=arrays | {"mean_texture": tint * arrays["mean_texture"]})
    background, frame = Background.of(arrays), first_frame(tinted, rest)
    assert np.abs(frame - first_frame(built.about, rest)).max() <= 8
    cheeks = [list(POINTS).index(point) for point in (212, 432)]
    for x, y in background.background_points_px[0, cheeks].astype(int):
        assert frame[y, x] == pytest.approx(background.picture(0)[y, x], abs=10)


def test_the_background_plays_back_and_forth(built):
    background = Background.of(built.about.arrays)
    shown = [background.frame_at(3600 + i / FPS) for i in range(200)]
    assert set(np.diff(shown)) == {-1, 1}
    assert set(shown) == set(range(25))


@pytest.mark.parametrize(("rows", "fps", "count"), [(0, 25, 0), (1, 25, 1), (10, 60, 6)])
def test_the_frames_last_as_long_as_the_vectors(built, rows, fps, count):
    assert len(list(photoreal_frames(built.about, built.frames["test"][:rows], fps))) == count


def test_bad_input_is_refused(built):
    about, faces = built.about, built.frames["test"]
    for arguments, message in [
        ((About(), faces, 25), "holds no pictures"),
        ((about, faces[:, 1:], 25), "same model"),
        ((about, faces, 0), "frame rate"),
        ((about, faces * np.nan, 25), "not a number"),
    ]:
        with pytest.raises(TalkmotionError, match=message):
            next(photoreal_frames(*arguments))
    assert first_frame(about, 1e4 * faces[0]).shape == first_frame(about, faces[0]).shape


def test_the_figures(material, built, tmp_path):
    real = [built.frames["test"]]
    runs = {"Still": [0 * real[0]]}
    scene = Scene(
        material.corpus, material.tracks, material.videos, built.about, CLIPS[2:3], real, runs, 1.0
    )
    photoreal.draw(scene, tmp_path / "sides.mp4")
    with av.open(tmp_path / "sides.mp4") as video:
        assert "synthetic" in video.metadata["title"].lower()
        frames = [frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)]
    true, still = np.split(np.array(frames, int)[:, 32:], 2, axis=2)
    assert len(frames) == 25
    assert np.abs(true - still).max() > 80
    modes.draw(scene, tmp_path / "both.png")
    modes.draw(replace(scene, videos={}), tmp_path / "modes.png")
    with Image.open(tmp_path / "both.png") as both, Image.open(tmp_path / "modes.png") as alone:
        assert both.height > 2 * alone.height


def test_the_figure_shows_one_person_and_on_their_own_footage(material, built):
    clips = [CLIPS[2], CLIPS[1]]
    real = [built.frames[clip.name] for clip in clips]
    scene = Scene(
        material.corpus, material.tracks, material.videos, built.about, clips, real, {"A": real}, 8
    )
    shown = photoreal.in_own_face(scene)
    assert shown.clips == clips[:1] and len(shown.real) == len(shown.predicted["A"]) == 1
    # The test source was filmed at 0.7 of the light of the training source.
    for brightness in (
        lambda about: Background.of(about.arrays).picture(0).mean(),
        lambda about: AppearanceModel.of(about.arrays).mean_texture.mean(),
    ):
        assert brightness(shown.about) / brightness(built.about) == pytest.approx(0.7, abs=0.06)
