"""Files that are written whole or not at all, carry a format version, and hold no pickle."""

import errno
import json
import math
import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from talkmotion.arrays import Array
from talkmotion.errors import NO_ROOM, NoRoomError, TalkmotionError

FORMAT_VERSION = 1
_HEADER = "__header__"
_MAX_HEADER_BYTES = 16 * 2**20
_DAMAGE = (
    *(ValueError, LookupError, TypeError, AttributeError, EOFError, RuntimeError),
    *(zipfile.BadZipFile, zlib.error, SyntaxError, TokenError, OSError),
)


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


@contextmanager
def written(path: Path) -> Iterator[Path]:
    """A scratch path as from `atomic`, with the faults of the disk explained."""
    with explained(path), atomic(path) as scratch:
        yield scratch


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn the faults of writing this file into a message."""
    try:
        yield
    except OSError as error:
        raise (NoRoomError if error.errno in NO_ROOM else TalkmotionError)(
            f"{path}: cannot be written ({error.strerror}). "
            "Name a file in a folder that is writable and has room."
        ) from None


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder. If its disk fills up within, the message names it."""
    try:
        with tempfile.TemporaryDirectory(prefix="talkmotion-") as folder:
            yield Path(folder)
    except OSError as error:
        if error.errno not in NO_ROOM and "temporary directory" not in str(error):
            raise
        raise NoRoomError(
            f"{tempfile.tempdir or 'TMPDIR'}: the folder for temporary files is full. Free some "
            "space there, or name another folder in TMPDIR."
        ) from None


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
    with reading(path, kind):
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


def load_arrays(
    path: Path, kind: str, limit_bytes: int | None = None
) -> tuple[dict[str, Array], dict[str, Any]]:
    """The arrays and the header that `save_arrays` wrote.

    Give `limit_bytes`, the most that it may unpack to, for a file that may be a stranger's.
    """
    with reading(path, kind), zipfile.ZipFile(path) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        if _HEADER not in members:
            raise ValueError("it holds something else")
        if limit_bytes is not None:
            _check_unpacked_size(path, kind, members, limit_bytes)
        header = _checked(
            path, kind, json.loads(read_array(archive, members.pop(_HEADER)).tobytes())
        )
        return {name: read_array(archive, member) for name, member in members.items()}, header


def _check_unpacked_size(
    path: Path, kind: str, members: Mapping[str, zipfile.ZipInfo], limit_bytes: int
) -> None:
    size = sum(member.file_size for member in members.values())
    if size > limit_bytes:
        raise TalkmotionError(
            f"{path}: it unpacks to {size / 1e6:,.0f} MB, and the limit for a {kind} file is "
            f"{limit_bytes / 1e6:,.0f} MB. Check that it is the right file."
        )
    if members[_HEADER].file_size > _MAX_HEADER_BYTES:
        raise ValueError(f"its header is larger than {_MAX_HEADER_BYTES >> 20} MB")


def read_array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Array:
    """NumPy takes the memory that an array's header asks for before it reads a byte."""
    # Only these two are unpacked a bounded piece at a time.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is packed in an unknown way")
    with archive.open(member) as file:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)
        if math.prod(shape) * max(dtype.itemsize, 1) > member.file_size:
            raise ValueError(f"{member.filename[:40]!r} claims more values than it holds")
        file.seek(0)
        return np.lib.format.read_array(file, allow_pickle=False)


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
def reading(path: Path, kind: str) -> Iterator[None]:
    """Turn whatever a damaged file sets off into one line that names it."""
    try:
        yield
    except FileNotFoundError:
        raise TalkmotionError(
            f"{path}: the {kind} file is missing. Run the workflow with --forceall to make it "
            "again; finished downloads and tracks are reused."
        ) from None
    except MemoryError:
        raise TalkmotionError(
            f"{path}: this {kind} file needs more memory than there is. Check that it is the "
            "right file, or use a larger machine."
        ) from None
    except _DAMAGE as error:
        # A damaged archive may point to a place before its own beginning.
        if isinstance(error, OSError) and error.errno != errno.EINVAL:
            raise
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        # The workflow names its own files from the working folder. A model may be anyone's file.
        ours = path.parts[:1] == ("results",) and kind != "model"
        cure = (
            "Delete it and run the workflow again"
            if ours
            else "Check that it is the right file, and copy or make it again"
        )
        raise TalkmotionError(
            f"{path}: not a readable talkmotion {kind} file "
            f"({' '.join(cause.split())[:160]}). {cure}."
        ) from None
