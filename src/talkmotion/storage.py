"""Files that are written whole or not at all, carry a format version, and hold no pickle."""

import json
import os
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError

FORMAT_VERSION = 1
_HEADER = "__header__"


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".partial-{os.getpid()}-{path.name}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def remove_scratch(folder: Path, name: str = "*") -> None:
    """Remove what a killed `atomic` left of the files whose names match."""
    for leftover in folder.glob(f".partial-*-{name}"):
        leftover.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


def save_json(path: Path, kind: str, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(_stamped(kind, content), indent=1) + "\n")


def load_json(path: Path, kind: str) -> dict[str, Any]:
    with _reading(path, kind):
        return _checked(path, kind, json.loads(path.read_text(encoding="utf-8")))


def save_arrays(
    path: Path, kind: str, arrays: Mapping[str, Array], header: Mapping[str, Any] | None = None
) -> None:
    """Write named arrays and a JSON header as one .npz file."""
    encoded = np.frombuffer(json.dumps(_stamped(kind, header or {})).encode(), np.uint8)
    # np.savez would pickle objects, and leaves its archive open when the disk is full.
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, array in {_HEADER: encoded, **arrays}.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def load_arrays(path: Path, kind: str) -> tuple[dict[str, Array], dict[str, Any]]:
    """The arrays and the header that `save_arrays` wrote."""
    with _reading(path, kind), np.load(path, allow_pickle=False) as stored:
        header = _checked(path, kind, json.loads(stored[_HEADER].tobytes()))
        return {name: stored[name] for name in stored.files if name != _HEADER}, header


def _stamped(kind: str, content: Mapping[str, Any]) -> dict[str, Any]:
    return {"format": f"talkmotion.{kind}", "format_version": FORMAT_VERSION, **content}


def _checked(path: Path, kind: str, content: dict[str, Any]) -> dict[str, Any]:
    if content.pop("format") != f"talkmotion.{kind}":
        raise ValueError("it holds something else")
    version = content.pop("format_version")
    if version > FORMAT_VERSION:
        raise TalkmotionError(
            f"{path}: format version {version} is newer than this talkmotion reads "
            f"({FORMAT_VERSION}). Upgrade talkmotion."
        )
    return content


@contextmanager
def _reading(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise TalkmotionError(
            f"{path}: the {kind} file is missing. Run the workflow with --forceall to make it "
            "again; finished downloads and tracks are reused."
        ) from None
    except (ValueError, KeyError, TypeError, AttributeError, EOFError, zipfile.BadZipFile) as error:
        raise TalkmotionError(
            f"{path}: not a readable talkmotion {kind} file ({error}). "
            "Delete it and run the workflow again."
        ) from None
