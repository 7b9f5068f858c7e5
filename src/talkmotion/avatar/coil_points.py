"""Where an articulograph's coils would sit on the built-in head, and how its targets move them.

Positions here are (forwards, up) in millimetres, on the plane between the head's two halves.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from talkmotion.arrays import Array
from talkmotion.avatar.face import face_mesh
from talkmotion.avatar.mouth import mouth_meshes

SIDE_VIEW = [2, 1]
"""The mesh's axes that point forwards and up."""

# Each coil is on the vertex nearest to its spot: the edges of the lips' red, the edge of the lower
# incisors, and the top of the tongue.
_SPOTS_MM = {
    "upper_lip": ("face", (83.1, -53.0)),
    "lower_lip": ("face", (80.5, -68.1)),
    "jaw": ("lowerTeeth", (72.0, -60.6)),
    "tongue_tip": ("tongue", (64.2, -62.4)),
    "tongue_blade": ("tongue", (51.6, -58.5)),
    "tongue_back": ("tongue", (38.4, -57.4)),
}


@dataclass(frozen=True)
class CoilPoint:
    rest_mm: Array
    moves_mm: Mapping[str, Array]
    """The displacement at weight 1 of each morph target of the point's mesh."""

    def shift_mm(self, weights: Mapping[str, Array | float]) -> Array:
        """(..., 2) from rest, under weights of one shape (...)."""
        shifts = (np.multiply.outer(w, self.moves_mm.get(k, (0, 0))) for k, w in weights.items())
        return sum(shifts, np.zeros(2))

    def position_mm(self, weights: Mapping[str, Array | float]) -> Array:
        return self.rest_mm + self.shift_mm(weights)


@cache
def coil_points() -> dict[str, CoilPoint]:
    meshes, points = {mesh.name: mesh for mesh in (face_mesh(), *mouth_meshes())}, {}
    for coil, (name, (forwards, up)) in _SPOTS_MM.items():
        mesh = meshes[name]
        vertex = np.linalg.norm(1000 * mesh.positions_m - (0, up, forwards), axis=1).argmin()
        moves = {k: 1000.0 * move[vertex, SIDE_VIEW] for k, move in mesh.morphs_m.items()}
        points[coil] = CoilPoint(1000.0 * mesh.positions_m[vertex, SIDE_VIEW], moves)
    return points


def lip_height_mm(weights: Mapping[str, Array | float]) -> Array:
    """From the lower lip's coil up to the upper lip's. No weights give the closed mouth's."""
    upper, lower = (coil_points()[lip].position_mm(weights) for lip in ("upper_lip", "lower_lip"))
    return (upper - lower)[..., 1]
