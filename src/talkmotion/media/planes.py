"""Resampling one plane of a picture.

These give the same bytes as OpenCV's `warpAffine` and `resize`, in half the time or less. The
casts to narrow integers let the compiler handle more pixels in each instruction.
"""

import math
from typing import NamedTuple

import numpy as np

from talkmotion.arrays import Array
from talkmotion.compiled import compiled
from talkmotion.media.opencv import cv2


class Plane(NamedTuple):
    rows: Array
    """Contiguous bytes. Decoders pad each row beyond the `width`."""
    width: int

    @property
    def pixels(self) -> Array:
        return self.rows[:, : self.width]

    def halved(self) -> "Plane":
        return Plane(_halved(self.rows, 0, self.width // 2), self.width // 2)

    def sample(self, to_plane: Array, size: tuple[int, int]) -> Array:
        """An image of `size`, given the 3x3 map from its positions to the plane's.

        Beyond the plane, its edge goes on.
        """
        (xx, xy, x), (yx, yy, y) = to_plane[:2].tolist()
        width, height = size
        rows, columns = self
        shrink = 2 ** halvings(to_plane)
        if shrink > 1:
            # Shrink the part that is needed first, or fine detail would alias into jitter.
            left, across = _reach(x, xx * width, xy * height, columns, shrink)
            top, down = _reach(y, yx * width, yy * height, len(rows), shrink)
            if across > 0 and down > 0:
                rows = _halved(rows[top : top + down * shrink], left, across * shrink // 2)
                while len(rows) > down:
                    rows = _halved(rows, 0, rows.shape[1] // 2)
                columns = across
                xx, xy, x, yx, yy, y = (at / shrink for at in (xx, xy, x - left, yx, yy, y - top))
        if min(len(rows), columns) < 2:
            rows, columns = np.pad(rows[:, :columns], (0, 1), "edge"), columns + 1
        # From here on, positions count from the centre of the first pixel.
        to_x, to_y = (xx, xy, x + (xx + xy - 1) / 2), (yx, yy, y + (yx + yy - 1) / 2)
        return _warped(rows, columns, to_x, to_y, width, height)


def halvings(to_plane: Array) -> int:
    """How often a plane can be halved and still have a pixel for each one that is sampled."""
    (xx, xy, _), (yx, yy, _) = to_plane[:2].tolist()
    return int(math.log2(max(abs(xx * yy - xy * yx), 1)) / 2)


def enlarged(image: Array, size: tuple[int, int]) -> Array:
    twice = size == (2 * image.shape[1], 2 * image.shape[0])
    return _doubled(image) if twice else cv2.resize(image, size)


def _reach(start: float, one: float, other: float, length: int, block: int) -> tuple[int, int]:
    """The first pixel and the number of blocks that cover a parallelogram along one axis."""
    corners = (start, start + other, start + one, start + one + other)
    first = max(int(min(corners)) // block - 1, 0) * block
    return first, (min(max(int(max(corners)), 0) + block, length) - first) // block


@compiled()
def _halved(rows: Array, left: int, width: int) -> Array:
    half = np.empty((len(rows) // 2, width), np.uint8)
    for v in range(len(half)):
        upper, lower, row = rows[2 * v, left:], rows[2 * v + 1, left:], half[v]
        for u in range(width):
            four = upper[2 * u] + upper[2 * u + 1] + lower[2 * u] + lower[2 * u + 1]
            row[u] = np.uint16(four + 2) >> 2
    return half


@compiled()
def _doubled(image: Array) -> Array:
    """Each new pixel takes three parts of the nearest old one and one of the next, each way."""
    height, width = image.shape
    wide = np.empty((height, 2 * width), np.uint16)
    for v in range(height):
        left, right, between = image[v], image[v, 1:], wide[v, 1:]
        wide[v, 0], wide[v, -1] = 4 * left[0], 4 * left[-1]
        for u in range(width - 1):
            between[2 * u] = 3 * left[u] + right[u]
            between[2 * u + 1] = left[u] + 3 * right[u]
    double = np.empty((2 * height, 2 * width), np.uint8)
    for v in range(2 * height):
        near, row = wide[v // 2], double[v]
        far = wide[min(max(v // 2 + (1 if v % 2 else -1), 0), height - 1)]
        for u in range(2 * width):
            row[u] = np.uint16((far[u] >> 2) + (np.uint16(3 * near[u]) >> 2) + 2) >> 2
    return double


@compiled()
def _warped(
    rows: Array,
    columns: int,
    to_x: tuple[float, float, float],
    to_y: tuple[float, float, float],
    width: int,
    height: int,
) -> Array:
    """Bilinear, from a plane of at least 2x2. Positions are summed in 1024ths and read in 32nds."""
    count, stride = rows.shape
    upper = rows.ravel()
    lower = upper[stride:]
    xs, ys, firsts, fours = np.empty((4, width), np.int32)
    rights, downs = np.empty((2, width), np.uint16)
    for u in range(width):
        xs[u], ys[u] = _fixed(to_x[0] * u), _fixed(to_y[0] * u)
    last_x, last_y = np.int32(32 * (columns - 1)), np.int32(32 * (count - 1))
    last_left, last_top, zero = np.int32(columns - 2), np.int32(count - 2), np.int32(0)
    image = np.empty((height, width), np.uint8)
    for v in range(height):
        x0, y0 = _fixed(to_x[1] * v + to_x[2]) + 16, _fixed(to_y[1] * v + to_y[2]) + 16
        # Only the second of these loops reads scattered pixels, so the others are vectorised.
        for u in range(width):
            x = min(max(np.int32(np.int32(x0 + xs[u]) >> 5), zero), last_x)
            y = min(max(np.int32(np.int32(y0 + ys[u]) >> 5), zero), last_y)
            left, top = min(np.int32(x >> 5), last_left), min(np.int32(y >> 5), last_top)
            firsts[u], rights[u], downs[u] = top * stride + left, x - 32 * left, y - 32 * top
        for u in range(width):
            at = np.uint64(np.uint32(firsts[u]))
            beside = at + np.uint64(1)
            fours[u] = upper[at] | upper[beside] << 8 | (lower[at] | lower[beside] << 8) << 16
        row = image[v]
        for u in range(width):
            right, down, four = rights[u], downs[u], np.uint32(fours[u])
            above = np.uint16((four & 255) * (32 - right) + (four >> 8 & 255) * right)
            below = np.uint16((four >> 16 & 255) * (32 - right) + (four >> 24) * right)
            row[u] = np.uint32(above * np.uint16(32 - down) + below * down + 512) >> 10
    return image


@compiled()
def _fixed(pixels: float) -> np.int32:
    """In 1024ths, and so that the sum of two cannot overflow."""
    far = 2.0**29
    steps = np.rint(pixels * 1024)
    return np.int32(min(steps, far) if steps > -far else -far)
