"""Compiles kernels with numba, into a cache that belongs to exactly these sources."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from coho_toolkit.resources import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

LANES = 64

# numba's own check misses an edit to a module that a kernel calls.
_CACHE = cache_folder("kernels", Path(__file__).parent.glob("*.py"), numba.__version__)
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def part(function: Function) -> Function:
    """A piece of a kernel, compiled into its callers."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """A compiled function that Python calls."""
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_CACHE or "")
    try:
        return cast(Function, numba.njit(cache=_CACHE is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def blocks(trials: int) -> int:
    """How many blocks of LANES hold that many trials."""
    return -(-trials // LANES)
