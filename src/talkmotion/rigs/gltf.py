"""A glTF 2.0 file that can be added to. Whatever it already holds passes through unread."""

import json
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from talkmotion import __version__
from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.storage import written

Json = dict[str, Any]
Track = tuple[int, str, Array]
"""A node, the property that moves, and its value in each frame."""

VERTICES, INDICES = 34962, 34963
"""What a graphics card is to do with an accessor's data."""

_HEADER, _CHUNK = struct.Struct("<4sII"), struct.Struct("<I4s")
_COMPONENTS = {"uint8": 5121, "uint16": 5123, "uint32": 5125, "float32": 5126}
_TYPES = {(): "SCALAR", (3,): "VEC3", (4,): "VEC4", (4, 4): "MAT4"}
_LARGEST_BYTES = 2**32 - 1


def head_turns(rotation_rad: Array) -> Rotation:
    """OpenFace's angles in glTF's axes: x to the head's left, y up, z out of the face."""
    return Rotation.from_euler("XYZ", rotation_rad * (1, -1, -1))


def eye_turns(angles_rad: Array) -> Rotation:
    """From (frames, 2) angles downwards and to the face's left."""
    return Rotation.from_euler("xy", angles_rad)


def _empty() -> Json:
    return {"asset": {"version": "2.0", "generator": f"talkmotion {__version__}"}, "buffers": [{}]}


