"""Bring the buffers and pictures that an avatar keeps elsewhere into its own binary chunk."""

import base64
import re
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes

from talkmotion.errors import TalkmotionError
from talkmotion.rigs.gltf import Document, Json

_PICTURES = {
    "image/png": rb"\x89PNG",
    "image/jpeg": rb"\xff\xd8\xff",
    "image/webp": rb"RIFF....WEBP",
    "image/ktx2": rb"\xabKTX 20",
    "image/avif": rb"....ftypavi",
}


def embed_side_files(document: Document, avatar: Path) -> None:
    """A picture that cannot be had keeps its link. A buffer that cannot be had is an error."""
    _embed_buffers(document, avatar)
    for image in document.json.get("images", []):
        data = _content(image["uri"], avatar.parent) if "uri" in image else None
        for kind, start in _PICTURES.items():
            if data and re.match(start, data, re.DOTALL):
                del image["uri"]
                image["bufferView"] = document.add("bufferViews", document.append(data))
                image["mimeType"] = kind


def _embed_buffers(document: Document, avatar: Path) -> None:
    kept: list[Json] = []
    places: dict[int, tuple[int, int]] = {}
    for index, buffer in enumerate(document.json["buffers"]):
        if "uri" not in buffer:
            places[index] = len(kept), 0
            kept.append(buffer)
            continue
        data = _content(buffer["uri"], avatar.parent)
        if data is None or len(data) < buffer["byteLength"]:
            fault = "is not a readable file in the avatar's folder or below it"
            raise TalkmotionError(
                f'{avatar}: its buffer "{unquote(buffer["uri"])[:200]}" '
                f"{fault if data is None else 'is cut short'}. "
                "Put the whole file there, or export the avatar as one .glb file."
            )
        places[index] = 0, document.append(data)["byteOffset"]
    document.json["buffers"] = kept
    for part in document.buffer_users():
        part["buffer"], shift = places[part["buffer"]]
        if shift:
            part["byteOffset"] = part.get("byteOffset", 0) + shift


def _content(uri: str, folder: Path) -> bytes | None:
    if uri.startswith("data:"):
        header, _, text = uri.partition(",")
        data = unquote_to_bytes(text)
        return base64.b64decode(data + b"==") if header.endswith(";base64") else data
    # Some exporters leave out the escapes, or write Windows's separator.
    for name in (unquote(uri), uri):
        try:
            path = (folder / name.replace("\\", "/")).resolve()
            # The output gets passed on, so a stranger's avatar must not draw other files into it.
            if path.is_relative_to(folder.resolve()) and path.is_file():
                return path.read_bytes()
        except (OSError, RuntimeError, ValueError):
            continue
    return None
