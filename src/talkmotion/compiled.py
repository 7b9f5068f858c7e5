"""Loops compiled by Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable)


def compiled(**options: Any) -> Callable[[_Function], _Function]:
    """A decorator like `njit`. The machine code checks no index, and lets other threads run."""
    options = {"error_model": "numpy", "nogil": True, **options}

    def decorate(function: _Function) -> _Function:
        try:
            return cast(_Function, njit(function, cache=True, **options))
        except RuntimeError:
            # No folder may be written to, as in some containers. Each process then compiles anew.
            return cast(_Function, njit(function, **options))

    return decorate
