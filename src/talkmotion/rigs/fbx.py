"""An FBX character as a glTF document with its nodes and names, but without geometry."""

import json
import subprocess
import sys
from functools import lru_cache

import numpy as np
from scipy.spatial.transform import Rotation

from talkmotion.arrays import Array
from talkmotion.rigs import fbx_outline
from talkmotion.rigs.gltf import Document, Json

FBX = "talkmotion_fbx"
"""Under this key, the extras keep what an animation in FBX has to repeat of the character."""


def is_fbx(data: bytes) -> bool:
    return data.startswith(b"Kaydara FBX Binary") or b"FBXHeaderExtension" in data[:2000]


def read_fbx(data: bytes) -> Document:
    """The character in an FBX file, or a ValueError that says why not. No other file is opened."""
    document, outline = Document(), json.loads(_outline(data))
    if "fault" in outline:
        raise ValueError(f"its FBX cannot be read ({outline['fault']})")
    for own in outline["nodes"]:
        node = own["gltf"] | (
            {"extras": {FBX: own["place"]}} if own["place"] else _root(outline["settings"])
        )
        if own["mesh"]:
            node["mesh"] = document.add("meshes", _mesh(own["mesh"], document))
            node |= {"skin": 0} if own["mesh"]["skinned"] else {}
        document.add("nodes", node)
    bones = [index for index, own in enumerate(outline["nodes"]) if own["bone"]]
    document.json |= {"skins": [{"joints": bones}], "extras": {FBX: outline["settings"]}}
    return document


@lru_cache(maxsize=2)
def _outline(data: bytes) -> bytes:
    """The file's outline from another process. It is cached, since each line loads the avatar."""
    done = subprocess.run(
        [sys.executable, "-P", fbx_outline.__file__], input=data, capture_output=True
    )
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ValueError(f"its FBX cannot be read ({said or 'the reader crashed'})")
    return done.stdout


def _root(settings: Json) -> Json:
    """The turn and the scale that bring the file's axes and its unit to glTF's."""
    axes = np.array(
        [settings[f"{name}Sign"] * np.eye(3)[settings[name]] for name in fbx_outline.AXES]
    )
    handed = float(np.sign(np.linalg.det(axes)))
    rotation = Rotation.from_matrix(handed * axes).as_quat()
    return {
        "rotation": rotation.tolist(),
        "scale": [handed * settings["UnitScaleFactor"] / 100] * 3,
    }


def _mesh(mesh: Json, document: Document) -> Json:
    def boxed(corners: Array) -> Json:
        return {"POSITION": document.accessor(corners.astype(float), bounds=True)}

    channels = mesh["channels"]
    targets = [boxed(np.full((1, 3), own["moves"])) for own in channels]
    return {
        "name": mesh["name"],
        "primitives": [{"attributes": boxed(np.array(mesh["box"])), "targets": targets}],
        "weights": [own["weight"] for own in channels],
        "extras": {
            "targetNames": [own["name"] for own in channels],
            FBX: [own["names"] for own in channels],
        },
    }
