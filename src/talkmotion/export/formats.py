"""The formats that a take can be written in. Each writer is imported only when it is needed."""

import os
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from talkmotion.arrays import Sound
from talkmotion.clock import SAMPLE_RATE_HZ
from talkmotion.errors import TalkmotionError
from talkmotion.export.keys import check_tolerance
from talkmotion.export.rhubarb import CueStyle
from talkmotion.motion.animation import Animation

FPS, VIDEO_FPS = 60.0, 25.0


@dataclass(frozen=True)
class Format:
    suffix: str
    module: str
    """In `export`. Its `write` takes the path, the animation and the `options`."""
    options: tuple[str, ...] = ()
    fps: float = FPS
    holds_several: bool = False
    """Whether one file can hold many lines."""

    @property
    def writer(self) -> ModuleType:
        return import_module(f"talkmotion.export.{self.module}")


@dataclass(frozen=True)
class ExportOptions:
    """What only some formats take."""

    simplify: float | None = None
    """Keep the fewest keys that stay within this of every weight."""
    old_yaw: bool = False
    """Mirror Live Link's HeadYaw, as versions up to 0.4.0 did."""
    seeds: tuple[int, ...] = ()
    """For a preview: the takes to show side by side."""
    command: str = field(default="", compare=False)
    """For a preview to show."""

    def __post_init__(self) -> None:
        check_tolerance(self.simplify)


USUAL = ExportOptions()
_RIGGED, _HEARD, _CUED = ("avatar", "rig_map"), ("sound", "sample_rate_hz"), ("style", "duration_s")
FORMATS = {
    own.suffix: own
    for own in (
        Format(".csv", "livelink", ("old_yaw",)),
        Format(".glb", "glb", (*_RIGGED, "simplify"), holds_several=True),
        Format(".fbx", "fbx", (*_RIGGED, "simplify"), holds_several=True),
        Format(".bvh", "bvh"),
        Format(".vrma", "vrma", ("simplify",)),
        Format(".motion3.json", "live2d", ("simplify",)),
        Format(".mp4", "mp4", _HEARD, VIDEO_FPS),
        Format(".html", "preview", (*_RIGGED, *_HEARD, "command"), holds_several=True),
        Format(".json", "rhubarb", _CUED),
        Format(".tsv", "rhubarb", _CUED),
        Format(".dat", "rhubarb", _CUED, CueStyle.fps),
    )
}
MODULES = {suffix: own.module for suffix, own in FORMATS.items()}
CUE_SUFFIXES = tuple(suffix for suffix, own in FORMATS.items() if own.options == _CUED)
PREVIEW = FORMATS[".html"]


def format_of(path: Path) -> Format | None:
    """The one whose suffix the name ends in; the longer, if two do."""
    fitting = (suffix for suffix in FORMATS if path.name.lower().endswith(suffix))
    return FORMATS.get(max(fitting, key=len, default=""))


def format_named(name: str) -> Format:
    """The format that "csv", ".CSV", "motion3" or the like names."""
    suffix = "." + name.lower().removeprefix(".")
    if found := FORMATS.get(suffix) or FORMATS.get(f"{suffix}.json"):
        return found
    raise TalkmotionError(f'"{name}" is no format. Give one of {", ".join(FORMATS)}.')


def check(
    path: Path,
    avatar: Path | None = None,
    rig_map: Path | None = None,
    options: ExportOptions = USUAL,
) -> Format:
    """The path's format. Raises now whatever `export` would raise after the work of animating."""
    format = _checked_names(path, avatar, rig_map, options)
    if avatar is not None:
        from talkmotion.export.posing import load_avatar

        load_avatar(path, avatar, rig_map)
    return format


def export(
    path: str | Path,
    animation: Animation,
    sound: Sound | None = None,
    avatar: str | Path | None = None,
    rig_map: str | Path | None = None,
    cue_style: CueStyle | None = None,
    sample_rate_hz: int = SAMPLE_RATE_HZ,
    options: ExportOptions = USUAL,
) -> None:
    """Write the format that the path's suffix names.

    A video or a preview is silent without `sound`, and the cues end with it.
    """
    path, avatar = Path(path), None if avatar is None else Path(avatar)
    rig_map = None if rig_map is None else Path(rig_map)
    format = _checked_names(path, avatar, rig_map, options)
    given: dict[str, Any] = {
        **vars(options),
        **{
            "avatar": avatar,
            "rig_map": rig_map,
            "style": cue_style,
            "sample_rate_hz": sample_rate_hz,
        },
        "sound": np.zeros(0, np.float32) if sound is None else sound,
        "duration_s": None if sound is None else len(sound) / sample_rate_hz,
    }
    format.writer.write(path, animation, **{name: given[name] for name in format.options})


def suffixes_with(option: str) -> str:
    """Those of the formats that take it, for a message."""
    *others, last = (own.suffix for own in FORMATS.values() if option in own.options)
    return f"{', '.join(others)} or {last}" if others else last


def _checked_names(
    path: Path, avatar: Path | None, rig_map: Path | None, options: ExportOptions
) -> Format:
    if not (format := format_of(path)):
        raise TalkmotionError(
            f"{path}: the suffix names no format. End the name in one of {', '.join(FORMATS)}."
        )
    if avatar is not None and "avatar" not in format.options:
        raise TalkmotionError(
            f"{path}: only a {suffixes_with('avatar')} file can hold the avatar {avatar}. "
            "End the name so, or leave the avatar out."
        )
    for flag, option, is_given in (
        ("--simplify", "simplify", options.simplify is not None),
        ("--old-yaw", "old_yaw", options.old_yaw),
        ("--seeds", "command", options.seeds),
    ):
        if is_given and option not in format.options:
            raise TalkmotionError(
                f"{flag} is for a {suffixes_with(option)} file, not {format.suffix}. Leave it out."
            )
    if rig_map is not None and avatar is None:
        raise TalkmotionError(f"{rig_map}: a map file needs an avatar. Name one with --avatar.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise TalkmotionError(f"{path}: cannot be written. Name a file in a writable folder.")
    return format
