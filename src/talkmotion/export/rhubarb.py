"""Mouth cues in the files of Rhubarb Lip Sync: JSON, TSV and Moho's switch data."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

from talkmotion.errors import TalkmotionError
from talkmotion.export.cues import CUE_RATE_HZ, EXTENDED_SHAPES, Cue, mouth_cues, viseme_cues
from talkmotion.export.output import require_playable, written
from talkmotion.motion.animation import Animation

_PRESTON_BLAIR = dict(
    zip("ABCDEFGHX", ("MBP", "etc", "E", "AI", "O", "U", "FV", "L", "rest"), strict=True)
)


@dataclass(frozen=True)
class CueStyle:
    extended_shapes: str = EXTENDED_SHAPES
    """Which of G, H and X the character has."""
    preston_blair: bool = False
    """Name the shapes of a .dat file as OpenToonz does."""
    fps: float = 24.0
    """What a .dat file counts its frames in."""
    sound_file: str = ""
    """For the metadata of a .json file."""

    def __post_init__(self) -> None:
        if set(self.extended_shapes.upper()) - set(EXTENDED_SHAPES):
            raise TalkmotionError(
                f'The extended shapes are "{self.extended_shapes}". Give some of the letters '
                f'{EXTENDED_SHAPES}, or "" for none.'
            )


def write(
    path: Path, animation: Animation, style: CueStyle | None = None, duration_s: float | None = None
) -> None:
    """The cues end with the sound, or else with the last frame, cut to 0.01 s."""
    require_playable(path, animation)
    style, suffix = style or CueStyle(), path.suffix.lower()
    duration_s = duration_s or len(animation) / animation.fps
    duration_cs = max(math.floor(duration_s * CUE_RATE_HZ + 1e-6), 1)
    extended = style.extended_shapes.upper()
    cues = mouth_cues(animation, duration_cs, extended)
    closing = Cue(duration_cs, duration_cs, "X" if "X" in extended else "A")
    if suffix == ".json":
        lines = _json(cues, viseme_cues(animation, duration_cs), style.sound_file)
    elif suffix == ".dat":
        lines = _switch_data(cues, closing, style)
    else:
        lines = [f"{_seconds(cue.start_cs)}\t{cue.value}" for cue in [*cues, closing]]
    with written(path) as scratch:
        scratch.write_text("\n".join(lines) + "\n", "ascii", newline="")


def _seconds(time_cs: int) -> str:
    return f"{time_cs / CUE_RATE_HZ:.2f}"


def _json(mouths: list[Cue], visemes: list[Cue], sound_file: str) -> list[str]:
    """A cue a line, with two decimals, as Rhubarb lays them out."""

    def listed(cues: list[Cue]) -> str:
        return ",\n".join(
            f'    {{ "start": {_seconds(start)}, "end": {_seconds(end)}, "value": "{value}" }}'
            for start, end, value in cues
        )

    return [
        *("{", '  "metadata": {', f'    "soundFile": {json.dumps(sound_file)},'),
        *(f'    "duration": {_seconds(mouths[-1].end_cs)}', "  },"),
        *('  "mouthCues": [', listed(mouths), "  ],"),
        *('  "visemes": [', listed(visemes), "  ]", "}"),
    ]


def _switch_data(cues: list[Cue], closing: Cue, style: CueStyle) -> list[str]:
    """Frames count from 1. At a low rate, the first cue of a frame stands for it."""

    def frame(cue: Cue) -> int:
        return 1 + math.floor(cue.start_cs * style.fps / CUE_RATE_HZ + 1e-6)

    keys: dict[int, str] = {}
    for cue in cues:
        keys.setdefault(frame(cue), cue.value)
    keys[max(frame(closing), max(keys) + 1)] = closing.value
    names = _PRESTON_BLAIR if style.preston_blair else {}
    return ["MohoSwitch1", *(f"{key} {names.get(shape, shape)}" for key, shape in keys.items())]
