"""Stages: what a face target is made of, once for every clip; and the target in one fold."""

import importlib
import logging
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from talkmotion.errors import TalkmotionError
from talkmotion.protocols.fitting import fit_face, save_face
from talkmotion.storage import load_arrays, save_arrays
from talkmotion.targets.base import Material
from talkmotion.targets.registry import REGISTRY

_log = logging.getLogger(__name__)


def module_of(name: str) -> str:
    return REGISTRY[name].builder


def truths_by_source(paths: Iterable[str]) -> dict[str, Path]:
    """The synthetic speaker's, which lie beside her videos."""
    return {f"{Path(path).name.split('.')[0]}.mp4": Path(path) for path in paths}


def measure(name: str, material: Material, output: Path) -> None:
    """A target without a function `measure` has nothing that all folds could share."""
    builder = importlib.import_module(module_of(name))
    save_arrays(
        output, "measured", builder.measure(material) if hasattr(builder, "measure") else {}
    )


def run(
    name: str, material: Material, folder: Path, measured: Path | None = None, speaker: str = ""
) -> None:
    """The material's corpus is the fold's. One `speaker` who lacks the target stops no other.

    Nor do faces that are turned away stop the head's models.
    """
    if measured:
        material = replace(material, measured=load_arrays(measured, "measured")[0])
    if speaker and not material.corpus.clips:
        save_face(name, material.corpus, folder)
        return
    try:
        fit_face(name, importlib.import_module(module_of(name)).build, material, folder)
    except TalkmotionError as error:
        if not (speaker or material.corpus.head_only_s):
            raise
        _log.warning(f"{speaker}: left out. {error}" if speaker else f"left out. {error}")
        save_face(name, material.corpus, folder)
