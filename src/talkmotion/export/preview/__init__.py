"""One page that opens offline, and plays takes with their sound on the user's own character."""

import base64
import gzip
import html
import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

import numpy as np
import soundfile

from talkmotion.arrays import Array, Sound
from talkmotion.clock import SAMPLE_RATE_HZ
from talkmotion.export.cues import CUE_RATE_HZ, viseme_cues
from talkmotion.export.output import written
from talkmotion.export.posing import posed
from talkmotion.export.preview.library import three_files
from talkmotion.media.downmix import Mixer
from talkmotion.motion.animation import Animation
from talkmotion.rigs.gltf import Track
from talkmotion.rigs.puppet import Puppet

_HERE = Path(__file__).parent
_SCRIPTS = ("figure.js", "stage.js", "timeline.js", "player.js")
_COMPRESSIONS = ("meshopt", "draco", "basisu")
_WAVE_POINTS, _BLOCK_SAMPLES = 2000, 2**20


class Actor(NamedTuple):
    label: str
    take: Animation
    avatar: Path | None = None
    rig_map: Path | None = None


class Shown(NamedTuple):
    """One entry of the page's list. Its actors stand side by side: a scene's, or one a seed."""

    name: str
    actors: Sequence[Actor]
    sound: Sound
    rate_hz: int = SAMPLE_RATE_HZ


def write(
    path: Path,
    animation: Animation,
    sound: Sound,
    sample_rate_hz: int,
    avatar: Path | None = None,
    rig_map: Path | None = None,
    command: str = "",
) -> None:
    actors = [Actor("", animation, avatar, rig_map)]
    write_lines(path, [Shown(path.stem, actors, sound, sample_rate_hz)], command)


def write_lines(path: Path, lines: Iterable[Shown], command: str = "") -> None:
    """Each line is packed as it comes, and unpacked only when it is chosen. None gives no file."""
    three_files(())
    puppets: dict[tuple[Path | None, Path | None], Puppet] = {}
    parts, listed = dict[str, str](), []
    for number, line in enumerate(lines):
        actors = []
        for label, take, avatar, rig_map in line.actors:
            key = avatar, rig_map
            puppets[key], tracks = posed(path, {"": take}, *key, puppets.get(key))
            actors.append(
                {"label": label, "avatar": list(puppets).index(key)} | _take(take, tracks[""])
            )
        duration_s = max(
            len(line.sound) / line.rate_hz, *(len(a.take) / a.take.fps for a in line.actors)
        )
        parts[f"sound{number}"], wave = _sound(line, duration_s)
        parts[f"line{number}"] = _packed({"actors": actors, "wave": wave})
        listed.append({"name": line.name, "duration_s": duration_s})
    if not listed:
        return
    for number, ((avatar, _), puppet) in enumerate(puppets.items()):
        own = (
            avatar.read_bytes()
            if avatar and puppet.is_fbx
            else b"".join(puppet.document.pieces(path))
        )
        parts[f"avatar{number}"] = _packed(own)
    avatars = list(map(_described, puppets.values()))
    files = three_files({need for avatar in avatars for need in avatar["needs"]})
    licence = files.pop("LICENSE").decode()
    files |= {name: (_HERE / name).read_bytes() for name in _SCRIPTS}
    parts |= {name: _packed(data) for name, data in files.items()}
    parts["about"] = _packed(
        {"lines": listed, "avatars": avatars, "files": list(files), "command": command}
    )
    page = Template((_HERE / "page.html").read_text("utf-8")).substitute(
        title=html.escape(path.stem),
        licence=html.escape(licence),
        style=(_HERE / "page.css").read_text("utf-8"),
        parts="\n".join(
            f'<script type="text/plain" id="{name}">{text}</script>' for name, text in parts.items()
        ),
        start=(_HERE / "start.js").read_text("utf-8"),
    )
    with written(path) as scratch:
        scratch.write_text(page, "utf-8", errors="replace")


def _packed(content: Any) -> str:
    """The content compressed and in Base64, so that no name in it can be taken for markup."""
    data = (
        content
        if isinstance(content, bytes)
        else json.dumps(content, separators=(",", ":")).encode()
    )
    return base64.b64encode(gzip.compress(data, 4, mtime=0)).decode()


def _rounded(values: Array, decimals: int = 3) -> list[float]:
    return (np.asarray(values, float).round(decimals) + 0.0).tolist()


def _take(take: Animation, tracks: list[Track]) -> dict[str, Any]:
    def columns(kind: str, values: Array) -> list[list[float]]:
        """Each column of the values as a list, which has one value if it never changes."""
        own = np.reshape(values, (len(take), -1)).T
        return [_rounded(c if np.ptp(c) else c[:1], 3 if kind == "weights" else 6) for c in own]

    angles = zip(("pitch", "yaw", "roll"), np.degrees(take.rotation_rad).T, strict=True)
    curves = {name: own for name, own in take.weights.items() if own.any()}
    curves |= {f"head {name}": own for name, own in angles}
    return {
        "fps": take.fps,
        "frames": len(take),
        "tracks": [[node, kind, columns(kind, values)] for node, kind, values in tracks],
        "curves": {name: _rounded(own) for name, own in curves.items()},
        "visemes": viseme_cues(take, max(round(len(take) / take.fps * CUE_RATE_HZ), 1)),
    }


def _sound(line: Shown, duration_s: float) -> tuple[str, list[float]]:
    """The sound as FLAC, which adds no delay, padded to the duration; and its waveform's peaks."""
    mixer = Mixer()
    count, peaks = round(duration_s * line.rate_hz), np.zeros(_WAVE_POINTS)
    with soundfile.SoundFile(
        stored := io.BytesIO(), "w", line.rate_hz, 1, "PCM_16", format="FLAC"
    ) as flac:
        for start in range(0, count, _BLOCK_SAMPLES):
            block = np.zeros(min(_BLOCK_SAMPLES, count - start), np.float32)
            own = line.sound[start : start + len(block)]
            own = own if own.ndim == 1 else mixer.mix(own.T)
            block[: len(own)] = own.clip(-1, 1)
            flac.write(block)
            np.maximum.at(
                peaks, (start + np.arange(len(block))) * _WAVE_POINTS // count, np.abs(block)
            )
    return _packed(stored.getvalue()), _rounded(peaks / (peaks.max() or 1), 2)


def _described(puppet: Puppet) -> dict[str, Any]:
    used = " ".join(map(str, puppet.document.json.get("extensionsUsed", [])))
    meshes = puppet.document.json.get("meshes", [])
    return {
        "needs": ["fbx"] if puppet.is_fbx else [need for need in _COMPRESSIONS if need in used],
        "forwards": puppet.forwards.tolist(),
        "head": puppet.heads[0].node if puppet.heads else None,
        # three.js numbers an FBX's nodes and shapes in its own way, so they are found by name.
        "names": [
            [
                node.get("name", ""),
                meshes[node["mesh"]]["extras"]["targetNames"] if "mesh" in node else [],
            ]
            for node in (puppet.document.json["nodes"] if puppet.is_fbx else ())
        ],
    }
