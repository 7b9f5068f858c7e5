"""What each take in a folder was made from, so that a finished one is not made again."""

import hashlib
import json
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from talkmotion.errors import TalkmotionError
from talkmotion.storage import load_json, save_json

_KIND = "takes"
_SAVING_INTERVAL_S = 2.0


class Ledger:
    """A digest for each file name. An empty one means that the file is ours but may be stale."""

    def __init__(self, folder: Path, suffix: str) -> None:
        self._path = folder / f".talkmotion-{suffix[1:]}.json"
        self.digests = self._read()
        self._changes: dict[str, str | None] = {}
        self._saved_s = time.monotonic()

    def note(self, name: str, digest: str | None) -> None:
        """None forgets the file. Notes reach the disk every few seconds, and with `save`."""
        self._changes[name] = digest
        if time.monotonic() > self._saved_s + _SAVING_INTERVAL_S:
            self.save()

    def claim(self, names: Iterable[str]) -> None:
        """Before writing these files, so that a run that is killed leaves none unaccounted for."""
        self._changes |= dict.fromkeys(names, "")
        self.save()

    def save(self) -> None:
        if self._changes:
            # Read again, since another command may be filling the same folder.
            merged = self._read() | self._changes
            self.digests = {name: digest for name, digest in merged.items() if digest is not None}
            save_json(self._path, _KIND, {"takes": self.digests})
        self._changes, self._saved_s = {}, time.monotonic()

    def _read(self) -> dict[str, str]:
        """A damaged ledger counts as none: the files that it listed are then left alone."""
        with suppress(TalkmotionError, NotADirectoryError, KeyError, AttributeError):
            takes = load_json(self._path, _KIND)["takes"]
            return {name: str(digest) for name, digest in takes.items()}
        return {}


def content_digest(settings: object, files: Iterable[Path | None]) -> str:
    """Of the settings and the files' contents."""
    digest = hashlib.sha256(json.dumps(settings, default=repr).encode())
    for path in filter(None, files):
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:32]
