"""Triangle meshes with linear morph targets, and the few shapes that the head is made of.

Axes are glTF's: x towards the character's left, y up, z out of the face. The origin is inside
the head, level with the eyes. Shapes are drawn in millimetres; a finished `Mesh` is in metres.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from talkmotion.arrays import Array


@dataclass(frozen=True)
class Material:
    gloss: float = 0.0
    """Strength of the highlight."""
    translucency: float = 0.0
    """How much red light spreads into the shade, as it does in skin."""
    glow: float = 0.0
    """The share of the colour that shows whatever the light."""


@dataclass(frozen=True)
class Mesh:
    name: str
    positions_m: Array
    """(vertices, 3)"""
    triangles: Array
    """(triangles, 3), anticlockwise seen from outside."""
    colours: Array
    """(vertices, 3) linear RGB."""
    material: Material
    head_weight: Array
    """(vertices,) skinning weight: 1 turns with the head, 0 stays with the shoulders."""
    morphs_m: Mapping[str, Array] = field(default_factory=dict)
    """Displacement of each vertex at weight 1, (vertices, 3)."""


def finish(
    name: str,
    points_mm: Array,
    triangles: Array,
    colours: Array,
    material: Material,
    morphs_mm: Mapping[str, Array] | None = None,
    head_weight: Array | float = 1.0,
) -> Mesh:
    """A mesh from points of any shape (..., 3). Targets that move nothing are left out."""
    shape = points_mm.shape

    def flat(values: Array) -> Array:
        return np.broadcast_to(values, shape).reshape(-1, 3).astype(np.float32)

    morphs = {k: flat(v) / 1000 for k, v in (morphs_mm or {}).items() if np.abs(v).max() > 0.02}
    weight = np.broadcast_to(head_weight, shape[:-1]).ravel().astype(np.float32)
    return Mesh(name, flat(points_mm) / 1000, triangles, flat(colours), material, weight, morphs)


def colour(code: str) -> Array:
    """Linear RGB of a colour such as "#f0b898"."""
    return (np.frombuffer(bytes.fromhex(code[1:]), np.uint8) / 255) ** 2.2


def mix(first: Array, second: Array, share: Array) -> Array:
    """Blend vectors (..., 3) by a share (...) of the second."""
    return first + (second - first) * share[..., None]


def blob(points: Array, centre: ArrayLike, radii: ArrayLike) -> Array:
    """A Gaussian that is 1 at the centre and 1/e on the ellipsoid."""
    return np.exp(-np.sum(((points - np.asarray(centre)) / np.asarray(radii)) ** 2, axis=-1))


def vectors(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1).astype(float)


def unit(values: Array) -> Array:
    return values / np.maximum(np.linalg.norm(values, axis=-1, keepdims=True), 1e-20)


def spline(knots: ArrayLike, count: int) -> Array:
    """`count` points on a smooth curve through the knots."""
    values = np.asarray(knots, float)
    return CubicSpline(np.linspace(0, 1, len(values)), values)(np.linspace(0, 1, count))


def ring_triangles(rings: int, around: int) -> Array:
    """Join closed rings. The front is where they run anticlockwise and grow outwards."""
    index = np.arange(rings * around, dtype=np.int32).reshape(rings, around)
    after = np.roll(index, -1, axis=1)
    first = np.stack([index[:-1], index[1:], after[1:]], axis=-1)
    second = np.stack([index[:-1], after[1:], after[:-1]], axis=-1)
    return np.stack([first, second], axis=2).reshape(-1, 3)


def solid_triangles(rings: Array) -> Array:
    """Join (rings, around, 3) points that enclose a volume, so that they face outwards."""
    triangles = ring_triangles(*rings.shape[:2])
    points = rings.reshape(-1, 3)
    volume = np.linalg.det((points - points.mean(axis=0))[triangles]).sum()
    return triangles if volume > 0 else triangles[:, ::-1]


def tube(path: Array, facing: ArrayLike, width: Array, depth: Array, around: int = 10) -> Array:
    """Sweep an ellipse along a path, with its flat side to `facing`; (len(path), around, 3)."""
    along = unit(np.gradient(path, axis=0))
    across = unit(np.cross(along, np.asarray(facing)))
    out = np.cross(across, along)
    angle = np.linspace(0, 2 * np.pi, around, endpoint=False)[:, None]
    wide, deep = (across * width[:, None])[:, None], (out * depth[:, None])[:, None]
    return path[:, None] + wide * np.cos(angle) + deep * np.sin(angle)


def sphere(polar_rad: Array, around: int) -> Array:
    """Rings of the unit sphere at the given angles from +z; (rings, around, 3)."""
    angle, polar = np.linspace(0, 2 * np.pi, around, endpoint=False), polar_rad[:, None]
    return vectors(np.sin(polar) * np.cos(angle), np.sin(polar) * np.sin(angle), np.cos(polar))


def vertex_normals(positions: Array, triangles: Array) -> Array:
    first, second, third = (positions[triangles[:, corner]] for corner in range(3))
    faces = np.repeat(np.cross(second - first, third - first), 3, axis=0)
    sums = [np.bincount(triangles.ravel(), faces[:, axis], len(positions)) for axis in range(3)]
    return unit(np.stack(sums, axis=1))
