"""One small SMU, with a benchmark of each kind that has a curve."""

import numpy as np
import polars as pl
from support import QUICK, write_smu

FIT = {"method": "stock_recruit", "sampling": QUICK}
HABITAT = {
    "method": "habitat",
    "srep": {"A": 6000, "B": 7000},
    "log_alpha": {"mean": 1.2, "sd": 0.2},
    "sigma": 0.4,
    "draws": 2000,
}
MODELS = {
    "beverton_holt": FIT | {"curve": "beverton_holt", "depensation": 50.0},
    "ar1": FIT | {"residuals": "ar1"},
    "walk": FIT | {"productivity": "random_walk", "bias_correction": False},
    "regimes": FIT | {"productivity": "regimes"},
    "hierarchical": FIT | {"hierarchical": True, "covariates": ["warmth"]},
    "habitat": HABITAT,
    "mixed": {"method": "mixed", "parts": [FIT | {"cus": ["A"], "curve": "deriso"}, HABITAT | {"cus": ["B"]}]},
}
GENERATION = 3


def broods(years=30):
    """Of 1991 to 2020, with no recruits yet for the last three. Productivity falls by 0.8 for the last twelve."""
    generator, tables = np.random.default_rng(3), []
    warmth, fall = generator.normal(size=years), -0.8 * (np.arange(years) >= years - 12)
    for cu in "AB":
        spawners = generator.uniform(500, 8000, years).round()
        recruits = spawners * np.exp(1.6 + fall - 2e-4 * spawners - 0.2 * warmth + generator.normal(0, 0.2, years))
        recruits[-GENERATION:] = np.nan
        columns = {"brood_year": 2021 - years + np.arange(years), "spawners": spawners, "recruits": recruits}
        tables.append(pl.DataFrame({"cu": cu, **columns, "warmth": warmth}).fill_nan(None))
    return pl.concat(tables)


def write_models(folder, names, table=None, **settings):
    table = broods() if table is None else table
    counts = table.select("cu", "spawners", year="brood_year")
    benchmarks = {name: MODELS[name] for name in names}
    return write_smu(folder, counts, table.drop_nulls(), generation=GENERATION, benchmarks=benchmarks, **settings)
