"""Finding the faces in one picture, and measuring one of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from talkmotion.arrays import Array
from talkmotion.compiled import compiled
from talkmotion.media.pictures import Picture
from talkmotion.vision import mesh
from talkmotion.vision.landmarker import CROP_PX, RoughMesh
from talkmotion.vision.networks import networks
from talkmotion.vision.patches import PATCH_SHRINK, Patches, grey_patch

# The landmark network was trained on crops with this much room around the face.
_ROOM = 1.5
_DETECTOR_PX = 192
_PATCH_TO_CROP = np.array([PATCH_SHRINK, PATCH_SHRINK, 1])
# The detector is sure of faces from about this share of its image's longer side.
_SMALLEST_SHARE = 0.07
_SMALLEST_FACE_PX = 32
# More would not fit the CPU's cache.
_REFINED_AT_ONCE = 16


@dataclass(frozen=True)
class Window:
    """A turned square around a face, in pixels of the picture."""

    x: float
    y: float
    side: float
    roll_rad: float

    @classmethod
    def around(cls, x: float, y: float, face_size: float, roll_rad: float = 0.0) -> "Window":
        return cls(x, y, _ROOM * face_size, roll_rad)

    @property
    def face_size(self) -> float:
        return self.side / _ROOM

    def from_crop(self) -> Array:
        """The 3x3 map from positions in the network's crop to the picture's."""
        cos = self.side / CROP_PX * math.cos(self.roll_rad)
        sin = self.side / CROP_PX * math.sin(self.roll_rad)
        half = CROP_PX / 2
        return np.array(
            [
                [cos, -sin, self.x - half * (cos - sin)],
                [sin, cos, self.y - half * (sin + cos)],
                [0, 0, 1],
            ]
        )

    def apart(self, other: "Window") -> float:
        """How far the centres or the sizes differ, as a share of the larger side."""
        distance = math.hypot(self.x - other.x, self.y - other.y)
        return max(distance, abs(self.side - other.side) / 2) / max(self.side, other.side)


@dataclass(frozen=True)
class Measurement:
    points: Array
    """(468, 3) in pixels of the picture; z is depth at the same scale, from the head's centre."""
    confidence: float
    mouth: tuple[float, float]
    """Its height and width, as shares of the eye distance."""
    patch: Array
    """The face in grey, as the network saw it."""
    from_patch: Array
    """The 3x3 map from positions in the patch to the picture's."""
    window: Window
    """Where to look next."""
    rough: RoughMesh | None = None
    """What `refined` needs, as long as the points of lips and eyes are rough."""

    def in_patch(self, indices: Array | slice) -> Array:
        """Where these points lie in the patch."""
        return Patches.of([self]).in_patch(indices)[0, :, None].view(float)

    def shades(self) -> Array:
        """(468,) the picture's brightness at each point."""
        return Patches.of([self]).shades()[0]


def detect(picture: Picture, closely: bool) -> list[Window]:
    """Windows on the faces, largest first. Looking `closely` also finds small ones, at a price."""
    longer = max(picture.width, picture.height)
    found = _detect_in(picture, 0, 0, picture.width, picture.height)
    if closely and not found:
        found = _detect_in(picture, 0, 0, picture.width, picture.height, near=True)
    if closely and longer * _SMALLEST_SHARE > _SMALLEST_FACE_PX:
        side = 0.42 * longer
        for top in _tile_starts(picture.height, side):
            for left in _tile_starts(picture.width, side):
                for window in _detect_in(picture, left, top, side, side):
                    if all(window.apart(known) > 0.4 for known in found):
                        found.append(window)
    return sorted(found, key=lambda window: -window.side)


def measure(picture: Picture, window: Window) -> Measurement | None:
    """The face in the window, or None. It looks again if the face was not in the middle."""
    for _ in range(3):
        seen = _measure_once(picture, window)
        if seen is None or seen.window.apart(window) < 0.04:
            break
        window = seen.window
    return seen


def refined(faces: Sequence[Measurement]) -> list[Measurement]:
    """What `measure` gave, with a closer look at lips and eyes. Several at once cost less."""
    meshes = [face.rough for face in faces if face.rough is not None]
    groups = [meshes[at : at + _REFINED_AT_ONCE] for at in range(0, len(meshes), _REFINED_AT_ONCE)]
    in_crops = [local for group in groups for local in networks().landmarks.refine(group)]
    closer = []
    for face, local in zip(faces, in_crops, strict=True):
        points = _in_picture(local, face.from_patch / _PATCH_TO_CROP)
        closer.append(replace(face, points=points, mouth=mesh.mouth_size(points), rough=None))
    return closer


def _measure_once(picture: Picture, window: Window) -> Measurement | None:
    to_picture = window.from_crop()
    planes = picture.planes(to_picture, (CROP_PX, CROP_PX))
    rough = networks().landmarks.rough(planes.transpose(1, 2, 0))
    if rough is None:
        return None
    points = _in_picture(rough.points, to_picture)
    left, top, right, bottom = _bounds(points)
    x, y, size = (left + right) / 2, (top + bottom) / 2, max(right - left, bottom - top)
    if size < _SMALLEST_FACE_PX / 2 or not (0 < x < picture.width and 0 < y < picture.height):
        return None
    across, down, _ = (points[mesh.RIGHT_EYE_CORNER] - points[mesh.LEFT_EYE_CORNER]).tolist()
    following, patch = Window.around(x, y, size, math.atan2(down, across)), grey_patch(planes)
    from_patch, mouth = to_picture * _PATCH_TO_CROP, mesh.mouth_size(points)
    return Measurement(points, rough.confidence, mouth, patch, from_patch, following, rough)


@compiled()
def _in_picture(local: Array, from_crop: Array) -> Array:
    cos, sin = np.float32(from_crop[0, 0]), np.float32(from_crop[1, 0])
    scale = np.float32(math.hypot(from_crop[0, 0], from_crop[1, 0]))
    left, top = np.float32(from_crop[0, 2]), np.float32(from_crop[1, 2])
    points = np.empty_like(local)
    for at in range(len(local)):
        x, y, z = local[at, 0], np.float64(local[at, 1]), local[at, 2]
        points[at, 0] = np.float32(cos * x - sin * y) + left
        points[at, 1] = np.float32(sin * x + cos * y) + top
        points[at, 2] = scale * z
    return points


@compiled()
def _bounds(points: Array) -> tuple[float, float, float, float]:
    xs, ys = points[:, 0], points[:, 1]
    return xs.min(), ys.min(), xs.max(), ys.max()


def _tile_starts(length: float, side: float) -> Array:
    """Overlapping tiles, so that a small face lies whole in one of them."""
    count = 1 + max(math.ceil((length - side) / (0.75 * side)), 0)
    return np.linspace(0, max(length - side, 0), count)


def _detect_in(
    picture: Picture, left: float, top: float, width: float, height: float, near: bool = False
) -> list[Window]:
    step = max(width, height) / _DETECTOR_PX
    size = (max(round(width / step), 1), max(round(height / step), 1))
    image = picture.crop(np.array([[step, 0, left], [0, step, top], [0, 0, 1]]), size)
    return [
        Window(left + x * step, top + y * step, _ROOM * side * step, roll_rad)
        for x, y, side, roll_rad in networks().detect(image, near).tolist()
    ]
