"""From a captured skeleton to its head as a camera would see it."""

import re
import warnings
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.readers.motion import Motion, before_camera

_AXES = np.vstack([np.eye(3), -np.eye(3)])
# Up to here a capture is like footage from a camera a little to the side, and keeps its angles.
_FACING_THE_CAMERA_RAD = np.radians(20)
# Metres, inches, centimetres and millimetres. The size lies between a trunk's and a whole body's.
_UNITS_MM, _USUAL_SIZE_MM = np.array([1000, 25.4, 10, 1]), 1000
_SIDE = re.compile(r"(?i:left|right)|(?<![A-Za-z])[LR](?![a-z])|(?<![A-Za-z])[lr](?![a-z])")


@dataclass(frozen=True)
class Skeleton:
    """Joints in an order in which each follows its parent."""

    names: list[str]
    parents: list[int]
    """-1 for a root."""
    turns: list[Rotation]
    """Each joint's, against its parent, in every frame."""
    offsets: list[Array]
    """Each joint's place in its parent's axes, (3,) or (frames, 3)."""


def head_motion(
    skeleton: Skeleton, head: int, times_s: Array, unit_mm: float | None = None
) -> Motion:
    """The head's motion. Up, forwards and, if need be, the unit are read from the pose."""
    turns, places = _in_the_room(skeleton)
    turn, trunk = turns[head], _chain(skeleton, head)
    hips = next((joint for joint in trunk if skeleton.parents.count(joint) > 2), trunk[0])
    up = _nearest_axis(np.median(places[head] - places[hips], axis=0), default=_AXES[1])
    # A joint's own axes may lie along its bone, so the face's are those that it mostly has.
    crown = _nearest_axis(turn.inv().apply(up).mean(axis=0), default=up)
    across = turn.inv().apply(_leftwards(skeleton, places)).mean(axis=0)
    left = _nearest_axis(across - crown * (across @ crown), default=_level(crown))
    face = turn * Rotation.from_matrix(_camera_axes(left, crown))
    camera = Rotation.from_matrix(_camera_axes(_level(up), up))
    sideways = (camera.inv() * face).apply([1, 0, 0]).mean(axis=0)
    if abs(heading_rad := np.arctan2(-sideways[2], sideways[0])) > _FACING_THE_CAMERA_RAD:
        camera = camera * Rotation.from_rotvec([0, heading_rad, 0])
    if unit_mm is None:
        body = [joint for joint in range(len(places)) if hips in _chain(skeleton, joint)]
        size = max(float(np.linalg.norm(places[joint][0] - places[head][0])) for joint in body)
        unit_mm = _UNITS_MM[np.abs(np.log(_UNITS_MM * (size or 100) / _USUAL_SIZE_MM)).argmin()]
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # gimbal lock
        rotation_rad = (camera.inv() * face).as_euler("XYZ")
    return Motion(times_s, rotation_rad, before_camera(camera.inv().apply(places[head]) * unit_mm))


def _in_the_room(skeleton: Skeleton) -> tuple[list[Rotation], list[Array]]:
    turns: list[Rotation] = []
    places: list[Array] = []
    for parent, turn, offset in zip(
        skeleton.parents, skeleton.turns, skeleton.offsets, strict=True
    ):
        offset = np.array(np.broadcast_to(offset, (len(turn), 3)))
        places.append(offset if parent < 0 else places[parent] + turns[parent].apply(offset))
        turns.append(turn if parent < 0 else turns[parent] * turn)
    return turns, places


def _chain(skeleton: Skeleton, joint: int) -> list[int]:
    """The joints from the root to `joint`."""
    chain = [joint]
    while skeleton.parents[chain[0]] >= 0:
        chain.insert(0, skeleton.parents[chain[0]])
    return chain


def _leftwards(skeleton: Skeleton, places: list[Array]) -> Array:
    """The vector from the right limbs to the left ones in each frame; zero if none has a side."""
    sides = [(found[0][0].lower() if (found := _SIDE.search(n)) else "") for n in skeleton.names]
    pairs = np.zeros_like(places[0])
    for parent in (joint for joint, side in enumerate(sides) if not side):
        # A collarbone may begin at the spine itself, so the next joint down counts too.
        limbs = [joint for joint, own in enumerate(skeleton.parents) if own == parent]
        limbs += [joint for joint, own in enumerate(skeleton.parents) if own in limbs]
        left, right = ([places[j] for j in limbs if sides[j] == side] for side in "lr")
        if left and right:
            pairs += np.mean(left, axis=0) - np.mean(right, axis=0)
    return pairs


def _nearest_axis(direction: Array, default: Array) -> Array:
    return _AXES[np.argmax(_AXES @ direction)] if np.abs(direction).max() > 1e-9 else default


def _level(up: Array) -> Array:
    """A figure's left by custom: x, both with y up and facing z, and with z up and facing -y."""
    return _AXES[1] if up[0] else _AXES[0]


def _camera_axes(left: Array, up: Array) -> Array:
    """The camera's axes as columns (right, down and away), for a figure that faces it."""
    return np.column_stack([left, -up, np.cross(left, -up)])
