"""Imports follow the data's direction, and names that have moved are still found."""

import ast
import importlib
from pathlib import Path

import pytest

import talkmotion

PACKAGE = Path(talkmotion.__file__).parent
LAYERS = [
    *("arrays", "errors", "project", "arkit", "runs", "dates", "codehash", "onnx", "storage"),
    *("compiled", "text", "tsv", "schema", "config", "source", "about"),
    *("speech", "media", "vision", "avatar", "demo", "corpus", "photoreal"),
    *("models", "evaluation", "experiments", "export", "drawing", "study", "report", "animate"),
    *("stages", "inputs", "cli", "__main__"),
]
"""Each may import those before it."""
MOVED = {
    "corpus.source": ("source", "Source Span"),
    "corpus.about": ("about", "About about_path load_about"),
    "corpus.face_targets.appearance": ("photoreal.target", "build"),
    "report.drawn.base": ("drawing.scene", "FPS Scene caption"),
    "report.drawn.head": ("drawing.head", "turning_head"),
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_part_imports_a_later_one_or_an_old_name():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).with_suffix("").parts
        if ".".join(own) in ("__init__", *MOVED):
            continue
        allowed = ["__version__", *LAYERS[: LAYERS.index(own[0]) + 1]]
        for package, _, name in (imported.partition(".") for imported in imports(path)):
            old = f"{name}.".startswith(tuple(f"{module}." for module in MOVED))
            if package == "talkmotion" and (old or name.partition(".")[0] not in allowed):
                wrong.append(f"{'.'.join(own)} imports {name}")
    assert wrong == []


@pytest.mark.parametrize("module", MOVED)
def test_a_module_that_moved_gives_its_released_names_in_the_old_place(module):
    place, names = MOVED[module]
    old, new = (importlib.import_module(f"talkmotion.{name}") for name in (module, place))
    for name in names.split():
        assert getattr(old, name) is getattr(new, name)
