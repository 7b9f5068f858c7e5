"""`talkmotion scene`: a sheet of lines to a take for each character."""

import argparse
import sys
from pathlib import Path

from talkmotion.bars import bars_shown
from talkmotion.commands.animate import FORMATS, add_format_options, cue_style_of, export_options_of
from talkmotion.commands.take import add_take_options, animator_of, direction_of, messages_shown


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    columns = "character, sound or text, start_s, emotion, look_at, avatar, model"
    add("sheet", type=Path, metavar="SHEET", help=f"a row for each line: {columns}")
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="DIR",
        help="gets the takes and the sound; or a .html file",
    )
    add("--format", default="glb", metavar="NAME", help=f"{FORMATS}; default: glb")
    add("--avatar", type=Path, metavar="FILE", help="for characters that the sheet gives none")
    add("--rig-map", type=Path, metavar="FILE", help="ties weights to that avatar's own names")
    add_take_options(parser, "25 for .mp4, 24 for .dat, else 60")
    add_format_options(parser)


def run(options: argparse.Namespace) -> int:
    from talkmotion.animate import Scene

    with bars_shown(), messages_shown():
        scene = Scene(
            direction=direction_of(options),
            cue_style=cue_style_of(options, options.format),
            animator=animator_of(options),
            seed=options.seed or 0,
            fps=options.fps,
            head_scale=options.head_scale,
            avatar=options.avatar,
            rig_map=options.rig_map,
            workdir=options.workdir,
            options=export_options_of(options),
        )
        if options.output.suffix.lower() == ".html":
            written = [scene.preview(options.sheet, options.output)]
        else:
            written = scene.write(options.sheet, options.output, options.format)
    print(f"Wrote {', '.join(map(str, written))}.", file=sys.stderr)
    return 0
