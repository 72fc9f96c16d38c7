"""Each year's LRPs from the data that there were then, and without some CUs (Res. Doc. 2023/010, section 3.5)."""

from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import combinations
from math import comb
from typing import Literal

import numpy as np

from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.errors import InputError
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.lines import on_line
from coho_toolkit.inputs.series import shared_line
from coho_toolkit.inputs.settings.benchmarks import BenchmarkSettings, Mixed, Sampling, StockRecruit
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.bayes.estimate import logistic_bayes_lrp
from coho_toolkit.lrp.logistic.estimate import logistic_lrp
from coho_toolkit.lrp.projection.support import require_something_to_project
from coho_toolkit.status.means import aggregate_mean
from coho_toolkit.verdicts import Lrp

Method = Literal["logistic", "logistic_bayes", "projection"]

YEARS_BACK = 10
SHORT_CHAINS = Sampling(warmup=300, draws=750)  # for the many fits, unless the file sets its own sampling


@dataclass(frozen=True)
class Look:
    """One look back."""

    year: int
    dropped: tuple[str, ...]
    smu: Smu
    benchmarks: dict[str, Benchmark]
    lrps: list[tuple[str, Method, Lrp]]

    @property
    def generational_mean(self) -> float:
        return float(aggregate_mean(self.smu)[-1])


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
        require_something_to_project(smu)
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


def _with_short_chains(settings: BenchmarkSettings) -> BenchmarkSettings:
    if isinstance(settings, Mixed):
        return settings.model_copy(update={"parts": [_with_short_chains(part) for part in settings.parts]})
    if isinstance(settings, StockRecruit) and "sampling" not in settings.model_fields_set:
        return settings.model_copy(update={"sampling": SHORT_CHAINS})
    return settings


def look_back(smu: Smu, year: int, dropped: tuple[str, ...], methods: Collection[Method], context: Context) -> Look:
    # A user's own draws cannot be taken back in time, so they are left out.
    then = replace(smu.as_of(year, dropped), scenarios={}, draws={})
    logistic = smu.settings.logistic_or_default
    benchmarks = {
        name: compute_benchmark(
            then, name, _with_short_chains(settings), context, posterior=set(methods) != {"logistic"}
        )
        for name, settings in smu.settings.benchmarks.items()
    }
    lrps: list[tuple[str, Method, Lrp]] = []
    for name, benchmark in benchmarks.items():
        if "logistic" in methods:
            lrps += [(name, "logistic", lrp) for lrp in logistic_lrp(then, benchmark, logistic, context).lrps]
        if "logistic_bayes" in methods:
            lrps += [
                (name, "logistic_bayes", lrp) for lrp in logistic_bayes_lrp(then, benchmark, logistic, context).lrps
            ]
    if "projection" in methods:
        lrps += [(name, "projection", lrp) for name, lrp in _projected(then, benchmarks, context)]
    return Look(year, dropped, then, benchmarks, lrps)


def _projected(then: Smu, benchmarks: dict[str, Benchmark], context: Context) -> list[tuple[str, Lrp]]:
    from coho_toolkit.lrp.projection.estimate import project

    assert then.settings.projection is not None
    try:
        return [(result.benchmark, lrp) for result in project(then, benchmarks, context) for lrp in result.lrps]
    except InputError as error:  # settings that suit today's data may not suit that year's
        return [
            (name, Lrp(p, note=f"No estimate. {error}"))
            for name in benchmarks
            for p in then.settings.projection.probabilities
        ]
