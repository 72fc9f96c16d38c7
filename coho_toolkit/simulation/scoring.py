"""Scores simulated years against the benchmarks, and counts them by aggregate abundance."""

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.errors import InputError
from coho_toolkit.simulation import elementary, step
from coho_toolkit.simulation.compiling import LANES, kernel, part


def require_numbers(spawners: FloatArray) -> None:
    """Simulated spawners that are not numbers must stop the run, and never count as a failing stock."""
    if np.isnan(spawners.sum()):
        raise InputError(
            "The simulation gave spawners that are not numbers. Look for an extreme parameter in its settings or draws."
        )


@part
def trailing_geometric_mean(series: FloatArray, year: int, window: int, out: FloatArray) -> None:
    """Of the rows of (year, lane) that end at `year`; of fewer at the start. A zero gives zero."""
    first = max(0, year - window + 1)
    power = 1 / (year + 1 - first)
    step.copy(series[first], out)
    for each in range(first + 1, year + 1):
        for lane in range(LANES):
            out[lane] *= series[each, lane]
    for lane in range(LANES):
        out[lane] = -np.inf if out[lane] == 0 else power * elementary.log(out[lane])
    for lane in range(LANES):  # two short loops keep more lanes in flight than one long one
        out[lane] = 0.0 if out[lane] == -np.inf else elementary.exp(out[lane])


@kernel
def score(spawners: FloatArray, lower: FloatArray, window: int, aggregate: FloatArray, above: FloatArray) -> None:
    """From spawners (block, year, CU, lane) and benchmarks (block, CU, lane), the SMU's spawners and the number
    of CUs above their benchmark, as (block, year, lane). A window above 1 uses geometric means for both.

    No CU is above a benchmark of NaN.
    """
    blocks, years, n_cus, _ = spawners.shape
    totals, smoothed = np.empty((years, LANES)), np.empty(LANES)
    for block in range(blocks):
        totals[:] = 0.0
        for year in range(years):
            count, total = above[block, year], totals[year]
            count[:] = 0.0
            for cu in range(n_cus):
                annual, benchmark = spawners[block, year, cu], lower[block, cu]
                if window > 1:
                    trailing_geometric_mean(spawners[block, :, cu], year, window, smoothed)
                judged = smoothed if window > 1 else annual
                for lane in range(LANES):
                    total[lane] += annual[lane]
                    count[lane] += 1.0 if judged[lane] > benchmark[lane] else 0.0
            if window > 1:
                trailing_geometric_mean(totals, year, window, smoothed)
            judged = smoothed if window > 1 else total
            for lane in range(LANES):
                aggregate[block, year, lane] = judged[lane]


@kernel
def tally(
    aggregate: FloatArray, above: FloatArray, needed: int, width: float, batches: IntArray, first: int, counts: IntArray
) -> int:
    """Add the years from `first` on to counts (bin, batch, early or late, failure or success).

    Bin k holds aggregates in (k, k + 1] x width, and the last bin all that lie beyond. Trials whose batch
    (block, lane) is negative are skipped. Returns the number of bins in use.
    """
    blocks, years, _ = aggregate.shape
    used, last = 0, counts.shape[0] - 1.0
    for block in range(blocks):
        for year in range(first, years):
            late = 1 if 2 * (year - first) >= years - first else 0
            for lane in range(LANES):
                index = int(min(np.ceil(aggregate[block, year, lane] / width) - 1, last))
                if index >= 0 and batches[block, lane] >= 0:
                    counts[index, batches[block, lane], late, 1 if above[block, year, lane] >= needed else 0] += 1
                    used = max(used, index + 1)
    return used
