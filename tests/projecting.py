"""Small projections, run from smu.toml to their saved trajectories."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from support import write_smu

import coho_toolkit as coho

LOG_ALPHA, BETA = 1.2, 1e-3
SREP = LOG_ALPHA / BETA
CURVE = {"log_alpha": LOG_ALPHA, "beta": BETA, "sigma": 0.0}

# No noise, harvest or cap, so that each test can switch on one thing.
PLAIN = {
    "trials": 64,
    "years": 8,
    "parameter_draws": 0,
    "correlation": 0.0,
    "recruit_cap": "none",
    "exploitation": {"mean": 0.0, "cv_year": 0.0},
    "save_trajectories": True,
}


@dataclass(frozen=True)
class Projected:
    results: coho.Results
    trajectories: pl.DataFrame

    def values(self, column, scenario="default"):
        """A column of the trajectories, as (trial, year)."""
        rows = self.trajectories.filter(scenario=scenario).sort("trial", "year")
        return rows[column].to_numpy().reshape(rows["trial"].n_unique(), -1)

    def spawners(self, cu="A", scenario="default"):
        """One CU's spawners, as (trial, year)."""
        return self.values(f"spawners_{cu}", scenario)

    def residuals(self, cu="A", log_alpha=LOG_ALPHA, beta=BETA):
        """Log recruits less the log of this curve, for unfished fish that all return after one year."""
        spawners = self.spawners(cu)
        return np.log(spawners[:, 1:] / ricker_recruits(spawners[:, :-1], log_alpha, beta))


def ricker_recruits(spawners, log_alpha=LOG_ALPHA, beta=BETA):
    return spawners * np.exp(log_alpha - beta * spawners)


def draws_of(cus="A", **parameters):
    """A table of the same draws for each CU. A parameter is one value, or a list with one for each draw."""
    columns = CURVE | parameters
    arrays = np.broadcast_arrays(*(np.atleast_1d(np.array(each, dtype=float)) for each in columns.values()))
    table = pl.DataFrame(dict(zip(columns, arrays, strict=True)))
    return pl.concat(table.with_columns(cu=pl.lit(cu)) for cu in cus)


def run_projection(folder, benchmark="own"):
    results = coho.projection_lrps(folder)
    coho.save_results(results, folder / "out")
    return Projected(results, pl.read_parquet(folder / "out" / f"trajectories_{benchmark}.parquet"))


def write_projection(folder, draws=None, *, spawners=None, recruits=None, generation=1, sources=None, **keys):
    """An SMU that projects the user's own draws, which `sources` may name. A key set to None is left to its default."""
    draws = draws_of() if draws is None else draws
    spawners = spawners or dict.fromkeys(draws["cu"], (500, 600, 700))
    projection = PLAIN | {"draws": sources or {"own": {"file": "draws.csv"}}} | keys
    given = {key: value for key, value in projection.items() if value is not None}
    write_smu(folder, spawners, recruits, generation=generation, projection=given)
    draws.write_csv(folder / "draws.csv")
    return folder


def project(folder, draws=None, **keys):
    return run_projection(write_projection(folder, draws, **keys))


def project_steady_broods(folder, cus="A", **keys):
    """A projection in which the cap holds every brood at exactly 1,000 recruits."""
    return project(folder, draws_of(cus, log_alpha=8), recruit_cap=1000, initial_spawners=1000, **keys)


def correlation(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]
