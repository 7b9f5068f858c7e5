"""What each take in a folder was made from and what was written, to tell it from a user's work.

The record is a list that only grows at its end, so that several processes can keep it at once.
"""

import hashlib
import json
import logging
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from enum import Enum, auto
from itertools import count
from pathlib import Path

from talkmotion.errors import TalkmotionError
from talkmotion.storage import FORMAT_VERSION, explained, load_json, written

_log = logging.getLogger(__name__)
_KIND = "takes"


class State(Enum):
    MISSING = auto()
    FOREIGN = auto()
    """No command wrote a file of this name."""
    UNTOUCHED = auto()
    EDITED = auto()
    UNKNOWN = auto()
    """Version 0.4.0 wrote it, and kept no record of its content."""


class Ledger:
    def __init__(self, folder: Path, suffix: str) -> None:
        self._folder, self._path = folder, folder / f".talkmotion-{suffix[1:]}.takes"
        self._earlier = folder / f".talkmotion-{suffix[1:]}.json"
        self._contents: dict[str, str] = {}
        self.digests: dict[str, str] = {}
        """For each file's name, the digest of what it was made from."""
        with suppress(TalkmotionError, OSError, KeyError, AttributeError):
            self.digests = dict.fromkeys(load_json(self._earlier, _KIND)["takes"].keys(), "")
        with suppress(OSError):
            for line in self._path.read_bytes().splitlines():
                # A damaged line counts as none, and its file is then left alone.
                with suppress(ValueError, TypeError, KeyError):
                    entry = json.loads(line)
                    self._remember(entry["take"], entry["made_from"], entry["content"])

    def state(self, name: str) -> State:
        if not (path := self._folder / name).is_file() or not path.stat().st_size:
            return State.MISSING
        if name not in self.digests:
            return State.FOREIGN
        if not self._contents.get(name):
            return State.UNKNOWN
        return (
            State.UNTOUCHED if self._contents[name] == content_digest("", [path]) else State.EDITED
        )

    def note(self, name: str, digest: str | None) -> None:
        """Record the file as it now is. A digest of None forgets it."""
        path = self._folder / name
        self._append(name, digest, content_digest("", [path]) if digest and path.is_file() else "")

    def claim(self, names: Iterable[str]) -> None:
        """Record files as ours, and as out of date."""
        for name in names:
            self._append(name, "", self._contents.get(name, ""))

    def save(self) -> None:
        """Take over the record of version 0.4.0, whose name scripts took for that of cues."""
        if self._earlier.exists():
            self.claim([name for name in self.digests if name not in self._contents])
            self._earlier.unlink(missing_ok=True)

    @contextmanager
    def replacing(self, name: str) -> Iterator[None]:
        """A context in which to write a file whatever its state. An edited one is copied first."""
        if self.state(name) not in (State.MISSING, State.UNTOUCHED):
            self.keep_copy(name)
        yield
        self.note(name, "always")

    def keep_copy(self, name: str) -> None:
        """Of a file that is about to be replaced, beside it."""
        names = (f"{name}.{number or ''}bak" for number in count())
        copy = next(self._folder / own for own in names if not (self._folder / own).exists())
        with written(copy) as scratch:
            shutil.copyfile(self._folder / name, scratch)
        _log.warning(
            f"{self._folder / name}: it may hold your edits, so a copy is kept as {copy.name}."
        )

    def _append(self, name: str, digest: str | None, content: str) -> None:
        entry = {
            "format_version": FORMAT_VERSION,
            "take": name,
            "made_from": digest,
            "content": content,
        }
        with explained(self._path):
            self._folder.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab") as file:
                # The line break comes first, in case the last line was cut short.
                file.write(b"\n" + json.dumps(entry).encode())
        self._remember(name, digest, content)

    def _remember(self, name: str, digest: str | None, content: str) -> None:
        self._contents[name] = content
        if digest is None:
            self.digests.pop(name, None)
        else:
            self.digests[name] = digest


def content_digest(settings: object, files: Iterable[Path | None]) -> str:
    """Of the settings and the files' contents."""
    digest = hashlib.sha256(json.dumps(settings, default=repr).encode())
    for path in filter(None, files):
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]


def settings_of(value: object) -> object:
    """Every field that counts in a comparison, at any depth, with a file's content for its path.

    So an option that is added to one of these classes is in the record without further ado.
    """
    if is_dataclass(value):
        return {
            own.name: settings_of(getattr(value, own.name)) for own in fields(value) if own.compare
        }
    if isinstance(value, Path) and value.is_file():
        return content_digest("", [value])
    return repr(value)
