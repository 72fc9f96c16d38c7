"""Random numbers that depend only on the seed, the trial, the stream, the year and the row.

Each is a SplitMix64 hash of those five. No state passes from one trial to the next, so results do not depend on how
trials are split among workers, and scenarios get common random numbers.
"""

import numpy as np
from numpy.typing import NDArray

from coho_toolkit.arrays import FloatArray
from coho_toolkit.simulation import elementary
from coho_toolkit.simulation.compiling import LANES, kernel, part

Keys = NDArray[np.uint64]

# One stream for each source of chance.
DRAW, GAMMA, RANK, YEARLY, AGES, RESIDUALS, HARVEST, SURVIVAL, COUNTS, TAIL, OUTCOME = range(11)

LARGEST_NORMAL = 6.8  # 32 bits reach no further

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@part
def _mix(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@part
def _offset(stream: int, year: int, row: int) -> np.uint64:
    """Years count from the first projected one, and may be negative."""
    return np.uint64((stream << 48) + ((year + 2**15) << 32) + row) * _GOLDEN


@part
def fill_keys(seed: int, block: int, keys: Keys) -> None:
    origin = _mix(np.uint64(seed) + _GOLDEN)
    for lane in range(LANES):
        keys[lane] = _mix(origin + np.uint64(block * LANES + lane) * _GOLDEN)


@part
def fill_uniforms(keys: Keys, stream: int, year: int, out: FloatArray) -> None:
    """`out` is (row, lane)."""
    for row in range(out.shape[0]):
        offset = _offset(stream, year, row)
        for lane in range(LANES):
            out[row, lane] = elementary.fraction(_mix(keys[lane] + offset))


@kernel
def fill_normals(keys: Keys, stream: int, year: int, out: FloatArray) -> None:
    """Standard normal variates by Box and Muller's method. `out` comes from `normal_rows`."""
    for pair in range(out.shape[0] // 2):
        offset = _offset(stream, year, pair)
        first, second = out[2 * pair], out[2 * pair + 1]
        for lane in range(LANES):
            bits = _mix(keys[lane] + offset)
            radius = np.sqrt(-2 * elementary.log(elementary.fraction(bits >> np.uint64(32))))
            turn = 2 * elementary.fraction(bits)
            far_side = turn >= 1
            sine, cosine = elementary.sine_cosine(np.pi * (turn - (1.5 if far_side else 0.5)))
            first[lane] = radius * sine
            second[lane] = (-radius if far_side else radius) * cosine


@part
def normal_rows(rows: int) -> FloatArray:
    """Room for at least that many rows of normal variates, which come in pairs."""
    return np.zeros((rows + rows % 2, LANES))


@kernel
def variates(seed: int, first_block: int, blocks: int, stream: int, year: int, rows: int, normal: bool) -> FloatArray:
    """The same numbers for use outside a kernel, as (block, row, lane)."""
    out = np.empty((blocks, rows, LANES))
    keys, scratch = np.empty(LANES, dtype=np.uint64), normal_rows(rows)
    for block in range(blocks):
        fill_keys(seed, first_block + block, keys)
        if normal:
            fill_normals(keys, stream, year, scratch)
        else:
            fill_uniforms(keys, stream, year, scratch)
        for row in range(rows):
            for lane in range(LANES):
                out[block, row, lane] = scratch[row, lane]
    return out


def pick_draws(seed: int, first_block: int, blocks: int, draws: int, stream: int = DRAW) -> NDArray[np.intp]:
    """Each trial's parameter draw, with replacement, as (block, lane)."""
    return (variates(seed, first_block, blocks, stream, 0, 1, False)[:, 0] * draws).astype(np.intp)


def by_trial(values: FloatArray, trials: int) -> FloatArray:
    """From the kernels' (block, ..., lane) to (trial, ...)."""
    return np.moveaxis(values, -1, 1).reshape(-1, *values.shape[1:-1])[:trials]


def by_lane(values: FloatArray, picks: NDArray[np.intp]) -> FloatArray:
    """The picked rows of (draw, unit) as the kernels' (block, unit, lane)."""
    return np.ascontiguousarray(values.take(picks, axis=0).transpose(0, 2, 1))
