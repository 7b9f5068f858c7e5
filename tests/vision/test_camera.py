"""Camera motion, on textured layers whose every shift is known."""

import numpy as np
import pytest

from talkmotion.media.opencv import cv2
from talkmotion.vision.camera import CameraWatch

WIDTH, HEIGHT, FACE_PX, STEPS = 320, 180, 50, 25
TIMES_S, STEP = np.arange(STEPS) / 5, np.arange(STEPS)
Y, X = np.mgrid[:HEIGHT, :WIDTH]
STILL = np.zeros(STEPS, complex)


def layer(seed, shift_px):
    noise = np.random.default_rng(seed).uniform(-300, 550, (HEIGHT, WIDTH))
    matrix = np.array([[1, 0, shift_px.real], [0, 1, shift_px.imag]], float)
    moved = cv2.warpAffine(
        cv2.GaussianBlur(noise, (0, 0), 2), matrix, (WIDTH, HEIGHT), borderMode=cv2.BORDER_WRAP
    )
    return moved.clip(0, 255).astype(np.uint8)


def moving(walls, person_px):
    """For each step, whether the camera is found to move the picture."""
    watch = CameraWatch()
    for time_s, wall, shift in zip(TIMES_S, walls, person_px, strict=True):
        x, y = WIDTH / 2 + shift.real, HEIGHT / 2 + shift.imag
        person = (np.abs(X - x) < 0.55 * FACE_PX) & (y - FACE_PX < Y)
        picture = np.where(person, layer(0, shift), wall).astype(np.uint8)
        watch.add(time_s, picture, np.array([[x, y, FACE_PX]]), False)
    return watch.speeds(TIMES_S, np.zeros(STEPS, bool)) > 0.004


def lively(seed):
    """Bursts of head motion with rests between them."""
    places = np.random.default_rng(seed).normal(0, 3, (STEPS, 2)) @ [1, 1j]
    return places[STEP // 2]


@pytest.mark.parametrize("seed", range(3))
def test_a_whole_background_that_moves_behind_a_lively_speaker_is_scenery(seed):
    assert not moving([layer(1, 3.0 * step) for step in STEP], lively(seed)).any()


def test_a_pan_is_found_although_the_speaker_sways_against_it():
    sway = 2.5j * (-1) ** STEP - 0.7 * STEP
    assert moving([layer(1, 1.0 * step) for step in STEP], STEP + sway).all()


def test_a_screen_beside_a_wall_that_is_hidden_now_and_then_is_scenery():
    screens = [layer(1, 3.0 * step) for step in STEP]
    walls = [np.where(X < 240, screens[step], layer(2, 0.0) * (step % 6 != 3)) for step in STEP]
    restless = 3 * np.exp(2j * STEP)
    assert not moving(walls, restless).any()


def test_one_sweep_across_the_background_is_no_move():
    assert not moving([layer(1, 4.0 * (step > 10)) for step in STEP], STILL).any()


def test_a_short_quick_pan_is_found():
    pan = 4.0 * np.clip(STEP - 10, 0, 2)
    found = moving([layer(1, shift) for shift in pan], pan + lively(0) / 3)
    assert found[11:13].all()
    assert not found[:9].any()


@pytest.mark.parametrize("pan_px", [0, 0.45])
def test_before_a_plain_wall_a_pan_shows_through_nodding(pan_px):
    nods = 0.35j * np.sin(STEP * 1.1)
    found = moving(np.full(STEPS, 128), pan_px * STEP + nods)
    assert found.mean() == pytest.approx(float(pan_px > 0), abs=0.1)
