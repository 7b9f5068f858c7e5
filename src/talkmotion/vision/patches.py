"""Many measured faces as one set of arrays. Each costs a fraction of what it would alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from talkmotion.arrays import Array

if TYPE_CHECKING:
    from talkmotion.vision.faces import Measurement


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
    def of(cls, faces: Sequence["Measurement"]) -> "Patches":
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
