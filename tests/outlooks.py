"""Small outlooks, run from smu.toml to their tables. The last observed year is 2020."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from support import long_table, one, pick, write_smu

import coho_toolkit as coho

BETA = 1e-4
LAST_YEAR = 2020


@dataclass(frozen=True)
class Outlook:
    results: coho.Results

    def path(self, quantity, rule="no_fishing", cu=None, column="median", scenario="default"):
        """By projected year."""
        return pick(self.results["outlook"], scenario=scenario, rule=rule, cu=cu, quantity=quantity)[column].to_numpy()

    def chances(self, column="p_above", rule="no_fishing", cu=None, scenario="default"):
        return pick(self.results["outlook_status"], scenario=scenario, rule=rule, cu=cu)[column].to_numpy()

    def row(self, measure, rule="no_fishing", cu=None, scenario="default"):
        return one(self.results["performance"], scenario=scenario, rule=rule, measure=measure, cu=cu)

    def estimate(self, measure, rule="no_fishing", cu=None, scenario="default"):
        return self.row(measure, rule, cu, scenario)["estimate"]

    def rebuilding(self, rule="no_fishing", cu=None, scenario="default"):
        return one(self.results["rebuilding"], scenario=scenario, rule=rule, cu=cu)


def curves(alphas, **columns):
    """A file of draws from {CU: alpha}. Any value may be a list, with one for each draw."""
    tables = []
    for cu, alpha in alphas.items():
        values = {"log_alpha": np.log(alpha), "beta": BETA, "sigma": 0.0} | columns
        arrays = np.broadcast_arrays(*(np.atleast_1d(np.array(each, dtype=float)) for each in values.values()))
        tables.append(pl.DataFrame(dict(zip(values, arrays, strict=True))).with_columns(cu=pl.lit(cu)))
    return pl.concat(tables)


def write_outlook(folder, draws, spawners=None, *, recruits=None, generation=4, smu=None, **keys):
    """`spawners` are {CU: the last counts}, and `smu` holds keys outside [outlook]."""
    spawners = spawners or dict.fromkeys(draws["cu"], (500,) * 4)
    counts = long_table(spawners, LAST_YEAR + 1 - max(map(len, spawners.values())))
    outlook = {"draws": {"own": {"file": "draws.csv"}}, "trials": 64, "years": 8, "bias_correction": False} | keys
    write_smu(folder, counts, recruits, generation=generation, outlook=outlook, **(smu or {}))
    draws.write_csv(folder / "draws.csv")
    return folder


def look(folder, draws, spawners=None, **keys):
    return Outlook(coho.outlook(write_outlook(folder, draws, spawners, **keys)))


def look_at_steady_runs(folder, runs, **keys):
    """An outlook in which the cap holds each CU's run at {CU: fish}."""
    draws = curves(dict.fromkeys(runs, 1e9), beta=1e-9)
    return look(folder, draws, recruit_cap=runs, **keys)


def ricker(spawners, alpha, beta=BETA):
    return alpha * np.asarray(spawners) * np.exp(-beta * np.asarray(spawners))
