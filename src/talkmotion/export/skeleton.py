"""A plain figure in T-pose, for the formats that hold a skeleton and no mesh."""

from typing import NamedTuple


class Bone(NamedTuple):
    parent: str | None
    offset_m: tuple[float, float, float]
    """From the parent, in glTF's axes."""


TRUNK = {
    "hips": Bone(None, (0.0, 0.95, 0.0)),
    "spine": Bone("hips", (0.0, 0.12, 0.0)),
    "neck": Bone("spine", (0.0, 0.40, 0.0)),
    "head": Bone("neck", (0.0, 0.09, 0.0)),
}
"""Under VRM's names, each after its parent."""

LIMBS = {
    side + name: bone
    for side, x in (("left", 1), ("right", -1))
    for name, bone in {
        "UpperLeg": Bone("hips", (0.09 * x, -0.05, 0.0)),
        "LowerLeg": Bone(f"{side}UpperLeg", (0.0, -0.42, 0.0)),
        "Foot": Bone(f"{side}LowerLeg", (0.0, -0.41, 0.0)),
        "UpperArm": Bone("spine", (0.17 * x, 0.34, 0.0)),
        "LowerArm": Bone(f"{side}UpperArm", (0.28 * x, 0.0, 0.0)),
        "Hand": Bone(f"{side}LowerArm", (0.25 * x, 0.0, 0.0)),
    }.items()
}
