"""Stage: a figure that is drawn from the test clips and some runs' predictions of them."""

import importlib
from pathlib import Path

from talkmotion.drawing.scene import Scene
from talkmotion.storage import write_text


def module_of(kind: str) -> str:
    return f"talkmotion.drawing.{kind}"


def run(kind: str, scene: Scene, output: Path) -> None:
    """The figures were planned before the footage was judged. One without clips is left empty."""
    if scene.clips:
        importlib.import_module(module_of(kind)).draw(scene, output)
    else:
        write_text(output, "")
