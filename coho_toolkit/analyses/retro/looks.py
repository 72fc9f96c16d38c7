"""Which years and CUs a retrospective looks back on (Res. Doc. 2023/010, section 3.5)."""

from collections.abc import Collection, Iterator
from contextlib import closing
from itertools import combinations
from math import comb

import numpy as np

from coho_toolkit.engines.context import Context
from coho_toolkit.errors import InputError
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.lines import on_line
from coho_toolkit.inputs.series import shared_line
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.projection.support import worth_fitting
from coho_toolkit.lrp.retrospective import Look, Method, look_back

YEARS_BACK = 10


def default_methods(smu: Smu) -> list[Method]:
    if smu.settings.projection is None:
        return ["logistic", "logistic_bayes"]
    return ["projection"] if smu.settings.logistic is None else ["logistic", "logistic_bayes", "projection"]


def retrospective(
    smu: Smu, first_year: int | None, drop_cus: int, methods: Collection[Method], context: Context
) -> Iterator[Look]:
    first, last = int(smu.spawners.years[0]), int(smu.spawners.years[-1])
    start = max(first, last - YEARS_BACK) if first_year is None else first_year
    if not first <= start <= last:
        raise InputError(f"--from {start}: the spawners run from {first} to {last}. Give a year in that range.")
    if not 0 <= drop_cus < len(smu.cus):
        raise InputError(
            f"--drop-cus {drop_cus}: the SMU has {len(smu.cus)} CUs, and one must stay. Give a smaller number."
        )
    if not smu.settings.benchmarks or ("projection" in methods and smu.settings.projection is None):
        raise InputError(
            f"{smu.source}: a retrospective needs a benchmark, and [projection] for that method. Add them."
        )
    if set(methods) == {"projection"}:
        worth_fitting(smu)
    span = np.arange(start, last + 1)
    years = span[on_line(span, shared_line(smu.spawners.units))].tolist()
    total = len(years) * sum(comb(len(smu.cus), count) for count in range(drop_cus + 1))
    if total > limits.RETROSPECTIVE_FITS:
        raise InputError(
            f"--drop-cus {drop_cus}: that makes {total:,} fits; the limit is {limits.RETROSPECTIVE_FITS:,}. Drop fewer."
        )
    with context.progress("Retrospective", total) as advance, closing(context.without_progress()) as quiet:
        for dropped in (each for count in range(drop_cus + 1) for each in combinations(smu.cus, count)):
            for year in years:
                yield look_back(smu, year, dropped, methods, quiet)
                advance(1)
