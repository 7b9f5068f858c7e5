"""Soft studio light: a key, a fill and a rim, with shadows worked out once for the rest pose."""

import numpy as np
from scipy import sparse

from talkmotion.arrays import Array
from talkmotion.avatar.mesh import unit, vectors
from talkmotion.avatar.raster import NEARNESS_SHIFT, draw
from talkmotion.compiled import compiled

_KEY = unit(np.array([-0.45, 0.5, 0.8]))
_KEY_X, _KEY_Y, _KEY_Z = _KEY
_HALF_X, _HALF_Y, _HALF_Z = unit(_KEY + np.array([0, 0, 1]))
_LIGHTS, _MAP_SIZE, _MAP_SPAN_M = 72, 220, 0.56
_DEPTH_STEPS = 1000


def exposure(positions_m: Array, normals: Array, triangles: Array) -> Array:
    """The share of the sky and of the key light that reaches each vertex, (vertices, 2)."""
    index = np.arange(_LIGHTS) + 0.5
    z = 1 - 2 * index / _LIGHTS
    turn, level = index * np.pi * (3 - np.sqrt(5)), np.sqrt(1 - z * z)
    sky = vectors(level * np.cos(turn), level * np.sin(turn), z)
    shares = []
    for ways in (sky, unit(_KEY + 0.5 * sky[::3])):
        facing = np.maximum(normals @ ways.T, 0)
        lit = np.stack([_is_lit(positions_m, normals, triangles, way) for way in ways], axis=1)
        shares.append(((facing * lit).sum(axis=1) + 0.3) / (facing.sum(axis=1) + 0.3))
    return _blurred(np.stack(shares, axis=1), triangles)


def _is_lit(positions_m: Array, normals: Array, triangles: Array, way: Array) -> Array:
    right = unit(np.cross([0.01, 1, 0], way))
    axes = np.stack([right, np.cross(right, way), way], axis=1) * _MAP_SIZE / _MAP_SPAN_M
    middle = np.array([_MAP_SIZE / 2, _MAP_SIZE / 2, _MAP_SIZE]) - np.array([0, -0.06, 0]) @ axes
    placed = positions_m @ axes + middle
    vertices = np.full((len(placed), 6), 128, np.float32)
    vertices[:, :2], vertices[:, 5] = placed[:, :2], _DEPTH_STEPS * placed[:, 2]
    samples = np.zeros((_MAP_SIZE, _MAP_SIZE), np.int64)
    draw(vertices, triangles, samples)
    # A probe just above the surface is not shadowed by the surface itself.
    probe = placed + 0.0022 * normals @ axes
    column, row = np.clip(np.rint(probe[:, :2]).astype(int), 0, _MAP_SIZE - 1).T
    return probe[:, 2] + 0.4 > (samples[row, column] >> NEARNESS_SHIFT) / _DEPTH_STEPS


def _blurred(values: Array, triangles: Array) -> Array:
    edges = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    links = sparse.csr_array((np.ones(triangles.size), edges), shape=(len(values),) * 2)
    links = links + links.T
    for _ in range(5):
        values = (links @ values + values) / (links.sum(axis=1)[:, None] + 1)
    return values


@compiled(fastmath=True)
def shade(shape: Array, surface: Array, vertices: Array) -> None:
    """Write each vertex's colour into columns 2 to 4 of `vertices`.

    `shape` is (n, 6): position and normal. `surface` is (n, 8): linear RGB, gloss, translucency,
    glow, and the two shares of `exposure`.
    """
    for i in range(len(shape)):
        x, y, z = shape[i, 3], shape[i, 4], shape[i, 5]
        scale = 1 / np.sqrt(x * x + y * y + z * z + 1e-12)
        x, y, z = x * scale, y * scale, z * scale
        gloss, translucency, glow = surface[i, 3], surface[i, 4], surface[i, 5]
        sky, sun = surface[i, 6], surface[i, 7]
        key = max((x * _KEY_X + y * _KEY_Y + z * _KEY_Z + 0.25) / 1.25, 0.0) * (0.2 + 0.8 * sun)
        fill = (0.33 + 0.05 * y + 0.1 * max(0.6 * x + 0.8 * z, 0.0)) * (0.2 + 0.8 * sky)
        light = 0.7 * key + fill
        rim = 0.55 * (1 - max(z, 0.0)) ** 2 * max(0.85 * x + 0.5 * y, 0.0) * sky * sky
        shine = gloss * max(x * _HALF_X + y * _HALF_Y + z * _HALF_Z, 0.0) ** 32 * sun
        warmth = translucency * max(1 - light, 0.0)
        for channel in range(3):
            tint = 1 + warmth * (0.26, -0.02, -0.1)[channel]
            lit = (light * tint + rim) * (1 - glow) + glow
            value = surface[i, channel] * lit + (shine + 0.06 * rim) * (1.0, 0.72, 0.55)[channel]
            # Two square roots give a gamma of 2.2 closely, at a fraction of a power's cost.
            root = np.sqrt(min(value, 1.0))
            vertices[i, 2 + channel] = 5 + 246 * (0.83 * root + 0.17 * np.sqrt(root))
