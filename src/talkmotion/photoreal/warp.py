"""Piecewise affine warps. Positions count from the top left corner, not from its pixel's centre."""

import numpy as np
from scipy import ndimage, sparse

from talkmotion.arrays import Array
from talkmotion.media.opencv import cv2
from talkmotion.photoreal.shape import flattened


def spread(points: Array, triangles: Array, values: Array, size: tuple[int, int]) -> Array:
    """(height, width, k): the (points, k) values interpolated across each triangle, else zero.

    Where triangles overlap, as those of pressed lips do, the later one shows.
    """
    width, height = size
    corners = np.dstack([points[triangles] - 0.5, np.ones(triangles.shape)])
    solid = np.abs(np.linalg.det(corners)) > 1e-6
    corners = corners[solid]
    # For each triangle, the share of each corner as a x + b y + c.
    shares = np.linalg.inv(corners)
    planes = shares @ values[triangles[solid]]
    owner, y = _counted(corners[:, :, 1].min(axis=1), corners[:, :, 1].max(axis=1), height)
    slope, level = shares[owner, 0], shares[owner, 1] * y[:, None] + shares[owner, 2]
    zero_x = -level / np.where(slope == 0, 1, slope)
    left = np.where(slope > 0, zero_x, -np.inf).max(axis=1)
    row, x = _counted(left, np.where(slope < 0, zero_x, np.inf).min(axis=1), width)
    steps = planes[owner, 0].astype(np.float32)
    starts = (planes[owner, 1] * y[:, None] + planes[owner, 2]).astype(np.float32)
    inside = steps.take(row, axis=0) * x[:, None].astype(np.float32) + starts.take(row, axis=0)
    which = np.full(height * width, -1)
    which[y[row] * width + x] = np.arange(len(x))
    outside = np.zeros((1, values.shape[1]), np.float32)
    return np.vstack([inside, outside]).take(which, axis=0).reshape(height, width, -1)


def _counted(low: Array, high: Array, limit: int) -> tuple[Array, Array]:
    """The whole numbers in 0..limit - 1 between each low and high, and whose they are."""
    # With a little slack, so that rounding drops no pixel from a shared edge.
    first = np.ceil(np.clip(low - 1e-6, 0, limit)).astype(int)
    counts = np.maximum(np.floor(np.clip(high + 1e-6, -1, limit - 1)).astype(int) + 1 - first, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + np.repeat(first + counts - counts.cumsum(), counts)


def read_at(image: Array, positions: Array) -> Array:
    """The image at (height, width, 2) positions. Cubic, because each linear pass would blur."""
    x, y = (positions[..., axis].astype(np.float32) - 0.5 for axis in (0, 1))
    return cv2.remap(image, x, y, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)


class Canvas:
    """The fixed shape into which every lower face is warped, so that pixels can be compared."""

    def __init__(self, points_px: Array, triangles: Array) -> None:
        self.points_px, self.triangles = points_px, triangles
        width, height = np.ceil(points_px.max(axis=0)).astype(int)
        shares = spread(points_px, triangles, np.eye(len(points_px)), (width, height))
        inside = shares.any(axis=2)
        self._inside = np.flatnonzero(inside)
        self._shares = sparse.csr_array(shares.reshape(width * height, -1))
        nearest = ndimage.distance_transform_edt(
            ~inside, return_distances=False, return_indices=True
        )
        self._nearest = (inside.cumsum().reshape(height, width) - 1)[tuple(nearest)]

    def blend(self, values: Array) -> Array:
        """(height, width, k) from (points, k) values at the points; zero outside."""
        return (self._shares @ values.astype(np.float32)).reshape(*self._nearest.shape, -1)

    def texture(self, image: Array, points_px: Array) -> Array:
        """Fan's equation 4 for the face at `points_px`: every red, then every green and blue."""
        warped = read_at(image, self.blend(points_px))
        return flattened(warped.reshape(-1, 3).take(self._inside, axis=0))

    def image(self, texture: Array) -> Array:
        """A texture as (height, width, 3), with its edge drawn out into the corners."""
        return np.ascontiguousarray(texture.reshape(3, -1).T).take(self._nearest, axis=0)

    def draw(self, image: Array, points_px: Array, size: tuple[int, int]) -> tuple[Array, Array]:
        """An image of the canvas warped onto the points, and how much of each pixel it covers."""
        # Twice as fine, or the line between closed lips would come and go between the pixels.
        values = np.column_stack([self.points_px, np.ones(len(points_px))])
        fine = spread(2 * points_px, self.triangles, values, (2 * size[0], 2 * size[1]))
        parts = read_at(image, fine[..., :2]), fine[..., 2]
        drawn, cover = (cv2.resize(part, size, interpolation=cv2.INTER_AREA) for part in parts)
        return drawn, cover
