"""Loops compiled by Numba."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, cast

from filelock import BaseFileLock, FileLock

_Function = TypeVar("_Function", bound=Callable)
_LONGEST_WAIT_S = 60


def compiled(**options: Any) -> Callable[[_Function], _Function]:
    """A decorator like `njit`. The machine code checks no index, and lets other threads run."""
    options = {"error_model": "numpy", "nogil": True, **options}

    def decorate(function: _Function) -> _Function:
        if find_spec("numba") is None:
            return cast(_Function, _lacking)
        from numba import njit

        try:
            fast: Any = njit(function, cache=True, **options)
        except RuntimeError:
            # No folder may be written to, as in some containers. Each process then compiles anew.
            return cast(_Function, njit(function, **options))
        # With NUMBA_DISABLE_JIT, it is still the plain function.
        if fast is not function:
            fast.compile = partial(_in_turn, fast.stats.cache_path, fast.compile)
        return fast

    return decorate


def _lacking(*arguments: Any) -> Any:
    """Raise for a loop that is run in the light install, which has no Numba."""
    raise ModuleNotFoundError("No module named 'numba'", name="numba")


def _in_turn(folder: str, load_or_compile: Callable[[Any], Any], signature: Any) -> Any:
    """Of jobs that start together, one compiles and the others find its work in the cache."""
    with ExitStack() as held:
        # The lock only saves time, so a file system without locks is no fault.
        with suppress(OSError, NotImplementedError):
            held.enter_context(_lock(folder).acquire(_LONGEST_WAIT_S))
        return load_or_compile(signature)


@cache
def _lock(folder: str) -> BaseFileLock:
    """One object for each folder, since a loop that calls another takes the lock twice."""
    return FileLock(Path(folder, "compiling.lock"))
