"""How slow this machine is, beside the one on which the costs of jobs were measured."""

import math
from collections.abc import Callable
from functools import cache
from time import perf_counter

import numpy as np
from threadpoolctl import threadpool_limits

# What the two probes take on that machine, one core of an AMD EPYC (Zen 5).
_INTERPRETER_S, _PRODUCTS_S = 0.0051, 0.0013
_TRIES = 5
# A probe outside these has met a coarse clock or a debugger, and not a processor.
_FASTEST, _SLOWEST = 0.25, 10.0


@cache
def slowness() -> float:
    """2 if jobs take twice as long here. They spend their time in Python and in matrix products."""
    with threadpool_limits(1):
        ratio = _best_s(_interpret) / _INTERPRETER_S * _best_s(_multiply) / _PRODUCTS_S
    return min(max(math.sqrt(ratio), _FASTEST), _SLOWEST)


def _best_s(probe: Callable[[], None]) -> float:
    """The shortest try is the one that nothing interrupted."""
    times_s = []
    for _ in range(_TRIES):
        began_s = perf_counter()
        probe()
        times_s.append(perf_counter() - began_s)
    return min(times_s)


def _interpret() -> None:
    words = {}
    for number in range(50_000):
        words[number & 255] = str(number).zfill(8)


def _multiply() -> None:
    matrix = np.ones((256, 256), np.float32)
    for _ in range(4):
        np.matmul(matrix, matrix)
