"""Lets a killed training job go on where it was.

A job that starts again repeats its calls of `training.train` in the same order. Each call takes
the next file, which holds the end of that phase or the last epoch saved.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from talkmotion.arrays import Array
from talkmotion.errors import TalkmotionError
from talkmotion.storage import load_arrays, save_arrays

EVERY_S = 30.0


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    stamp: str

    def load(self) -> tuple[dict[str, Array], dict[str, Any]] | None:
        """None unless this very job saved it. A damaged file only costs its work."""
        with suppress(TalkmotionError):
            arrays, header = load_arrays(self.path, "checkpoint")
            if header["stamp"] == self.stamp:
                return arrays, header
        # Later phases built on this one, which need not come out the same a second time.
        for later in self.path.parent.glob("[0-9]*.npz"):
            if later.name > self.path.name:
                later.unlink()
        return None

    def save(self, arrays: dict[str, Array], header: dict[str, Any]) -> None:
        save_arrays(self.path, "checkpoint", arrays, {**header, "stamp": self.stamp})


_PHASES: ContextVar[Iterator[Checkpoint] | None] = ContextVar("phases", default=None)


@contextmanager
def resumable(folder: Path, stamp: str) -> Iterator[None]:
    """Keep checkpoints in `folder` until the block succeeds. `stamp` covers all that it reads."""
    token = _PHASES.set(Checkpoint(folder / f"{phase:05}.npz", stamp) for phase in count())
    try:
        yield
    finally:
        _PHASES.reset(token)
    shutil.rmtree(folder, ignore_errors=True)


def next_checkpoint() -> Checkpoint | None:
    phases = _PHASES.get()
    return next(phases) if phases else None
