"""Resampling the planes of a picture, and giving them colour.

These loops give the same bytes as OpenCV's `warpAffine`, `resize` and `transform`, in half the time
or less. The casts to narrow integers let the compiler handle more pixels in each instruction.
"""

import math
from typing import NamedTuple

import numpy as np

from talkmotion.arrays import Array
from talkmotion.compiled import compiled
from talkmotion.media.opencv import cv2

Map = tuple[float, float, float, float, float, float]
"""The upper two rows of a 3x3 matrix."""


class Plane(NamedTuple):
    rows: Array
    """Contiguous bytes. Decoders pad each row beyond the `width`."""
    width: int

    @property
    def pixels(self) -> Array:
        return self.rows[:, : self.width]

    def halved(self) -> "Plane":
        return Plane(_halved(self.rows, 0, self.width // 2), self.width // 2)

    def sample(self, to_plane: Map, size: tuple[int, int]) -> Array:
        """An image of `size`, given the map from its positions. The plane's edge goes on."""
        return _sampled(self.rows, self.width, to_plane, 2 ** halvings(to_plane), *size)


def halvings(to_plane: Map) -> int:
    """How often a plane can be halved and still have a pixel for each one that is sampled."""
    xx, xy, _, yx, yy, _ = to_plane
    return int(math.log2(max(abs(xx * yy - xy * yx), 1)) / 2)


def enlarged(image: Array, size: tuple[int, int]) -> Array:
    twice = size == (2 * image.shape[1], 2 * image.shape[0])
    return _doubled(image) if twice else cv2.resize(image, size)


@compiled()
def mixed(first: Array, second: Array, third: Array, matrix: Array) -> Array:
    """(3, height, width) bytes from three images. The 3x4 matrix is in 1024ths, as int32."""
    planes = np.empty((3, first.size), np.uint8)
    one, two, three = first.ravel(), second.ravel(), third.ravel()
    for channel in range(3):
        (a, b, c, offset), plane = matrix[channel], planes[channel]
        for at in range(len(plane)):
            level = np.int32(a * one[at] + b * two[at] + c * three[at] + offset + 512)
            plane[at] = min(max(np.int32(level >> 10), np.int32(0)), np.int32(255))
    return planes.reshape(3, *first.shape)


@compiled()
def _sampled(
    rows: Array, columns: int, to_plane: Map, shrink: int, width: int, height: int
) -> Array:
    xx, xy, x, yx, yy, y = to_plane
    left, across = _reach(x, xx * width, xy * height, columns, shrink)
    top, down = _reach(y, yx * width, yy * height, len(rows), shrink)
    if shrink > 1 and across > 0 and down > 0:
        # Shrink the part that is needed first, or fine detail would alias into jitter.
        part = _halved(rows[top : top + down * shrink], left, across * shrink // 2)
        while len(part) > down:
            part = _halved(part, np.int64(0), part.shape[1] // 2)
        xx, xy, yx, yy = xx / shrink, xy / shrink, yx / shrink, yy / shrink
        x, y = (x - left) / shrink, (y - top) / shrink
    else:
        # Memory gives rows much sooner than it gives the scattered pixels of a slanted view.
        left, top = min(left, columns - 1), min(top, len(rows) - 1)
        right, bottom = left + max(across + 2, 1) * shrink, top + max(down + 2, 1) * shrink
        part = _copied(rows[top:bottom], left, min(right, columns) - left)
        x, y = x - left, y - top
    # From here on, positions count from the centre of the first pixel.
    x, y = x + (xx + xy - 1) / 2, y + (yx + yy - 1) / 2
    return _warped(part, (xx, xy, x, yx, yy, y), width, height)


@compiled()
def _reach(start: float, one: float, other: float, length: int, block: int) -> tuple[int, int]:
    """The first pixel and the number of blocks that cover a parallelogram along one axis."""
    corners = (start, start + other, start + one, start + one + other)
    first = max(_within(min(corners), length + 2 * block) // block - 1, 0) * block
    return first, (min(_within(max(corners), length) + block, length) - first) // block


@compiled()
def _within(position: float, most: int) -> int:
    return int(min(position, most)) if position > 0 else 0


@compiled()
def _copied(rows: Array, left: int, width: int) -> Array:
    part = np.empty((len(rows), width), np.uint8)
    for v in range(len(rows)):
        source, row = rows[v, left:], part[v]
        for u in range(width):
            row[u] = source[u]
    return part


@compiled()
def _halved(rows: Array, left: int | np.int64, width: int) -> Array:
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
def _warped(plane: Array, to_plane: Map, width: int, height: int) -> Array:
    """Bilinear. Positions are summed in 1024ths of a pixel and read in 32nds."""
    xx, xy, x_start, yx, yy, y_start = to_plane
    if plane.shape[1] == 1:
        plane = np.hstack((plane, plane))
    if len(plane) == 1:
        plane = np.vstack((plane, plane))
    count, columns = plane.shape
    upper = plane.ravel()
    lower = upper[columns:]
    xs, ys, firsts, fours = np.empty((4, width), np.int32)
    rights, downs = np.empty((2, width), np.uint16)
    for u in range(width):
        xs[u], ys[u] = _fixed(xx * u), _fixed(yx * u)
    last_x, last_y = np.int32(32 * (columns - 1)), np.int32(32 * (count - 1))
    last_left, last_top, zero = np.int32(columns - 2), np.int32(count - 2), np.int32(0)
    image = np.empty((height, width), np.uint8)
    for v in range(height):
        x0, y0 = _fixed(xy * v + x_start) + 16, _fixed(yy * v + y_start) + 16
        # Only the second of these loops reads scattered pixels, so the others are vectorised.
        for u in range(width):
            x = min(max(np.int32(np.int32(x0 + xs[u]) >> 5), zero), last_x)
            y = min(max(np.int32(np.int32(y0 + ys[u]) >> 5), zero), last_y)
            left, top = min(np.int32(x >> 5), last_left), min(np.int32(y >> 5), last_top)
            firsts[u], rights[u], downs[u] = top * columns + left, x - 32 * left, y - 32 * top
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
