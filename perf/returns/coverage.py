"""Whether limits cover the truth, on stocks drawn from a stated prior. The fits run through the code that users run."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from scipy.optimize import brentq

import coho_toolkit as coho
from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from perf.returns.stocks import History, Stock, Survey, brood_table, observe, simulate, write
from perf.study.scores import row, with_error

YEARS = np.arange(1985, 2025)
LEVELS = (0.8, 0.95)

CURVE_PRIORS = {
    "log_alpha": {"mean": 1.5, "sd": 0.4},
    "smax": {"median": 10_000, "log_sd": 0.5},
    "sigma": {"median": 0.5, "log_sd": 0.3},
    "atanh_phi": {"mean": 0.4, "sd": 0.3},
}
OTHER_PRIORS = {
    "maturity": 8.0,
    "concentration": {"median": 30, "log_sd": 0.7},
    "log_early_recruits": {"mean": 9.6, "sd": 0.7},
    "early_sd": {"median": 0.5, "log_sd": 0.3},
    "harvest_rate": {"a": 4.0, "b": 6.0},
}
_BOTH = {"residuals": "ar1", "bias_correction": False, "estimator": "posterior"}
_EXACT = {"method": "stock_recruit", **_BOTH, "sampling": {"draws": 1000}}
FITS = {
    "State-space, true priors": {"method": "state_space", **_BOTH, "priors": CURVE_PRIORS | OTHER_PRIORS},
    "Exact counts, true priors": {**_EXACT, "priors": CURVE_PRIORS},
    "State-space, default priors": {"method": "state_space", **_BOTH},
    "Exact counts, default priors": _EXACT,
}


def stock_from_prior(generator: np.random.Generator) -> Stock:
    def drawn(key: str) -> float:
        prior = (CURVE_PRIORS | OTHER_PRIORS)[key]
        if "median" in prior:
            return generator.lognormal(np.log(prior["median"]), prior["log_sd"])
        return generator.normal(prior["mean"], prior["sd"])

    return Stock(
        log_alpha=drawn("log_alpha"),
        smax=drawn("smax"),
        sigma=drawn("sigma"),
        phi=np.tanh(drawn("atanh_phi")),
        maturity=tuple(generator.dirichlet(np.full(len(Stock.ages), OTHER_PRIORS["maturity"]))),
        concentration=drawn("concentration"),
        early_recruits=np.exp(drawn("log_early_recruits")),
        early_sd=drawn("early_sd"),
        harvest_shapes=tuple(OTHER_PRIORS["harvest_rate"].values()),
    )


def true_benchmarks(stock: Stock) -> dict[str, float]:
    """From the equations that define them."""

    def recruits(spawners: float) -> float:
        return spawners * np.exp(stock.log_alpha - spawners / stock.smax)

    smsy = brentq(lambda s: (1 - s / stock.smax) * recruits(s) / s - 1, 1e-9, stock.smax)
    return {"Sgen": brentq(lambda s: recruits(s) - smsy, 0, smsy), "Smsy": smsy}


def one_stock(number: int) -> Iterator[dict[str, Any]]:
    """For each fit and quantity: the share of draws below the truth, and the median over the truth."""
    generator = np.random.default_rng([16, number])
    stock = stock_from_prior(generator)
    history = simulate(stock, YEARS, generator)
    observed = observe(history, Survey(), generator)
    tables = {**observed._asdict(), "recruits": brood_table(observed, stock.ages)}
    with tempfile.TemporaryDirectory() as scratch:
        benchmarks = {f"fit{index}": fit for index, fit in enumerate(FITS.values())}
        smu = coho.load_smu(write(Path(scratch), tables, benchmarks=benchmarks))
    context = Context(seed=number, engine="embedded", jobs=1, cache=False)
    for label, (name, settings) in zip(FITS, smu.settings.benchmarks.items(), strict=True):
        benchmark = compute_benchmark(smu, name, settings, context)
        flagged = any(check.passed is False for check in benchmark.diagnostics)
        for quantity, draws, truth in _against_truth(benchmark, stock, history):
            draws = draws[np.isfinite(draws)]
            scores = {"rank": float(np.mean(draws < truth)), "ratio": float(np.median(draws) / truth)}
            yield {"stock": number, "fit": label, "quantity": quantity, "flagged": flagged, **scores}


def _against_truth(benchmark: Benchmark, stock: Stock, history: History) -> Iterator[tuple[str, np.ndarray, float]]:
    if benchmark.lacking:
        return
    population = benchmark.population
    points = population.recruitment["A"].draws.reference_points()
    for quantity, truth in true_benchmarks(stock).items():
        yield quantity, points[quantity.lower()], truth
    if population.abundance:
        true_spawners = history.spawners[np.isin(history.years, population.years)]
        last_generation = np.exp(np.log(population.spawner_draws("A")[:, -5:]).mean(axis=1))
        yield "Last generational mean", last_generation, np.exp(np.log(true_spawners[-5:]).mean())


def report(scores: pl.DataFrame) -> None:
    row("Fit", "Quantity", "Stocks", *(f"{level:.0%} limits cover" for level in LEVELS), "Median error", "Flagged")
    for label in FITS:
        for (quantity,), own in scores.filter(fit=label).group_by("quantity", maintain_order=True):
            from_middle = np.abs(own["rank"].to_numpy() - 0.5)
            covered = [with_error(from_middle <= level / 2, np.mean, ".1%") for level in LEVELS]
            error = with_error(own["ratio"].to_numpy() - 1, np.median, "+.0%")
            row(label, quantity, len(own), *covered, error, own["flagged"].sum())
