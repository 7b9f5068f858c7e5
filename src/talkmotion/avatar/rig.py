"""The character's parts packed into flat arrays, and posed."""

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from functools import cache

import numpy as np

from talkmotion.arrays import Array
from talkmotion.avatar.head import PIVOT_M, head_meshes, target_names
from talkmotion.avatar.mesh import Mesh, vertex_normals
from talkmotion.avatar.shading import exposure
from talkmotion.compiled import compiled
from talkmotion.errors import TalkmotionError
from talkmotion.text import suggestion


@dataclass(frozen=True)
class Rig:
    rest: Array
    """(vertices, 6): position in metres from the pivot, and normal."""
    triangles: Array
    head_weight: Array
    surface: Array
    """What `shading.shade` needs."""
    morphs: Mapping[str, tuple[Array, Array]]
    """For each target, the vertices that it changes and the change of their rows of `rest`."""

    def morphed(self, weights: Mapping[str, float]) -> Array:
        shape = self.rest.copy()
        for name, weight in weights.items():
            if name not in self.morphs:
                nearest = suggestion(name, self.morphs, likeness=0)
                raise TalkmotionError(f'The built-in head has no morph target "{name}".{nearest}')
            if not math.isfinite(weight):
                raise TalkmotionError(f'The weight of "{name}" is {weight}. Give one from 0 to 1.')
            if weight:
                _add(shape, *self.morphs[name], np.float32(weight))
        return shape


@cache
def head_rig(lit: bool = True) -> Rig:
    """The built-in head. Unless it is `lit`, it lacks the renderer's shadows and needs no Numba."""
    meshes = head_meshes()
    starts = np.cumsum([0, *(len(mesh.positions_m) for mesh in meshes)])[:-1]
    placed = list(zip(meshes, starts, strict=True))
    triangles = np.concatenate([mesh.triangles + start for mesh, start in placed]).astype(np.uint32)
    shapes = [_shape(mesh, mesh.positions_m) for mesh in meshes]
    rest = np.concatenate(shapes)

    morphs = {}
    for name in target_names():
        change = np.zeros_like(rest)
        for (mesh, start), shape in zip(placed, shapes, strict=True):
            if name in mesh.morphs_m:
                moved = _shape(mesh, mesh.positions_m + mesh.morphs_m[name])
                change[start : start + len(shape)] = moved - shape
        moving = np.flatnonzero(np.abs(change[:, :3]).max(axis=1) > 1e-5).astype(np.uint32)
        morphs[name] = moving, change[moving]

    paint = [
        np.hstack([m.colours, np.tile(astuple(m.material), (len(m.colours), 1))]) for m in meshes
    ]
    light = exposure(rest[:, :3], rest[:, 3:], triangles) if lit else np.ones((len(rest), 2))
    surface = np.hstack([np.concatenate(paint), light])
    rest[:, :3] -= PIVOT_M
    head_weight = np.concatenate([mesh.head_weight for mesh in meshes])
    return Rig(rest, triangles, head_weight, surface.astype(np.float32), morphs)


def _shape(mesh: Mesh, positions_m: Array) -> Array:
    return np.hstack([positions_m, vertex_normals(positions_m, mesh.triangles)]).astype(np.float32)


@compiled()
def _add(shape: Array, rows: Array, change: Array, weight: np.float32) -> None:
    for i in range(len(rows)):
        for column in range(6):
            shape[rows[i], column] += weight * change[i, column]


@compiled(fastmath=True)
def turn_head(shape: Array, head_weight: Array, matrix: Array) -> None:
    """Turn the positions and normals of `shape` in place, each by its skinning weight."""
    for i in range(len(shape)):
        for first in (0, 3):
            x, y, z = shape[i, first], shape[i, first + 1], shape[i, first + 2]
            for axis in range(3):
                turned = matrix[axis, 0] * x + matrix[axis, 1] * y + matrix[axis, 2] * z
                shape[i, first + axis] += head_weight[i] * (turned - shape[i, first + axis])
