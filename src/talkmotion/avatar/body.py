"""Ears, neck and shoulders."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.avatar import palette
from talkmotion.avatar.expressions import SIDES
from talkmotion.avatar.face import SKIN
from talkmotion.avatar.mesh import (
    Material,
    Mesh,
    finish,
    mix,
    solid_triangles,
    sphere,
    vectors,
)
from talkmotion.motion.ramps import ramp

# Level sections as (height, half width, half depth, z of the middle), in millimetres.
_NECK = [
    (-35, 38, 38, -24),
    (-75, 32, 33, -19),
    (-108, 30, 32, -14),
    (-135, 35, 35, -15),
    (-160, 50, 40, -16),
]
_SWEATER = [
    (-130, 36, 36, -15),
    (-147, 72, 50, -17),
    (-162, 118, 60, -19),
    (-182, 148, 70, -18),
    (-220, 166, 82, -14),
    (-290, 175, 92, -10),
    (-440, 178, 92, -10),
]
_COLLAR = [
    (-126, 31, 31, -14),
    (-121, 36, 36, -13),
    (-124, 42, 42, -13),
    (-136, 45, 45, -13),
    (-147, 49, 48, -13),
    (-151, 44, 42, -13),
]


def body_meshes() -> list[Mesh]:
    neck, sweater, collar = _loft(_NECK, 13, 28), _loft(_SWEATER, 19, 48), _loft(_COLLAR, 11, 72)
    for garment in (sweater, collar):
        # A neckline hangs lower at the front.
        garment[..., 1] -= 0.22 * (garment[..., 2] + 14) * ramp(garment[..., 1], -220, -150)
    turns = ramp(neck[..., 1], -135, -70)
    ribs = palette.SWEATER * np.resize([1.05, 0.8], 72)[:, None]
    return [
        finish("neck", neck, solid_triangles(neck), palette.SKIN, SKIN, head_weight=turns),
        finish("sweater", sweater, solid_triangles(sweater), palette.SWEATER, Material(), None, 0),
        finish("collar", collar, solid_triangles(collar), ribs, Material(), None, 0),
        *(mesh for side, sign in SIDES for mesh in _ear(side, sign)),
    ]


def _loft(sections: list[tuple[int, int, int, int]], rings: int, around: int) -> Array:
    curve = PchipInterpolator(np.linspace(0, 1, len(sections)), sections)
    y, width, depth, middle = curve(np.linspace(0, 1, rings)).T[..., None]
    angle = np.linspace(0, 2 * np.pi, around, endpoint=False)
    return vectors(width * np.cos(angle), y, middle + depth * np.sin(angle))


def _ear(side: str, sign: float) -> list[Mesh]:
    ball = sphere(np.linspace(0, np.pi, 17), 24)
    x, y, z = np.moveaxis(ball, -1, 0)
    hollow = ramp(np.hypot(x + 0.1, y), 0.8, 0.3) * (z > 0)
    shell = vectors(13.5 * x * (1 + 0.2 * y), 20 * y, 6 * z - 7 * hollow)
    turn = Rotation.from_euler("ZY", [-14, 38], degrees=True).as_matrix()
    ear = (shell @ turn.T + (71, -14, 2)) * (sign, 1, 1)
    colours = mix(palette.SKIN, palette.BLUSH, 0.25 + 0.5 * hollow)
    stud = (3.2 * sphere(np.linspace(0, np.pi, 8), 12) + (70.5, -29.5, 7.5)) * (sign, 1, 1)
    gold = Material(gloss=0.8, glow=0.3)
    return [
        finish(f"ear{side}", ear, solid_triangles(ear), colours, SKIN),
        finish(f"earring{side}", stud, solid_triangles(stud), palette.GOLD, gold),
    ]