@dataclass
class Document:
    json: Json = field(default_factory=_empty)
    binary: bytearray = field(default_factory=bytearray)
    """The content of buffer 0."""

    @classmethod
    def parse(cls, data: bytes) -> "Document":
        """The content of a .glb or a .gltf file. A ValueError says what is wrong with it."""
        if data[:4] != b"glTF":
            return cls._parse_text(data)
        if len(data) < _HEADER.size or len(data) < _HEADER.unpack_from(data)[2]:
            raise ValueError("it is cut short")
        _, version, length = _HEADER.unpack_from(data)
        if version != 2:
            raise ValueError(f"it is glTF version {version}")
        chunks: dict[bytes, bytes] = {}
        start = _HEADER.size
        while start + _CHUNK.size <= length:
            size, kind = _CHUNK.unpack_from(data, start)
            start += _CHUNK.size + size
            if start > length:
                raise ValueError("it is cut short")
            chunks.setdefault(kind, data[start - size : start])
        document = cls(
            json.loads(chunks[b"JSON"].rstrip(b"\0")), bytearray(chunks.get(b"BIN\0", b""))
        )
        document._claim_first_buffer()
        return document

    @classmethod
    def _parse_text(cls, data: bytes) -> "Document":
        try:
            document = cls(json.loads(data))
            version = str(document.json["asset"]["version"])
        except (ValueError, LookupError, TypeError):
            raise ValueError("it is not binary glTF, nor the whole text of a .gltf file") from None
        if not version.startswith("2"):
            raise ValueError(f"it is glTF version {version}")
        document._claim_first_buffer()
        return document

    def add(self, kind: str, item: Json) -> int:
        """Append to a top-level list, such as "nodes", and return the index."""
        self.json.setdefault(kind, []).append(item)
        return len(self.json[kind]) - 1

    def accessor(self, values: Array, use: int | None = None, bounds: bool = False) -> int:
        """Store (count, ...) values. Floats are stored in single precision."""
        values = values.astype(np.float32) if values.dtype.kind == "f" else values
        view = self._view(values, use)
        return self.add("accessors", {"bufferView": view, **_described(values, bounds)})

    def sparse_accessor(self, count: int, rows: Array, values: Array) -> int:
        """(count, 3) floats that are zero but in the ascending `rows`."""
        whole = np.zeros((count, 3), np.float32)
        whole[rows] = values
        indices = self._view(rows.astype(np.uint32))
        sparse = {
            "count": len(rows),
            "indices": {"bufferView": indices, "componentType": _COMPONENTS["uint32"]},
            "values": {"bufferView": self._view(whole[rows])},
        }
        return self.add("accessors", {"sparse": sparse, **_described(whole, True)})

    def animate(
        self,
        times_s: Array,
        tracks: list[Track],
        name: str = "talkmotion",
        keys: list[Array] | None = None,
    ) -> str:
        """Add an animation after any others, and return its name.

        `keys` has, for each track, the frames that are kept. By default all are.
        """
        # A file's name need not be Unicode.
        name = name.encode(errors="replace").decode()
        taken = [animation.get("name") for animation in self.json.get("animations", [])]
        names = [name, *(f"{name} {number + 2}" for number in range(len(taken)))]
        name = next(name for name in names if name not in taken)
        if not tracks:
            # glTF has no empty animation, so a node of its own keeps the length of a pause.
            node = self.add("nodes", {"name": f"{name} pause"})
            for scene in self.json.get("scenes", [])[self.json.get("scene", 0) :][:1]:
                scene.setdefault("nodes", []).append(node)
            tracks = [(node, "translation", np.zeros((len(times_s), 3)))]
        samplers = self._samplers(times_s, tracks, keys or [np.arange(len(times_s))] * len(tracks))
        channels = [
            {"sampler": index, "target": {"node": node, "path": path}}
            for index, (node, path, _) in enumerate(tracks)
        ]
        self.add("animations", {"name": name, "samplers": samplers, "channels": channels})
        return name

    def read(self, index: int) -> Array:
        """The values of an accessor that this class has stored."""

        def viewed(part: Json, kind: int, count: int) -> Array:
            start = self.json["bufferViews"][part["bufferView"]]["byteOffset"]
            name = next(name for name, own in _COMPONENTS.items() if own == kind)
            return np.frombuffer(self.binary, name, count, start).copy()

        accessor = self.json["accessors"][index]
        shape = next(shape for shape, own in _TYPES.items() if own == accessor["type"])
        values, kind = np.zeros((accessor["count"], *shape), np.float32), accessor["componentType"]
        if not (sparse := accessor.get("sparse")):
            return viewed(accessor, kind, values.size).reshape(values.shape)
        rows = viewed(sparse["indices"], sparse["indices"]["componentType"], sparse["count"])
        values[rows] = viewed(sparse["values"], kind, values[rows].size).reshape(-1, *shape)
        return values

    def write(self, path: Path) -> None:
        pieces = self.pieces(path)
        with written(path) as scratch, scratch.open("wb") as file:
            file.writelines(pieces)

    def pieces(self, path: Path) -> list[bytes | bytearray]:
        """The content of a .glb file. `path` is for the message if it is too large."""
        self._align()
        self.json["buffers"][0]["byteLength"] = len(self.binary)
        text = json.dumps(self.json, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        length = _HEADER.size + 2 * _CHUNK.size + len(text) + len(self.binary)
        if length > _LARGEST_BYTES:
            raise TalkmotionError(
                f"{path}: binary glTF holds at most 4 GB. Lower the frame rate, or split the sound."
            )
        start = _HEADER.pack(b"glTF", 2, length) + _CHUNK.pack(len(text), b"JSON")
        return [start, text, _CHUNK.pack(len(self.binary), b"BIN\0"), self.binary]

    def append(self, data: bytes) -> Json:
        """Store the bytes in buffer 0, and return a buffer view of them."""
        self._align()
        self.binary += data
        return {"buffer": 0, "byteOffset": len(self.binary) - len(data), "byteLength": len(data)}

    def buffer_users(self) -> list[Json]:
        """All that point into a buffer. Compression extensions name one of their own."""
        views = self.json.get("bufferViews", [])
        parts = [part for view in views for part in (view, *view.get("extensions", {}).values())]
        return [part for part in parts if "buffer" in part]

    def _samplers(self, times_s: Array, tracks: list[Track], keys: list[Array]) -> list[Json]:
        """Each track's sampler. Tracks that share an array, or their keys, share its accessor."""
        if all(frames[-1] < len(times_s) - 1 for frames in keys):
            # The last key gives an animation its length.
            keys = [np.array([0, len(times_s) - 1]), *keys[1:]]
        inputs: dict[bytes, int] = {}
        outputs: dict[tuple[int, bytes], int] = {}
        for (*_, values), frames in zip(tracks, keys, strict=True):
            if (when := frames.tobytes()) not in inputs:
                inputs[when] = self.accessor(times_s[frames], bounds=True)
            if (id(values), when) not in outputs:
                kept = values.reshape(len(times_s), -1)[
                    frames if len(frames) < len(times_s) else ...
                ]
                outputs[id(values), when] = self.accessor(kept.reshape(-1, *values.shape[1:]))
        return [
            {"input": inputs[frames.tobytes()], "output": outputs[id(values), frames.tobytes()]}
            for (*_, values), frames in zip(tracks, keys, strict=True)
        ]

    def _view(self, values: Array, use: int | None = None) -> int:
        view = self.append(values.astype(values.dtype.newbyteorder("<"), copy=False).tobytes())
        return self.add("bufferViews", view if use is None else {**view, "target": use})

    def _align(self) -> None:
        self.binary += bytes(-len(self.binary) % 4)

    def _claim_first_buffer(self) -> None:
        """Only buffer 0 can lie in the file itself, so one that lies elsewhere moves up."""
        buffers = self.json.setdefault("buffers", [])
        if buffers and "uri" not in buffers[0]:
            if buffers[0]["byteLength"] > len(self.binary):
                raise ValueError("it is cut short")
            return
        buffers.insert(0, {})
        for part in self.buffer_users():
            part["buffer"] += 1


def _described(values: Array, bounds: bool) -> Json:
    description = {
        "componentType": _COMPONENTS[values.dtype.name],
        "count": len(values),
        "type": _TYPES[values.shape[1:]],
    }
    if bounds:
        rows = values.reshape(len(values), -1)
        description |= {"min": rows.min(axis=0).tolist(), "max": rows.max(axis=0).tolist()}
    return description
