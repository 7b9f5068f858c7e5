"""The compiled loops against OpenCV, whose bytes they must give."""

import platform

import numpy as np
import pytest

from talkmotion.media.opencv import cv2
from talkmotion.media.planes import Plane, enlarged, mixed
from talkmotion.vision.patches import grey_patch

# On other processors OpenCV hands some of this to libraries that round in their own way.
LEVELS = 0 if platform.machine() in ("x86_64", "AMD64") else 1
SEEDS = range(200)


def padded(rng, height, width):
    return Plane(rng.integers(256, size=(height, width + rng.integers(9)), dtype=np.uint8), width)


def warped(pixels, to_plane, size):
    centres = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
    matrix = (np.linalg.inv(centres) @ to_plane @ centres)[:2]
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(pixels, matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)


def halved(pixels):
    height, width = np.array(pixels.shape) // 2
    return cv2.resize(pixels[: 2 * height, : 2 * width], (width, height))


def turned(rng, step, reach):
    at = step * np.exp(1j * rng.uniform(-np.pi, np.pi))
    x, y = rng.uniform(*reach, 2)
    return np.array([[at.real, -at.imag, x], [at.imag, at.real, y], [0, 0, 1]])


def assert_same(ours, theirs):
    np.testing.assert_allclose(ours, theirs.astype(int), atol=LEVELS, rtol=0)


def test_any_view_of_any_plane_is_opencvs():
    for rng in map(np.random.default_rng, SEEDS):
        plane = padded(rng, *rng.choice([1, 2, 3, 17, 64], 2).tolist())
        to_plane = turned(rng, rng.uniform(0.1, 1.9), (-20, 80))
        size = tuple(rng.integers(1, 70, 2).tolist())
        assert_same(
            plane.sample(tuple(to_plane[:2].flat), size), warped(plane.pixels, to_plane, size)
        )


@pytest.mark.parametrize("times", [1, 2, 3])
def test_a_coarse_view_is_taken_from_the_averaged_plane(times):
    for rng in map(np.random.default_rng, SEEDS):
        plane = padded(rng, *rng.integers(150, 200, 2).tolist())
        to_plane = turned(rng, 2**times * rng.uniform(1.01, 1.9), (10, 140))
        small, to_small = plane.pixels, to_plane.copy()
        for _ in range(times):
            small = halved(small)
            to_small[:2] /= 2
        assert_same(plane.sample(tuple(to_plane[:2].flat), (9, 6)), warped(small, to_small, (9, 6)))


@pytest.mark.parametrize("step", [1.0, 5.0])
@pytest.mark.parametrize(("far", "corner"), [(-1e3, 0), (-1e15, 0), (1e3, -1), (1e15, -1)])
def test_far_outside_the_corner_goes_on(step, far, corner):
    plane = padded(np.random.default_rng(0), 30, 40)
    plane.pixels[:4, :4], plane.pixels[-4:, -4:] = 50, 200
    seen = plane.sample((step, 0.0, far, 0.0, step, far), (8, 8))
    assert (seen == plane.pixels[corner, corner]).all()


def test_halving_and_enlarging_are_opencvs():
    for rng in map(np.random.default_rng, SEEDS):
        plane = padded(rng, *rng.integers(2, 90, 2).tolist())
        half = plane.halved().pixels
        assert_same(half, halved(plane.pixels))
        size = (plane.width, len(plane.rows))
        assert_same(enlarged(half, size), cv2.resize(half, size))


def test_mixed_colours_are_opencvs():
    for rng in map(np.random.default_rng, SEEDS):
        planes = rng.integers(256, size=(3, *rng.integers(1, 40, 2)), dtype=np.uint8)
        matrix = (rng.integers(-2200, 2200, (3, 4)) * [1, 1, 1, 128]).astype(np.int32)
        theirs = cv2.transform(cv2.merge(list(planes)), matrix / 1024)
        assert_same(mixed(*planes, matrix).transpose(1, 2, 0), theirs)


def test_the_grey_patch_is_opencvs():
    planes = np.random.default_rng(0).integers(256, size=(3, 192, 192), dtype=np.uint8)
    grey = cv2.cvtColor(cv2.merge(list(planes)), cv2.COLOR_RGB2GRAY)
    assert_same(grey_patch(planes), cv2.resize(grey, (128, 128)))
