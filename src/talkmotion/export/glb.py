"""Binary glTF: the built-in head, or a copy of the user's avatar, with the animation added."""

import logging
from collections.abc import Mapping
from pathlib import Path

from talkmotion.export.keys import Keys, track_keys
from talkmotion.export.posing import load_avatar, posed
from talkmotion.motion.animation import Animation
from talkmotion.rigs.puppet import Puppet
from talkmotion.rigs.rig_map import listing

__all__ = ["load_avatar", "write", "write_takes"]

_log = logging.getLogger(__name__)


def write(
    path: Path,
    animation: Animation,
    avatar: Path | None = None,
    rig_map: Path | None = None,
    simplify: float | None = None,
) -> None:
    write_takes(path, {"talkmotion": animation}, avatar, rig_map, simplify)


def write_takes(
    path: Path,
    takes: Mapping[str, Animation],
    avatar: Path | None = None,
    rig_map: Path | None = None,
    simplify: float | None = None,
) -> None:
    """Each take becomes an animation of that name. A part that does not move gets no track."""
    puppet, tracks = posed(path, takes, avatar, rig_map)
    had_animations, names = bool(puppet.document.json.get("animations")), []
    for name, take in takes.items():
        frames = None
        if simplify is not None:
            keys = Keys(take, simplify)
            frames = [
                track_keys(keys, kind, values, len(take), puppet.closes(node))
                for node, kind, values in tracks[name]
            ]
        names.append(puppet.document.animate(take.times_s, tracks[name], name, frames))
    puppet.document.write(path)
    for warning in _warnings(puppet, names if had_animations else []) if avatar else ():
        _log.warning(f"{avatar}: {warning}")


def _warnings(puppet: Puppet, added: list[str]) -> list[str]:
    """What to warn the user of. `added` names the new animations, if older ones stand first."""
    warnings = []
    if puppet.outside:
        warnings.append(
            f"it needs {listing(puppet.outside)}, which is no picture in the avatar's folder. "
            "Put it there and animate again, or the output will need it too."
        )
    if puppet.vrm:
        warnings.append(
            "a VRM player such as three-vrm sets the bones and expressions itself, and ignores "
            "this animation. For those, leave --avatar out and write a .vrma file."
        )
    if added:
        which = f'the last one, "{added[0]}"' if len(added) == 1 else f"the last {len(added)}"
        warnings.append(f"its own animations are kept. Play {which}.")
    return warnings
