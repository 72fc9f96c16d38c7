"""Posterior draws, in the layout of R's posterior package."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.of_curves import quantities
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.recruitment.population import Recruitment
from coho_toolkit.results.record import Posterior
from coho_toolkit.text import file_names


def posteriors_of(benchmarks: Mapping[str, Benchmark]) -> dict[str, Posterior]:
    """One for each benchmark that has a posterior."""
    return {name: partial(_table, units) for name, benchmark in benchmarks.items() if (units := _sampled(benchmark))}


def draw_file_names(posteriors: Mapping[str, Posterior]) -> dict[str, str]:
    return {name: f"draws_{stem}.csv" for name, stem in file_names(posteriors).items()}


def write_draws(posterior: Posterior, path: Path) -> None:
    posterior().write_csv(path)


def _sampled(benchmark: Benchmark) -> dict[str, Recruitment]:
    recruitment = benchmark.population.recruitment
    return {name: recruitment[name] for name in benchmark.population.fitted() if recruitment[name].draws is not None}


def _by_chain(unit: Recruitment) -> dict[str, FloatArray]:
    """Each quantity as (chain, iteration)."""
    assert unit.draws is not None and unit.fitted is not None
    found = {**quantities(unit.draws, bool(unit.fitted.log_relative_survival.size)), **unit.more_draws}
    return {quantity: np.reshape(draws, (unit.chains, -1)) for quantity, draws in found.items()}


def _table(units: Mapping[str, Recruitment]) -> pl.DataFrame:
    """The fits of a mixed benchmark are cut to the fewest chains and iterations among them."""
    columns = {f"{key}[{name}]": draws for name, unit in units.items() for key, draws in _by_chain(unit).items()}
    chains, iterations = np.min([draws.shape for draws in columns.values()], axis=0)
    chain, iteration = np.indices((chains, iterations)).reshape(2, -1) + 1
    table = {".chain": chain, ".iteration": iteration, ".draw": np.arange(chain.size) + 1}
    table |= {name: draws[:chains, :iterations].ravel() for name, draws in columns.items()}
    return pl.DataFrame(table).fill_nan(None)
