"""Biovision's BVH, on any skeleton."""

import re
from array import array
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.readers.motion import Motion
from talkmotion.readers.skeleton import Skeleton, head_motion
from talkmotion.readers.table import CURE, DAMAGED, Lines, number, read_lines

_CHANNEL = re.compile(r"[xyz](position|rotation)")
_HEAD = re.compile(r"(?i:head)(?![a-z])|(?i:headjoint|headjnt)")
_NOT_THE_HEAD = re.compile(r"fore|end|top|tip|nub|site|target|scale|ik$", re.I)
_NAMES_SHOWN = 40


@dataclass
class _Joint:
    name: str
    parent: int
    offset: list[float] = field(default_factory=lambda: [0.0] * 3)
    columns: dict[str, int] = field(default_factory=dict)
    """Each channel's place in a frame, in the file's order."""


def read(path: Path, head_joint: str | None = None) -> Motion:
    lines = read_lines(path)
    joints = _hierarchy(lines)
    head = _head(joints, head_joint)
    step_s, frames = _frames(lines, sum(len(joint.columns) for joint in joints))
    known = np.isfinite(frames).all(axis=1)
    if not known.any():
        raise TalkmotionError(f"it has no whole frame. {CURE}")
    turns, offsets = zip(*(_posed(joint, frames[known]) for joint in joints), strict=True)
    names, parents = [joint.name for joint in joints], [joint.parent for joint in joints]
    skeleton = Skeleton(names, parents, list(turns), list(offsets))
    return head_motion(skeleton, head, np.flatnonzero(known) / _rate_hz(step_s))


def _hierarchy(lines: Lines) -> list[_Joint]:
    joints: list[_Joint] = []
    inside: list[int] = [-1]
    width = 0
    for index, whole_line in lines:
        for line in re.findall(r"[{}]|[^{}\s][^{}]*", whole_line):
            word, *rest = line.split()
            word = word.upper()
            if word == "MOTION" and inside == [-1] and width:
                return joints
            if word in ("ROOT", "JOINT", "END"):
                joints.append(_Joint(" ".join(rest) if word != "END" else "", inside[-1]))
            elif word == "{" and joints:
                inside.append(len(joints) - 1)
            elif word == "}" and inside[1:]:
                inside.pop()
            elif word == "OFFSET" and inside[1:] and len(rest) == 3:
                joints[inside[-1]].offset = list(np.nan_to_num([number(n, index) for n in rest]))
            elif word == "CHANNELS" and inside[1:] and _are_channels(rest):
                named = enumerate(rest[1:], width)
                joints[inside[-1]].columns = {name.lower(): column for column, name in named}
                width += len(rest) - 1
            elif word != "HIERARCHY":
                raise TalkmotionError(
                    f"line {index} has {line.strip()[:30]!r}, no part of a skeleton. {CURE}"
                )
    raise TalkmotionError(f"it ends before its MOTION. {DAMAGED}")


def _are_channels(words: list[str]) -> bool:
    names = {word.lower() for word in words[1:]}
    counted = words[:1] == [str(len(names))] and len(names) == len(words) - 1
    return counted and all(map(_CHANNEL.fullmatch, names))


def _head(joints: list[_Joint], asked: str | None) -> int:
    """The head's joint. Of several heads, one below another is a part of that one."""
    own = {index: joint.name.rpartition(":")[2] for index, joint in enumerate(joints) if joint.name}
    wanted = (asked or "").lower()
    found = [i for i, name in own.items() if wanted in (name.lower(), joints[i].name.lower())]
    found = found or [i for i, n in own.items() if _HEAD.search(n) and not _NOT_THE_HEAD.search(n)]
    found = [index for index in found if joints[index].parent not in found]
    if len(found) == 1:
        return found[0]
    names = ", ".join([joints[index].name for index in found or own][:_NAMES_SHOWN])
    fault = "several joints may be its head" if found else "none of its joints is named as a head"
    raise TalkmotionError(f"{fault}. Set motion_files.head_joint to one of {names}")


def _frames(lines: Lines, width: int) -> tuple[float, Array]:
    """The frame time and (frames, width) values."""
    header = " ".join(next(lines, (0, ""))[1] for _ in range(2))
    found = re.fullmatch(r"\s*frames\s*:\s*(\d+)\s+frame\s*time\s*:\s*(\S+)\s*", header, re.I)
    if not found or not (step_s := number(found[2], 0)) > 0:
        raise TalkmotionError(f'its MOTION lacks "Frames:" or a "Frame Time:" above zero. {CURE}')
    values = array("d")
    for index, line in lines:
        cells = line.split()
        if len(cells) < width and next(lines, None) is None:
            break  # The writer was stopped in the middle of its last row.
        if len(cells) != width:
            raise TalkmotionError(
                f"line {index} has {len(cells)} values, but the skeleton has {width}. {CURE}"
            )
        values.extend([number(cell, index) for cell in cells])
    return step_s, np.array(values).reshape(-1, width)


def _posed(joint: _Joint, frames: Array) -> tuple[Rotation, Array]:
    """A joint's rotation and offset in each frame. A position channel replaces the offset."""
    turn, offset = Rotation.identity(len(frames)), np.array(joint.offset)
    for channel, column in joint.columns.items():
        axis = "xyz".index(channel[0])
        if channel.endswith("rotation"):
            turn *= Rotation.from_rotvec(np.outer(frames[:, column], np.eye(3)[axis]), degrees=True)
        else:
            offset = np.array(np.broadcast_to(offset, (len(frames), 3)))
            offset[:, axis] = frames[:, column]
    return turn, offset


def _rate_hz(step_s: float) -> float:
    """The frame rate. A frame time of 0.0333 is rounded, and as it is would lose 3.6 s an hour."""
    whole_hz = max(round(1 / step_s), 1)
    digits = len(np.format_float_positional(step_s).partition(".")[2])
    return whole_hz if digits > 2 and abs(1 / whole_hz - step_s) < 0.7 * 10**-digits else 1 / step_s
