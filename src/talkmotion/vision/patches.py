"""Many measured faces as one set of arrays. Each costs a fraction of what it would alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from talkmotion.arrays import Array
from talkmotion.compiled import compiled

PATCH_SHRINK = 3 / 2
"""Pixels of a crop to each one of its `grey_patch`, whose loops are written for this ratio."""


@compiled()
def grey_patch(planes: Array) -> Array:
    """Grey at two thirds of the size of (3, side, side) RGB, byte for byte as OpenCV makes it."""
    side = planes.shape[1] // 3 * 2
    grey, narrow = np.empty(planes.shape[2], np.uint8), np.empty((3, side), np.uint16)
    patch = np.empty((side, side), np.uint8)
    for third in range(side // 2):
        for v in range(3):
            red, green, blue = (
                planes[0, 3 * third + v],
                planes[1, 3 * third + v],
                planes[2, 3 * third + v],
            )
            for u in range(len(grey)):
                grey[u] = np.uint32(9798 * red[u] + 19235 * green[u] + 3735 * blue[u] + 2**14) >> 15
            row = narrow[v]
            for u in range(side // 2):
                row[2 * u] = 3 * grey[3 * u] + grey[3 * u + 1]
                row[2 * u + 1] = 3 * grey[3 * u + 2] + grey[3 * u + 1]
        for v in range(2):
            near, far, done = narrow[2 * v], narrow[1], patch[2 * third + v]
            for u in range(side):
                done[u] = np.uint16((far[u] >> 2) + (np.uint16(3 * near[u]) >> 2) + 2) >> 2
    return patch


@dataclass(frozen=True)
class Patches:
    """Positions are complex, x + iy. One in a patch lies at `turn * z + shift` in its picture."""

    points: Array
    """(faces, 468, 3) in pixels of the pictures."""
    images: Array
    """(faces, side, side) in grey."""
    turn: Array
    shift: Array

    @classmethod
    def of(cls, faces: Sequence[Any]) -> "Patches":
        """The patches of these faces' `Measurement`s."""
        maps = np.array([face.from_patch for face in faces])
        turn, _, shift = (maps[:, 0] + 1j * maps[:, 1]).T[..., None]
        points, images = np.array([f.points for f in faces]), np.array([f.patch for f in faces])
        return cls(points, images, turn, shift)

    def in_picture(self, indices: Array | slice) -> Array:
        pairs = np.ascontiguousarray(self.points[:, indices, :2], np.float32)
        return pairs.view(np.complex64)[..., 0]

    def in_patch(self, indices: Array | slice) -> Array:
        return (self.in_picture(indices) - self.shift) * (1 / self.turn)

    def shades(self) -> Array:
        """(faces, 468) the brightness at each point."""
        count, side, _ = self.images.shape
        places = self.in_patch(slice(None))
        pixels = (places.imag.astype(int) * side + places.real.astype(int)).clip(0, side**2 - 1)
        return self.images.take(pixels + side**2 * np.arange(count)[:, None])
