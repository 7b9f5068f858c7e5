"""Setting a rebuilt lower face into a frame of the background."""

import numpy as np

from talkmotion.arrays import Array
from talkmotion.media.opencv import cv2
from talkmotion.photoreal.background import Background
from talkmotion.photoreal.model import AppearanceModel
from talkmotion.photoreal.shape import AROUND_LIPS, JAW, POINTS, RIM, UNDER_NOSE, frontal, posed
from talkmotion.photoreal.warp import read_at, spread

# Beyond the rim lies a ring that stays put, this many times as far from the middle. What lies
# between them, the neck above all, stretches as the jaw moves.
_STILL_RING = 1.7
# Light is matched on a grid of this many cells across the face: too coarse to copy a crease.
_LIGHT_CELLS = 12
_DARK = 8.0
_JAW_SHARES = np.array([0.25, 0.55, 0.9, 1, 1, 1, 0.9, 0.55, 0.25])


class Stitcher:
    def __init__(self, model: AppearanceModel, background: Background) -> None:
        self._model, self._background = model, background
        within = np.ones((len(POINTS), 1))
        within[RIM] = 0
        ramp = model.canvas.blend(within)
        self._opacity = ramp * ramp * (3 - 2 * ramp)
        skin = np.zeros((len(POINTS), 1))
        skin[AROUND_LIPS], skin[RIM] = 1, 0.3
        self._skin = model.canvas.blend(skin) ** 2
        ring, following = len(POINTS) + np.arange(len(RIM)), np.roll(np.arange(len(RIM)), -1)
        collar = [[RIM, ring, ring[following]], [RIM, RIM[following], ring[following]]]
        self._triangles = np.vstack([np.hstack(collar).T, model.triangles])

    def frame(self, appearance: Array, time_s: float) -> Array:
        """The background at that time, with the lower face of one vector."""
        index = self._background.frame_at(time_s)
        picture = self._background.picture(index)
        old_px = self._background.background_points_px[index]
        new_px = self._placed(appearance, old_px, self._background.background_views[[index]])
        middle = old_px[RIM].mean(axis=0)
        ring_px = middle + _STILL_RING * (old_px[RIM] - middle)
        corner = np.maximum(ring_px.min(axis=0), 0).astype(int)
        right, bottom = np.ceil(ring_px.max(axis=0)).astype(int)
        part = picture[corner[1] : bottom, corner[0] : right]
        face = self._relit(appearance, picture, old_px)
        part[:] = self._dragged(part, *(px - corner for px in (old_px, new_px, ring_px)))
        self._paste(face, new_px, picture)
        return picture

    def _placed(self, appearance: Array, old_px: Array, view: Array) -> Array:
        """The new shape in the picture, hung from the background's nose."""
        old = frontal(old_px, view, self._model.reference)[0]
        moves = self._model.shape(appearance) - old
        moves -= moves[UNDER_NOSE].mean(axis=0)
        # The outline slides over the face as the head turns, so it only follows the chin's drop.
        drop = moves[JAW[3:6], 1].mean()
        moves[RIM] = 0
        moves[JAW, 1] = drop * _JAW_SHARES
        return posed(old + moves, view, self._model.reference)[0]

    def _relit(self, appearance: Array, picture: Array, old_px: Array) -> Array:
        """The texture as an image, with the light and colour of the skin that it replaces."""
        canvas = self._model.canvas
        new = canvas.image(self._model.texture(appearance)).clip(0, 255)
        old = read_at(picture, canvas.blend(old_px))
        lights = [_coarse((image + np.float32(_DARK)) * self._skin) for image in (old, new)]
        gain = cv2.resize(lights[0] / lights[1], new.shape[1::-1])
        return (new + _DARK) * gain - _DARK

    def _dragged(self, part: Array, old_px: Array, new_px: Array, ring_px: Array) -> Array:
        """The background with its own jaw and cheeks moved to where the new face has them."""
        height, width = part.shape[:2]
        moves = np.vstack([old_px - new_px, 0 * ring_px])
        field = spread(np.vstack([new_px, ring_px]), self._triangles, moves, (width, height))
        field[..., 0] += np.arange(width) + 0.5
        field[..., 1] += np.arange(height)[:, None] + 0.5
        return read_at(part, field)

    def _paste(self, face: Array, points_px: Array, picture: Array) -> None:
        whole = np.array(picture.shape[1::-1])
        left, top = corner = np.clip(points_px.min(axis=0), 0, whole - 1).astype(int)
        width, height = np.clip(points_px.max(axis=0) + 1, corner + 1, whole).astype(int) - corner
        layer = np.dstack([face, self._opacity])
        drawn, cover = self._model.canvas.draw(layer, points_px - corner, (width, height))
        opacity = drawn[..., 3:] * cover[..., None]
        part = picture[top : top + height, left : left + width]
        part[:] = np.rint(part + opacity * (drawn[..., :3] - part)).clip(0, 255)


def _coarse(image: Array) -> Array:
    cells = cv2.resize(image, (_LIGHT_CELLS, _LIGHT_CELLS), interpolation=cv2.INTER_AREA)
    return cv2.GaussianBlur(cells, (0, 0), 1.2) + 1e-6
