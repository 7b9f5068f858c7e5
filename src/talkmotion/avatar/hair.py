"""Hair swept up into a bun, with a parted fringe."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.avatar import palette
from talkmotion.avatar.mesh import (
    Material,
    Mesh,
    finish,
    mix,
    solid_triangles,
    sphere,
    spline,
    tube,
    unit,
    vectors,
)
from talkmotion.avatar.sculpt import CENTRE_MM, seen_from_centre, skull
from talkmotion.motion.ramps import ramp

_HAIR = Material(gloss=0.1)
_BUN_WAY = unit(np.array([0.0, 1.0, -0.27]))
# Azimuth from the nose and elevation, in degrees.
_HAIRLINE = [
    (0, 54),
    (30, 50),
    (55, 36),
    (72, 16),
    (82, 8),
    (94, 17),
    (110, 2),
    (135, -20),
    (180, -28),
]
# For each lock: its path as (azimuth, elevation, lift in mm), and its half width in mm.
_LOCKS = [
    ([(-28, 57, 1), (-4, 53, 5), (28, 47, 5), (57, 35, 5), (77, 19, 4), (88, 10, 0)], 12),
    ([(-31, 58, 2), (-3, 59, 10), (33, 53, 11), (64, 39, 10), (84, 23, 8), (104, 13, 2)], 14),
    ([(-34, 60, 4), (-3, 65, 15), (42, 57, 16), (73, 43, 14), (95, 30, 11), (118, 20, 4)], 15),
    ([(-40, 64, 5), (-10, 74, 15), (56, 67, 17), (88, 52, 15), (110, 39, 12), (132, 30, 5)], 16),
    ([(-52, 70, 5), (-45, 82, 13), (84, 78, 15), (110, 62, 14), (128, 50, 11), (148, 42, 5)], 15),
    ([(-24, 58, 1), (-42, 50, 5), (-58, 39, 6), (-71, 27, 5), (-81, 17, 4), (-88, 10, 0)], 11),
    ([(-27, 61, 3), (-50, 54, 12), (-66, 43, 13), (-79, 32, 11), (-91, 22, 8), (-106, 13, 2)], 13),
    (
        [(-33, 65, 4), (-62, 60, 14), (-80, 50, 15), (-94, 40, 13), (-107, 30, 10), (-122, 21, 4)],
        14,
    ),
    (
        [
            (-45, 71, 5),
            (-80, 67, 13),
            (-100, 58, 14),
            (-114, 49, 13),
            (-126, 40, 10),
            (-138, 32, 5),
        ],
        14,
    ),
]


def hair_meshes() -> list[Mesh]:
    locks = [_lock(index, knots, width) for index, (knots, width) in enumerate(_LOCKS)]
    return [_cap(), *locks, *_bun()]


def _way(azimuth_deg: Array, elevation_deg: Array) -> Array:
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level = np.cos(elevation)
    return vectors(level * np.sin(azimuth), np.sin(elevation), level * np.cos(azimuth))


def _cap() -> Mesh:
    azimuth = np.linspace(-180, 180, 72, endpoint=False)
    edge = CubicSpline(*np.array(_HAIRLINE).T, bc_type="clamped")(np.abs(azimuth))
    along = np.linspace(0, 1, 15)[:, None] ** 1.4
    ways = unit(mix(_way(azimuth, edge), _BUN_WAY, along))
    strand = np.abs(np.sin(np.radians(azimuth) * 9))
    lift = ramp(along, 0, 0.12) * 3 + ramp(along, 0, 0.3) * (4 + 2.5 * strand) - 0.8
    points = seen_from_centre(skull, ways) + ways * lift[..., None]
    colours = mix(palette.HAIR, palette.HAIR_LIT, 0.6 * strand)
    return finish("hair", points, solid_triangles(points), colours, _HAIR)


def _lock(index: int, knots: list[tuple[int, int, int]], width_mm: float) -> Mesh:
    azimuth, elevation, lift = np.array(knots).T
    ways = unit(spline(_way(azimuth, elevation), 20))
    path = seen_from_centre(skull, ways) + ways * spline(lift, 20)[:, None]
    size = np.abs(np.sin(np.pi * np.linspace(0, 1, 20) ** 0.8)) ** 0.7
    points = tube(path, unit(path - (0, 15, -6)), width_mm * size, 6 * size, 14)
    streak = np.random.default_rng(index).uniform(0, 1, 14)
    colours = mix(palette.HAIR, palette.HAIR_LIT, streak)
    return finish(f"lock{index}", points, solid_triangles(points), colours, _HAIR)


def _bun() -> list[Mesh]:
    upright = Rotation.align_vectors([_BUN_WAY], [[0, 0, 1]])[0].as_matrix().T
    root = seen_from_centre(skull, _BUN_WAY)
    ball = sphere(np.linspace(0, np.pi, 13), 42)
    strand = np.abs(np.sin(3.5 * np.arctan2(ball[..., 1], ball[..., 0]) + 2.5 * ball[..., 2]))
    swell = 1 + 0.1 * strand * np.hypot(ball[..., 0], ball[..., 1])
    bun = root + 33 * _BUN_WAY + (ball * swell[..., None] * (34, 34, 28)) @ upright
    circle = sphere(np.array([np.pi / 2]), 24)[0] @ upright
    circle = np.vstack([circle, circle[:2]])
    thickness = np.full(len(circle), 5.0)
    band = tube(root + 11 * _BUN_WAY + 26 * circle, unit(root - CENTRE_MM), thickness, thickness, 8)
    colours = mix(palette.HAIR, palette.HAIR_LIT, strand)
    return [
        finish("bun", bun, solid_triangles(bun), colours, _HAIR),
        finish("hairBand", band, solid_triangles(band), palette.SWEATER, Material()),
    ]
