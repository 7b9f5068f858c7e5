"""A character's nodes, meshes and blend shapes as FBX objects, under the character's own names."""

import warnings
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.export.fbx.binary import Long, Record, records
from talkmotion.export.fbx.objects import ROOT, Objects, properties
from talkmotion.rigs.faces import Face, faces_of
from talkmotion.rigs.fbx import FBX
from talkmotion.rigs.gltf import Document, Json
from talkmotion.rigs.nodes import Nodes, without_matrix

_CM_A_METRE = 100.0
_Y_UP = {"UpAxis": 1, "UpAxisSign": 1, "FrontAxis": 2, "FrontAxisSign": 1}
_Y_UP |= {"CoordAxis": 0, "CoordAxisSign": 1}
_ORDERS = ("xyz", "xzy", "yzx", "yxz", "zxy", "zyx")
# Programs tie curves only to blend shapes that move something. So a mesh that is left out is
# replaced by a speck.
_SPECK = 1e-3 * np.eye(3)


class Figure:
    """Adds a document's nodes to `objects`; and if `whole`, the meshes of the built-in head."""

    def __init__(self, objects: Objects, document: Document, whole: bool) -> None:
        self._objects, self._document, gltf = objects, document, document.json
        self._nodes, origin = Nodes(gltf), gltf.get("extras", {})
        own = origin.get(FBX) if isinstance(origin, dict) else None
        self.settings: dict[str, Any] = own or _Y_UP | {"UnitScaleFactor": 1.0}
        """The axes and the unit: those of the character's own FBX, if it came as one."""
        self._is_fbx, self._scale = bool(own), 1.0 if own else _CM_A_METRE
        self.places = {
            index: self._place(node)
            for index, node in enumerate(gltf["nodes"])
            if not own or FBX in node.get("extras", {})
        }
        """Each node's properties at rest."""
        faces = {face.node: face for face in faces_of(gltf)}
        self.models = {index: self._model(index, index in faces) for index in self.places}
        for index, model in self.models.items():
            objects.connect(model, self.models.get(self._nodes.parents.get(index, -1), ROOT))
        self.channels = {node: self._mesh(face, whole) for node, face in faces.items()}
        """For each mesh, the id of each blend shape's channel."""

    def angles_deg(self, node: int, quaternions: Array) -> Array:
        """(frames, 3) the node's "Lcl Rotation" for glTF's rotations."""
        place = self.places[node]
        before, after = (
            Rotation.from_euler("xyz", place.get(name, (0, 0, 0)), degrees=True)
            for name in ("PreRotation", "PostRotation")
        )
        order, turns = _ORDERS[place.get("RotationOrder", 0) % 6], Rotation.from_quat(quaternions)
        angles = _euler_deg(before.inv() * turns * after, order)
        angles = np.unwrap(angles[:, [order.index(axis) for axis in "xyz"]], period=360, axis=0)
        return angles - 360 * np.round((angles[0] - place["Lcl Rotation"]) / 360)

    def positions(self, node: int, translations: Array) -> Array:
        """(frames, 3) the node's "Lcl Translation" for glTF's translations."""
        rest = self._document.json["nodes"][node].get("translation", (0, 0, 0))
        return self.places[node]["Lcl Translation"] + self._scale * (translations - rest)

    def _place(self, node: Json) -> dict[str, Any]:
        if self._is_fbx:
            return dict(node["extras"][FBX])
        node = without_matrix(node)
        rest = Rotation.from_quat(node.get("rotation", (0, 0, 0, 1)))
        # As for Maya's joints, the rest pose comes first, so that the curves stay near zero.
        return {
            "RotationActive": True,
            "InheritType": 1,
            "PreRotation": _euler_deg(rest, "xyz"),
            "Lcl Translation": self._scale * np.array(node.get("translation", (0, 0, 0))),
            "Lcl Rotation": (0, 0, 0),
            "Lcl Scaling": node.get("scale", (1, 1, 1)),
        }

    def _model(self, index: int, has_shapes: bool) -> Long:
        objects, name = self._objects, self._nodes.names[index] or f"node{index}"
        variety = "Mesh" if has_shapes else "LimbNode" if index in self._nodes.joints else "Null"
        place = properties(self.places[index] | {"DefaultAttributeIndex": 0})
        rest = records(Shading=True, Culling="CullingOff")
        model = objects.add("Model", name, variety, [*records(Version=232), place, *rest])
        if not has_shapes:
            flags = records(TypeFlags="Null" if variety == "Null" else "Skeleton")
            objects.connect(objects.add("NodeAttribute", name, variety, flags), model)
        return model

    def _mesh(self, face: Face, whole: bool) -> list[Long]:
        objects, gltf = self._objects, self._document.json
        mesh = gltf["meshes"][gltf["nodes"][face.node]["mesh"]]
        name, primitive = mesh.get("name") or self._nodes.names[face.node], mesh["primitives"][0]
        surface = self._surface(primitive) if whole else _polygons(_SPECK, np.arange(3))
        geometry = objects.connect(
            objects.add("Geometry", name, "Mesh", surface), self.models[face.node]
        )
        if whole:
            self._skin(primitive, geometry, face.node)
        own = mesh["extras"][FBX] if self._is_fbx else [(name, shape) for shape in face.names]
        deformers = {
            label: objects.connect(
                objects.add("Deformer", label, "BlendShape", records(Version=100)), geometry
            )
            for label in dict.fromkeys(label for label, _ in own)
        }
        channels = []
        for label, (deformer, shape), target, rest in zip(
            face.names, own, primitive["targets"], face.rest, strict=True
        ):
            moves = self._scale * self._document.read(target["POSITION"]) if whole else _SPECK
            percent = 100 * float(rest)
            values = records(Version=100, DeformPercent=percent, FullWeights=np.array([100.0]))
            channel = objects.add(
                "Deformer",
                label,
                "BlendShapeChannel",
                [properties({"DeformPercent": percent}), *values],
            )
            channels.append(objects.connect(channel, deformers[deformer]))
            rows = np.flatnonzero(moves.any(axis=1)).astype(np.int32)
            offsets = moves[rows].astype(float)
            values = records(Version=100, Indexes=rows, Vertices=offsets, Normals=0 * offsets)
            objects.connect(objects.add("Geometry", shape, "Shape", values), channel)
        return channels

    def _surface(self, primitive: Json) -> list[Record]:
        points, normals, colours = (
            self._document.read(primitive["attributes"][name]).astype(float)
            for name in ("POSITION", "NORMAL", "COLOR_0")
        )
        corners = self._document.read(primitive["indices"]).astype(np.int32)
        by_corner = records(
            Name="",
            MappingInformationType="ByPolygonVertex",
            ReferenceInformationType="IndexToDirect",
        )
        for_all = records(
            Name="", MappingInformationType="AllSame", ReferenceInformationType="IndexToDirect"
        )
        # FBX's colours are read as sRGB, where glTF's are linear.
        shown = np.c_[colours ** (1 / 2.2), np.ones(len(colours))]
        layers = {
            "LayerElementNormal": by_corner + records(Normals=normals, NormalsIndex=corners),
            "LayerElementColor": by_corner + records(Colors=shown, ColorIndex=corners),
            "LayerElementMaterial": for_all + records(Materials=np.zeros(1, np.int32)),
        }
        listed = [Record("LayerElement", (), records(Type=kind, TypedIndex=0)) for kind in layers]
        return [
            *_polygons(self._scale * points, corners),
            *(Record(kind, [0], records(Version=101) + own) for kind, own in layers.items()),
            Record("Layer", [0], records(Version=100) + listed),
        ]

    def _skin(self, primitive: Json, geometry: Long, node: int) -> None:
        objects, gltf = self._objects, self._document.json
        paint = [
            *records(Version=102, ShadingModel="lambert"),
            properties({"DiffuseColor": (1, 1, 1)}),
        ]
        objects.connect(objects.add("Material", "Paint", "", paint), self.models[node])
        joints, shares = (
            self._document.read(primitive["attributes"][n]) for n in ("JOINTS_0", "WEIGHTS_0")
        )
        skin = objects.connect(
            objects.add("Deformer", "Skin", "Skin", records(Version=101)), geometry
        )
        bones = gltf["skins"][0]["joints"]
        worlds = {index: self._nodes.world(index) for index in (node, *bones)}
        for world in worlds.values():
            world[:3, 3] *= self._scale
        for place, bone in enumerate(bones):
            own = (shares * (joints == place)).sum(axis=1).astype(float)
            rows = np.flatnonzero(own).astype(np.int32)
            values = records(Version=100) + (
                records(Indexes=rows, Weights=own[rows]) if len(rows) else []
            )
            values += records(Transform=np.linalg.inv(worlds[bone]).T, TransformLink=worlds[bone].T)
            cluster = objects.add("Deformer", self._nodes.names[bone], "Cluster", values)
            objects.connect(self.models[bone], objects.connect(cluster, skin))
        poses = [
            Record("PoseNode", (), records(Node=self.models[i], Matrix=m.T))
            for i, m in worlds.items()
        ]
        objects.add(
            "Pose",
            "Rest",
            "BindPose",
            records(Type="BindPose", Version=100, NbPoseNodes=len(poses)) + poses,
        )


def _euler_deg(turns: Rotation, order: str) -> Array:
    # At a gimbal lock the angles are not unique, but they are right.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return turns.as_euler(order, degrees=True)


def _polygons(points: Array, corners: Array) -> list[Record]:
    """The records of a mesh of triangles, whose last corners are marked by their complement."""
    marked = np.where(np.arange(len(corners)) % 3 == 2, ~corners, corners).astype(np.int32)
    return records(GeometryVersion=124, Vertices=points, PolygonVertexIndex=marked)
