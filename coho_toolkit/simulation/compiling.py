"""Compiles kernels with numba, into a cache that belongs to exactly these sources."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from coho_toolkit.simulation import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])

LANES = 64

_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def part(function: Function) -> Function:
    """A piece of a kernel, compiled into its callers."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


def lean_part(function: Function) -> Function:
    """A part that makes no array. It counts no references to its slices, which in a long loop costs more than the sums."""
    return cast(Function, numba.njit(forceinline=True, _nrt=False, **_OPTIONS)(function))


def summing_part(function: Function) -> Function:
    """A lean part whose sums may be added up in another order, without which they cannot be vectorised."""
    options = {**_OPTIONS, "fastmath": {"contract", "reassoc"}}
    return cast(Function, numba.njit(forceinline=True, _nrt=False, **options)(function))


def kernel(function: Function) -> Function:
    """A compiled function that Python calls."""
    compiled = numba.njit(**_OPTIONS)(function)
    if kernel_cache.FOLDER is not None:
        compiled._cache = kernel_cache.KernelCache(function)  # what cache=True does, with our class
    return cast(Function, compiled)


def blocks(trials: int) -> int:
    """How many blocks of LANES hold that many trials."""
    return -(-trials // LANES)
