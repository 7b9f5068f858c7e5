"""How far long work has come. The work only counts; a command may watch and draw the counts."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

_Item = TypeVar("_Item")

PASSING = {"passing": True}
"""The `extra` of a log message that only says how far a job is, and so is soon out of date."""


@dataclass(frozen=True, eq=False)
class Task:
    label: str
    total: float
    """Zero if it is not known."""
    done: Callable[[], float]


_watchers: list[list[Task]] = []


@contextmanager
def watching() -> Iterator[list[Task]]:
    """A list that holds the tasks under way, outermost first. Any thread may read it."""
    _watchers.append([])
    try:
        yield _watchers[-1]
    finally:
        _watchers.pop()


def with_progress(items: Iterable[_Item], label: str, total: float) -> Iterator[_Item]:
    """The items. Each counts as done when the next is asked for."""
    done = 0
    with _under_way(Task(label, total, lambda: done)):
        for item in items:
            yield item
            done += 1


@contextmanager
def shared_count(label: str, total: float) -> Iterator[Callable[[], None] | None]:
    """A function that adds one in any process to which it is sent; None if nobody watches."""
    if not _watchers:
        yield None
        return
    with tempfile.TemporaryDirectory() as folder:
        tally = Path(folder, "tally")
        with _under_way(Task(label, total, partial(_marks, tally))):
            yield partial(_mark, tally)


def _mark(tally: Path) -> None:
    with suppress(OSError), tally.open("ab") as file:
        file.write(b"|")


def _marks(tally: Path) -> int:
    try:
        return tally.stat().st_size
    except OSError:
        return 0


@contextmanager
def _under_way(task: Task) -> Iterator[None]:
    tasks = _watchers[-1] if _watchers else []
    tasks.append(task)
    try:
        yield
    finally:
        tasks.remove(task)
