"""Turn an avatar's head as one piece: its neck, its head bone, and parts that hang from neither."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.rigs.gltf import Track
from talkmotion.rigs.names import is_neck, is_of_face, words
from talkmotion.rigs.nodes import Head, Nodes, holds
from talkmotion.rigs.retarget import NECK_SHARE

_BODY_WORDS = {"neck", "body", "torso", "chest", "bust", "collar", "shoulder", "shoulders"}
_ARM_WORDS = ("clavicle", "collar", "shoulder", "arm")
_HAT_MARGIN, _PIVOT_MARGIN = 0.15, 1.0
"""Of a head's size: how far beyond its mesh the middle of a hat, and its pivot, may lie."""


@dataclass(frozen=True)
class _Pivot:
    point: Array
    """In the avatar's axes."""
    share: float
    """Of the head's turn."""


@dataclass(frozen=True)
class _Part:
    turning: Head
    pivots: list[_Pivot]
    """Those about which it has to turn and its ancestors do not, from the trunk outwards."""
    origin: Array
    """In the avatar's axes."""
    to_parent: Array
    """(3, 4) from the avatar's axes to the space of the node's parent."""

    def translations(self, turns_rad: Array) -> Array | None:
        if all(np.array_equal(pivot.point, self.origin) for pivot in self.pivots):
            return None
        points = np.tile(self.origin, (len(turns_rad), 1))
        for pivot in reversed(self.pivots):
            turn = Rotation.from_rotvec(pivot.share * turns_rad)
            points = turn.apply(points - pivot.point) + pivot.point
        return points @ self.to_parent[:, :3].T + self.to_parent[:, 3]


class HeadParts:
    def __init__(
        self,
        nodes: Nodes,
        heads: list[int],
        faces: Collection[int],
        chosen: Mapping[str, Mapping[int, float]],
    ) -> None:
        """`faces` are the meshes that speak or blink, and `chosen` the map file's bones."""
        self._nodes, self._parts = nodes, dict[int, _Part]()
        self.axes = nodes.avatar_axes(heads[0]) if heads else np.eye(3)
        for head in heads:
            necks = chosen["neck"] if "neck" in chosen else dict.fromkeys(self._necks(head), 1.0)
            gain = chosen.get("head", {}).get(head, 1.0)
            pivots = {
                neck: _Pivot(self._place(neck), min(gain * NECK_SHARE * own / len(necks), gain))
                for neck in reversed(nodes.ancestors(head))
                if (own := necks.get(neck))
            }
            rest = gain - sum(pivot.share for pivot in pivots.values())
            pivots[head] = _Pivot(self._head_pivot(head), rest)
            for node, pivot in pivots.items():
                self._add(node, [pivot])
            for node in self._loose(head, heads, faces):
                above = nodes.ancestors(node)
                self._add(node, [pivot for bone, pivot in pivots.items() if bone not in above])

    def __iter__(self) -> Iterator[int]:
        return iter(self._parts)

    def tracks(self, turns: Rotation, own: Mapping[Head, Rotation]) -> list[Track]:
        """`own` holds the turns that a jaw or an eye makes within the head."""
        turns_rad = turns.as_rotvec()
        inner = {turning.node: (turning, turn) for turning, turn in own.items()}
        tracks: list[Track] = []
        for node, part in self._parts.items() if turns_rad.any() else []:
            turn = Rotation.from_rotvec(sum(pivot.share for pivot in part.pivots) * turns_rad)
            if node in inner:
                turn = turn * inner.pop(node)[1]
            tracks.append((node, "rotation", part.turning.rotations(turn)))
            if (translations := part.translations(turns_rad)) is not None:
                tracks.append((node, "translation", translations))
        return tracks + [(node, "rotation", it.rotations(by)) for node, (it, by) in inner.items()]

    def _add(self, node: int, pivots: list[_Pivot]) -> None:
        to_scene = np.eye(4)
        to_scene[:3, :3] = self.axes
        to_parent = np.linalg.pinv(self._nodes.world(self._nodes.parents.get(node))) @ to_scene
        turning = self._nodes.turning(node, self.axes)
        self._parts[node] = _Part(turning, pivots, self._place(node), to_parent[:3])

    def _place(self, node: int) -> Array:
        return self._nodes.world(node)[:3, 3] @ self.axes

    def _head_pivot(self, head: int) -> Array:
        box = self._nodes.bounds(head)
        if box is None or self._nodes.holds_origin(head, _PIVOT_MARGIN):
            return self._place(head)
        return (box[0] + (0.5, 0.25, 0.5) * (box[1] - box[0])) @ self.axes

    def _necks(self, head: int) -> list[int]:
        nodes = self._nodes
        skinned, above = head in nodes.joints, nodes.ancestors(head)
        named = [n for n in above if is_neck(nodes.names[n]) and (n in nodes.joints or not skinned)]
        # 3ds Max's Biped hangs the arms from the neck, and a skeleton's root holds all the rest.
        holding = {
            bone
            for node, name in enumerate(nodes.names)
            if any(word.endswith(_ARM_WORDS) for word in words(name))
            for bone in nodes.ancestors(node)
        }
        return [
            neck
            for neck in [n for n in nodes.declared("neck") if n in above] or named
            if neck not in holding
            and not (skinned and nodes.joints.isdisjoint(nodes.ancestors(neck)))
        ]

    def _loose(self, head: int, heads: list[int], faces: Collection[int]) -> list[int]:
        """Meshes and bones that belong to this one of the `heads`, but hang from none."""
        nodes = self._nodes
        trunk = {node for each in heads for node in (each, *nodes.ancestors(each))}
        box = None if head in nodes.joints else nodes.bounds(head)

        def belongs(node: int) -> bool:
            if node in nodes.joints:
                return is_of_face(nodes.names[node])
            if not nodes.is_rigid_mesh(node):
                return False
            groups = [nodes.names[n] for n in nodes.ancestors(node) if n not in trunk]
            if node in faces or any(map(is_of_face, [nodes.label(node), *groups[:1]])):
                return True
            named = set(words(nodes.label(node)))
            if "hair" in named or _BODY_WORDS & named or box is None:
                return "hair" in named
            own = nodes.bounds(node)
            if own is None or np.ptp(own, axis=0).max() > 1.5 * np.ptp(box, axis=0).max():
                return False
            return holds(box, own.mean(axis=0), _HAT_MARGIN)

        attached = trunk | nodes.below(heads)
        apart = [node for node in range(len(nodes.names)) if node not in attached]
        parts = nodes.topmost([node for node in apart if belongs(node)])
        return [node for node in parts if self._nearest(heads, node) == head]

    def _nearest(self, heads: list[int], part: int) -> int:
        def middle(node: int) -> Array:
            box = self._nodes.bounds(node)
            return self._nodes.world(node)[:3, 3] if box is None else box.mean(axis=0)

        return heads[np.linalg.norm([middle(h) - middle(part) for h in heads], axis=1).argmin()]
