"""An avatar's tree of nodes: where each lies, which is the head, and the axes in which it turns."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import polar
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.rigs.gltf import Json
from talkmotion.rigs.names import head_rank, words
from talkmotion.rigs.vrm import Vrm

_PAIRED_BONES = ("eye", "arm", "shoulder", "leg", "thigh")
_LEAST_WIDTH_M = 1e-6
_UNITS = {5120: 127, 5121: 255, 5122: 32767, 5123: 65535}
"""What stands for 1 in each type of normalised integer."""


@dataclass(frozen=True, eq=False)
class Head:
    """A head, or any other node that turns about the avatar's own axes."""

    node: int
    axes: Rotation
    """From the avatar's left, up and forwards to the space of the node's parent."""
    rest: Rotation

    def rotations(self, turns: Rotation) -> Array:
        """(frames, 4) the node's quaternions, for turns about the avatar's own axes."""
        return (self.axes * turns * self.axes.inv() * self.rest).as_quat()


class _Place(NamedTuple):
    world: Array
    depth: int
    root: int


class Nodes:
    def __init__(self, gltf: Json) -> None:
        self._gltf, self._nodes = gltf, gltf.get("nodes", [])
        self.names = [str(node.get("name") or "") for node in self._nodes]
        self.joints = {joint for skin in gltf.get("skins", []) for joint in skin["joints"]}
        self.parents = {
            child: index
            for index, node in enumerate(self._nodes)
            for child in node.get("children", [])
        }
        self._places: dict[int | None, _Place] = {None: _Place(np.eye(4), 0, -1)}
        roots = [index for index in range(len(self._nodes)) if index not in self.parents]
        if self.parents.keys() - self.below(roots):
            raise ValueError("its nodes form a loop")
        self.vrm = Vrm.of(gltf)
        self._rigid_below: dict[int, list[int]] = {}
        for mesh in filter(self.is_rigid_mesh, range(len(self._nodes))):
            for node in (mesh, *self.ancestors(mesh)):
                self._rigid_below.setdefault(node, []).append(mesh)

    def heads(self) -> list[Head]:
        """More than one where hair or clothes bring a copy of the skeleton."""
        found = self.topmost(self.declared("head") or self._named_heads())
        return [self.turning(node, self.avatar_axes(node)) for node in found]

    def declared(self, bone: str) -> list[int]:
        """The node that a VRM's humanoid table gives. Exporters write -1 for none."""
        node = self.vrm.bones.get(bone) if self.vrm else None
        return [node] if isinstance(node, int) and 0 <= node < len(self.names) else []

    def topmost(self, nodes: list[int]) -> list[int]:
        below = self.below(nodes)
        return [node for node in nodes if node not in below]

    def below(self, nodes: Iterable[int]) -> set[int]:
        """All that hang from any of these."""
        found: set[int] = set()
        waiting = list(nodes)
        while waiting:
            fresh = set(self._nodes[waiting.pop()].get("children", [])) - found
            found |= fresh
            waiting += fresh
        return found

    def avatar_axes(self, head: int) -> Array:
        """Columns are the avatar's left, up and forwards in the scene."""
        left = self._left(head, np.sign(np.linalg.det(self.world(self.parents.get(head)))))
        return np.column_stack([left, (0, 1, 0), np.cross(left, (0, 1, 0))])

    def turning(self, node: int, avatar_axes: Array) -> Head:
        parent, _ = polar(self.world(self.parents.get(node))[:3, :3])
        # A mirror and its negative, which is a rotation, carry a turn across alike.
        axes = Rotation.from_matrix(np.sign(np.linalg.det(parent)) * parent.T @ avatar_axes)
        rest = Rotation.from_quat(without_matrix(self._nodes[node]).get("rotation", (0, 0, 0, 1)))
        return Head(node, axes, rest)

    def is_rigid_mesh(self, node: int) -> bool:
        """A skinned mesh follows its bones, and ignores the place of its own node."""
        return "mesh" in self._nodes[node] and "skin" not in self._nodes[node]

    def label(self, node: int) -> str:
        """The names of the node and of its mesh, since exporters name the one or the other."""
        index = self._nodes[node].get("mesh")
        mesh = {} if index is None else self._gltf["meshes"][index]
        return f"{self.names[node]} {mesh.get('name') or ''}"

    def bounds(self, node: int) -> Array | None:
        """(2, 3) the corners of a box in the scene that holds the rigid meshes from here down."""
        corners = [
            np.column_stack([list(product(*box.T)), np.ones(8)]) @ self.world(index)[:3].T
            for index in self._rigid_below.get(node, [])
            for primitive in self._gltf["meshes"][self._nodes[index]["mesh"]]["primitives"]
            if (box := accessor_bounds(self._gltf, primitive["attributes"])) is not None
        ]
        return np.array([np.min(corners, (0, 1)), np.max(corners, (0, 1))]) if corners else None

    def holds_origin(self, node: int, margin: float) -> bool:
        """Whether it turns on the spot. A mesh's origin may lie far away, such as at the feet."""
        box = None if node in self.joints else self.bounds(node)
        return box is None or holds(box, self.world(node)[:3, 3], margin)

    def _named_heads(self) -> list[int]:
        ranks = {
            index: (index not in self.joints, rank)
            for index, name in enumerate(self.names)
            if (rank := head_rank(name)) and "skin" not in self._nodes[index]
        }
        return [index for index, rank in ranks.items() if rank == min(ranks.values())]

    def _left(self, head: int, mirrored: float) -> Array:
        """The level direction from the avatar's right to its left."""
        root = self._place(head).root
        spelt: dict[tuple[str, ...], int] = {}
        # The nearer to the trunk, the less a pair of bones depends on the pose.
        for joint in sorted(self.joints, key=lambda joint: self._place(joint).depth):
            if joint != root == self._place(joint).root:
                spelt.setdefault(tuple(words(self.names[joint])), joint)
        for bone in _PAIRED_BONES:
            for name, joint in spelt.items():
                twin = tuple("right" if word == "left" else word for word in name)
                if "left" in name and twin in spelt and any(w.endswith(bone) for w in name):
                    across = (self.world(joint) - self.world(spelt[twin]))[:3, 3] * (1, 0, 1)
                    if (width_m := np.linalg.norm(across)) > _LEAST_WIDTH_M:
                        return mirrored * across / width_m
        # VRM 0 alone faces away from glTF's +z.
        return np.array([-1.0 if "VRM" in self._gltf.get("extensions", {}) else 1.0, 0, 0])

    def ancestors(self, node: int) -> list[int]:
        return self._line(self.parents.get(node), until={None})

    def world(self, node: int | None) -> Array:
        return self._place(node).world.copy()

    def _place(self, node: int | None) -> _Place:
        """A node's place. Each is worked out once, so that a long chain costs only its length."""
        for index in reversed(self._line(node, until=self._places)):
            world, depth, root = self._places[self.parents.get(index)]
            own = world @ _local(self._nodes[index])
            self._places[index] = _Place(own, depth + 1, root if depth else index)
        return self._places[node]

    def _line(self, node: int | None, until: Container[int | None]) -> list[int]:
        line: list[int] = []
        while node is not None and node not in until:
            line.append(node)
            if len(line) > len(self._nodes):
                raise ValueError("its nodes form a loop")
            node = self.parents.get(node)
        return line


