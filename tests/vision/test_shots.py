"""What happens in the picture, and the reason that segmentation gives for it."""

import numpy as np
import pytest
from filming import FPS, HEIGHT, RATE_HZ, WIDTH, film, follow, frames, sway, talk, verdict

from talkmotion.media.opencv import cv2

EVENT = slice(2 * FPS, 3 * FPS)


def judge(tmp_path, pictures, sound):
    return follow(film(tmp_path / "a.mp4", pictures, sound))[1]


def kept_s(found):
    return sum(end - start for start, end in found.kept)


def caption(pictures):
    for picture in pictures:
        picture[200:232] = 30
        cv2.putText(picture, "Live from the study", (8, 224), 0, 0.9, (255,) * 3, 2)


@pytest.mark.parametrize("backdrop", ["evening", "study"], ids=["new scene", "jump cut"])
def test_a_cut_is_found_at_its_frame(tmp_path, backdrop):
    (first, said), (second, next_said) = talk(), talk(seed=1, backdrop=backdrop)
    pictures = np.concatenate([first[: 2 * FPS], second[: 2 * FPS]])
    found = judge(tmp_path, pictures, np.append(said[: 2 * RATE_HZ], next_said))
    assert found.cuts_s == [pytest.approx(2)]
    np.testing.assert_allclose(found.kept, [(0, 1.96), (2, 4)], atol=0.011)


def refilmed(pictures, zooms, shifts_px):
    for picture, zoom, shift_px in zip(pictures, zooms, shifts_px, strict=True):
        matrix = cv2.getRotationMatrix2D((WIDTH / 2, HEIGHT / 2), 0, 1.1 + zoom)
        matrix[0, 2] += shift_px
        picture[:] = cv2.warpAffine(picture, matrix, (WIDTH, HEIGHT))
    caption(pictures)
    return pictures


@pytest.mark.parametrize(("zoom", "pan_px"), [(0.03, 0), (0, 5)], ids=["zoom", "pan"])
def test_a_move_under_a_caption_is_taken_out(tmp_path, zoom, pan_px):
    times_s, sound = np.arange(4 * FPS) / FPS, talk()[1]
    (still, _), (moved, found) = (
        follow(film(tmp_path / "a.mp4", refilmed(talk()[0], zoom * t, pan_px * t), sound))
        for t in (0 * times_s, times_s)
    )
    assert (found.kept, found.adrift) == ([(0, 4)], [])
    assert (
        np.std(moved.rotation_rad - still.rotation_rad, 0) < still.rotation_rad.std(0) / 10
    ).all()
    # Left in, either move would spread the position by over 7 mm.
    assert np.std(moved.translation_mm - still.translation_mm, 0).max() < 2.5


def test_a_shaking_camera_serves_the_face_only(tmp_path):
    pictures, sound = talk()
    shake_px = 4 * np.sin(np.outer(np.arange(len(pictures)), [0.33, 0.52])).sum(axis=1)
    found = judge(tmp_path, refilmed(pictures, 0 * shake_px, shake_px), sound)
    assert found.face_only == [(0, 4, "camera moves")]


@pytest.mark.parametrize(
    ("gains", "rows"),
    [([1.0], HEIGHT), ([0.8], HEIGHT // 2), ([0.15, 0.3, 0.22, 0.15, 0.07], HEIGHT)],
)
def test_a_flash_is_neither_cut_nor_fade(tmp_path, gains, rows):
    pictures, sound = talk()
    for picture, gain in zip(pictures[51:], gains, strict=False):
        picture[:rows] = cv2.convertScaleAbs(picture[:rows], alpha=1 + gain, beta=70 * gain)
    assert judge(tmp_path, pictures, sound).kept == [(0, 4)]


def test_scenery_a_flash_and_a_caption_spoil_nothing(tmp_path):
    pictures, sound = talk()
    noise = np.random.default_rng(0).uniform(-500, 700, (HEIGHT, WIDTH, 3))
    scenery = cv2.GaussianBlur(noise, (0, 0), 3).clip(0, 255)
    beside = np.abs(np.arange(WIDTH) - WIDTH / 2) > 80
    for i, picture in enumerate(pictures):
        picture[:, beside] = np.roll(scenery, i, axis=1)[:, beside]
    pictures[30] = cv2.convertScaleAbs(pictures[30], alpha=1.1, beta=30)
    caption(pictures[60:])
    assert judge(tmp_path, pictures, sound).kept == [(0, 4)]


@pytest.mark.parametrize("backdrop", [None, "evening"], ids=["fade", "dissolve"])
def test_a_blend_is_dropped(tmp_path, backdrop):
    pictures, sound = talk()
    after = talk(seed=1, backdrop=backdrop)[0] if backdrop else 0 * pictures
    share = np.clip(np.arange(len(pictures)) / FPS - 2, 0, 1)[:, None, None, None]
    found = judge(tmp_path, (pictures * (1 - share) + after * share).astype(np.uint8), sound)
    assert {verdict(found, time_s) for time_s in (2.05, 2.5, 2.95)} == {"fade or dissolve"}
    assert 1.7 < kept_s(found) < 2.05


def test_a_hand_over_the_face_is_dropped(tmp_path):
    pictures, sound = talk()
    for picture in pictures[EVENT]:
        cv2.ellipse(picture, (150, 145), (34, 26), 20, 0, 360, (170, 115, 90), -1)
    found = judge(tmp_path, pictures, sound)
    assert verdict(found, 1) == "kept"
    assert {verdict(found, time_s) for time_s in (2.1, 2.5, 2.9)} <= {"face covered", "no face"}


def test_a_listener_is_dropped(tmp_path):
    times_s = np.arange(3 * FPS) / FPS
    found = judge(tmp_path, frames(sway(times_s), 0 * times_s), talk()[1])
    assert found.kept == []
    assert verdict(found, 1.5) == "lips do not match the sound"


def test_a_silent_or_faceless_video_says_so(tmp_path):
    pictures, sound = talk(1)
    assert verdict(judge(tmp_path, pictures, 0 * sound), 0.5) == "no speech"
    assert verdict(judge(tmp_path, 0 * pictures, sound), 0.5) == "no face"
