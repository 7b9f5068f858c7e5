"""Biovision's BVH: a spine with a head and a jaw, in centimetres, y up and facing +z."""

from pathlib import Path

import numpy as np

from talkmotion.avatar.expressions import JAW_OPEN_RAD
from talkmotion.export.output import require_playable, written
from talkmotion.export.skeleton import TRUNK, Bone
from talkmotion.motion.animation import Animation
from talkmotion.rigs.gltf import head_turns
from talkmotion.rigs.retarget import without_mouth_close

# Importers point a bone at its children, so the head needs one above it besides the jaw.
_BONES = TRUNK | {"jaw": Bone("head", (0.0, 0.013, 0.0)), "crown": Bone("head", (0.0, 0.15, 0.0))}
_TIPS_M = {"jaw": (0.0, -0.06, 0.09), "crown": (0.0, 0.02, 0.0)}
_ORDER = "ZXY"


def write(path: Path, animation: Animation) -> None:
    """Of the expression weights, a skeleton can carry only the gap between the lips."""
    require_playable(path, animation)
    angles_rad = {name: np.zeros((len(animation), 3)) for name in _BONES}
    angles_rad["head"] = np.unwrap(head_turns(animation.rotation_rad).as_euler(_ORDER), axis=0)
    opening = np.clip(without_mouth_close(animation).get("jawOpen", 0), 0, 1)
    angles_rad["jaw"][:, _ORDER.index("X")] = JAW_OPEN_RAD * opening
    position_cm = np.tile(100 * np.array(TRUNK["hips"].offset_m), (len(animation), 1))
    rows = np.hstack([position_cm, *map(np.degrees, angles_rad.values())])
    timing = [f"Frames: {len(animation)}", f"Frame Time: {1 / animation.fps:.12f}"]
    header = "\n".join(["HIERARCHY", *_joint("hips"), "MOTION", *timing])
    with written(path) as scratch:
        np.savetxt(scratch, rows + 0.0, "%.4f", header=header, comments="")


def _joint(name: str) -> list[str]:
    parent, offset_m = _BONES[name]
    channels = [f"{axis}rotation" for axis in _ORDER]
    if parent is None:
        # Programs differ on whether the root's position adds to its offset, so that is zero.
        channels, offset_m = [f"{axis}position" for axis in "XYZ"] + channels, (0, 0, 0)
    inside = [_offset(offset_m), f"CHANNELS {len(channels)} {' '.join(channels)}"]
    for child, bone in _BONES.items():
        if bone.parent == name:
            inside += _joint(child)
    if name in _TIPS_M:
        inside += _block("End Site", [_offset(_TIPS_M[name])])
    return _block(f"{'JOINT' if parent else 'ROOT'} {name.capitalize()}", inside)


def _block(title: str, lines: list[str]) -> list[str]:
    return [title, "{", *(f"\t{line}" for line in lines), "}"]


def _offset(offset_m: tuple[float, float, float]) -> str:
    return "OFFSET " + " ".join(f"{100 * value:.2f}" for value in offset_m)