def holds(box: Array, point: Array, margin: float) -> bool:
    """`margin` is a fraction of the box's longest side. A negative one shrinks the box."""
    reach = np.maximum(np.ptp(box, axis=0) / 2 + margin * np.ptp(box, axis=0).max(), 1e-6)
    return bool(np.all(np.abs(point - box.mean(axis=0)) <= reach))


def accessor_bounds(gltf: Json, attributes: Json) -> Array | None:
    """(2, 3) the extremes of the positions, which glTF states even for compressed meshes."""
    accessor = gltf["accessors"][attributes["POSITION"]] if "POSITION" in attributes else {}
    if "min" not in accessor or "max" not in accessor:
        return None
    unit = _UNITS.get(accessor["componentType"], 1) if accessor.get("normalized") else 1
    return np.array([accessor["min"], accessor["max"]], float).reshape(2, 3) / unit


def without_matrix(node: Json) -> Json:
    """The same node as translation, rotation and scale, which an animated one must be."""
    if "matrix" not in node:
        return node
    matrix = _local(node)
    scale = np.linalg.norm(matrix[:3, :3], axis=0) * (np.sign(np.linalg.det(matrix)), 1, 1)
    if not scale.all():
        raise ValueError("a node that has to move is scaled to nothing")
    return {key: value for key, value in node.items() if key != "matrix"} | {
        "translation": matrix[:3, 3].tolist(),
        "rotation": Rotation.from_matrix(matrix[:3, :3] / scale).as_quat().tolist(),
        "scale": scale.tolist(),
    }


def _local(node: Json) -> Array:
    if "matrix" in node:
        return np.array(node["matrix"], float).reshape(4, 4).T
    matrix = np.eye(4)
    turn = Rotation.from_quat(node.get("rotation", (0, 0, 0, 1))).as_matrix()
    matrix[:3, :3], matrix[:3, 3] = turn * node.get("scale", 1), node.get("translation", 0)
    return matrix
