"""A scan-line rasteriser with a depth buffer and colours interpolated between vertices.

A sample is one int64: nearness in the top bits, then blue, green and red in 8.6 fixed point. One
addition steps all four along a row, and one `max` is the depth test. Zero is an empty sample.
"""

import math

import numpy as np

from talkmotion.arrays import Array
from talkmotion.compiled import compiled

NEAREST = 2**21 - 1
NEARNESS_SHIFT = 42
MAX_SUPERSAMPLING = 8
"""The sum of this number squared of 8-bit colours still fits a channel."""

_CHANNEL_BITS, _FRACTION_BITS = 14, 6
_WHOLE_COLOURS = 0xFF * (1 + 2**_CHANNEL_BITS + 2 ** (2 * _CHANNEL_BITS))


@compiled()
def draw(vertices: Array, triangles: Array, samples: Array) -> Array:
    """Draw the triangles that run anticlockwise on the screen.

    `vertices` is (n, 6): column, row, RGB and nearness. Sample (i, j) lies at row i and column j.
    Rounding adds up along a row, so keep colours a few levels inside 0..255, and nearness a few
    hundred inside 0..`NEAREST`. Returns the start and stop of the columns drawn in each row.
    """
    height, width = samples.shape
    extents = np.zeros((height, 2), np.int64)
    for row in range(height):
        extents[row, 0] = width
    for index in range(len(triangles)):
        a, b, c = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        x0, y0 = vertices[a, 0], vertices[a, 1]
        x1, y1 = vertices[b, 0] - x0, vertices[b, 1] - y0
        x2, y2 = vertices[c, 0] - x0, vertices[c, 1] - y0
        area = x1 * y2 - x2 * y1
        if not area < -1e-4:
            continue
        top, middle, bottom = a, b, c
        if vertices[middle, 1] < vertices[top, 1]:
            top, middle = middle, top
        if vertices[bottom, 1] < vertices[middle, 1]:
            middle, bottom = bottom, middle
        if vertices[middle, 1] < vertices[top, 1]:
            top, middle = middle, top
        xt, yt = vertices[top, 0], vertices[top, 1]
        xm, ym = vertices[middle, 0], vertices[middle, 1]
        xb, yb = vertices[bottom, 0], vertices[bottom, 1]
        first_row, end_row = max(math.ceil(yt), 0), min(math.ceil(yb), height)
        if first_row >= end_row:
            continue

        # The packed value at a sample near the middle, and its change by column and by row.
        column0, row0 = int(x0 + (x1 + x2) / 3), int(y0 + (y1 + y2) / 3)
        origin = by_column = by_row = 0
        inverse = 1 / np.float64(area)
        for field in range(4):
            scale = 2.0**_FRACTION_BITS if field < 3 else 1.0
            at_a = scale * vertices[a, 2 + field]
            to_b, to_c = (
                scale * vertices[b, 2 + field] - at_a,
                scale * vertices[c, 2 + field] - at_a,
            )
            dx, dy = (to_b * y2 - to_c * y1) * inverse, (to_c * x1 - to_b * x2) * inverse
            shift = field * _CHANNEL_BITS
            origin += math.floor(at_a + dx * (column0 - x0) + dy * (row0 - y0)) << shift
            by_column += math.floor(dx + 0.5) << shift
            by_row += math.floor(dy + 0.5) << shift

        long_slope = (xb - xt) / (yb - yt)
        upper_slope, lower_slope = (xm - xt) / (ym - yt), (xb - xm) / (yb - ym)
        for row in range(first_row, end_row):
            y = np.float32(row)
            # Neighbours work out their shared edge from the same end, so no crack opens.
            one = xt + (y - yt) * long_slope
            upper, lower = xt + (y - yt) * upper_slope, xm + (y - ym) * lower_slope
            other = upper if y < ym else lower
            start = max(math.ceil(min(one, other)), 0)
            stop = min(math.ceil(max(one, other)), width)
            value = origin + (row - row0) * by_row + (start - column0) * by_column
            # Unsigned indices spare the test for counting from the end.
            line = np.uint64(row)
            for column in range(np.uint64(start), np.uint64(max(stop, 0))):
                samples[line, column] = max(samples[line, column], value)
                value += by_column
            extents[line, 0], extents[line, 1] = (
                min(extents[line, 0], start),
                max(extents[line, 1], stop),
            )
    return extents


@compiled()
def resolve(samples: Array, extents: Array, picture: Array) -> None:
    """Lay each pixel's square of samples over an RGB picture, and empty the samples."""
    side = len(samples) // len(picture)
    share = 1 / side**2
    # For each column: the sums of the three colours, and above them the count of filled samples.
    sums = np.zeros(samples.shape[1], np.int64)
    for row in range(len(picture)):
        first, end = len(sums), 0
        for line in range(row * side, row * side + side):
            start, stop = extents[line, 0], extents[line, 1]
            first, end = min(first, start), max(end, stop)
            for column in range(np.uint64(start), np.uint64(stop)):
                sample = samples[line, column]
                filled = np.int64(sample != 0) << NEARNESS_SHIFT
                sums[column] += (sample >> _FRACTION_BITS & _WHOLE_COLOURS) + filled
                samples[line, column] = 0
        for pixel in range(first // side, (end + side - 1) // side):
            total = 0
            for step in range(side):
                total += sums[np.uint64(pixel * side + step)]
                sums[np.uint64(pixel * side + step)] = 0
            empty = side**2 - (total >> NEARNESS_SHIFT)
            for channel in range(3):
                drawn = total >> channel * _CHANNEL_BITS & 2**_CHANNEL_BITS - 1
                behind = empty * picture[row, np.uint64(pixel), channel]
                picture[row, np.uint64(pixel), channel] = int((drawn + behind) * share + 0.5)
