"""Table 5 of Res. Doc. 2024/063, from the draws of its random walk."""

import polars as pl
import pytest
from outlooks import Outlook
from support import long_table, read, reference, write_smu

import coho_toolkit as coho

TRIALS = 40_000
FORECAST_SD = 0.6423
MEASURES = {
    "pct_below_sgen": {"quantity": "spawners", "below": "sgen"},
    "pct_above_usr": {"quantity": "spawners", "above": {"smsy": 0.8}},
    "pct_catch_above_index": {"quantity": "catch", "above": 6.307},
    "catch": {"quantity": "catch", "statistic": "median"},
    "stability": {"quantity": "catch", "statistic": "stability"},
}
COLUMNS = {"p50": "estimate", "p10": "lower", "p90": "upper"}


def pink(folder, as_coded):
    """Fish are in millions. The authors' quirks are changes to the files of draws, and one rule."""
    draws = read(reference("fraser-pink-outlook/draws.csv"))
    draws = draws.rename({"log_alpha_recent": "log_alpha", "spawners_2023": "last_spawners"})
    simulated = draws.with_columns(pl.col("log_alpha") + pl.col("sigma"), sigma=FORECAST_SD) if as_coded else draws
    is_low = draws["log_alpha"] <= draws["log_alpha"].quantile(0.1)
    files = {
        "base": simulated,
        "low": simulated.filter(is_low),
        "scoring": draws.with_columns(pl.col("log_alpha").clip(1e-6)),  # so that draws which cannot grow pass
    }
    tables = str(reference("fraser-pink-outlook/rule-tables.csv"))
    ramp = {"table": {"file": tables, "keep": {"rule": "pa_as_coded" if as_coded else "pa_as_described"}}}
    outlook = {
        "draws": {name: {"file": f"{name}.csv"} for name in files},
        "scored_by": "scoring",
        "years": 10,
        "trials": TRIALS,
        "bias_correction": False,
        "extinction_threshold": 0,
        "forecast_sd": 0 if as_coded else FORECAST_SD,
        "outcome_cv": 0.1,
        "rules": {
            "current": {"goal": 6, "cap": 0.7, "table": {"file": tables, "keep": {"rule": "current"}}},
            "pa_as_coded": ramp | {"interpolate": "step" if as_coded else "rate"},
        },
        "measures": MEASURES,
        "scenarios": {"low": {"benchmark": "low"} if as_coded else {"tail": 0.1}},
    }
    counts = long_table({"Fraser": (8.3, None, 7.8, None, 9.6)}, 2019)
    write_smu(folder, counts, generation=2, interval=0.8, outlook=outlook)
    for name, table in files.items():
        table.write_csv(folder / f"{name}.csv")
    return Outlook(coho.outlook(folder))


def ours(found, row):
    where = {"rule": row["rule"], "scenario": "default" if row["productivity"] == "base" else "low"}
    if row["measure"] in MEASURES:
        return 100 * found.estimate(row["measure"], **where)
    measure, quantile = row["measure"].split("_")
    return found.row(measure, **where)[COLUMNS[quantile]]


def misses(found, column, tolerance):
    table = read(reference("fraser-pink-outlook/performance.csv"))
    assert table.height == 40
    compared = [(row, ours(found, row)) for row in table.iter_rows(named=True)]
    return [
        (*list(row.values())[:3], row[column], value)
        for row, value in compared
        if abs(value - row[column]) > tolerance(row)
    ]


def of_many_trials(row):
    """A third of the tolerance of 1,000 trials, and the table's rounding."""
    return row["tolerance"] / 3 + 0.01


@pytest.mark.parametrize("as_coded", [True, False], ids=["as coded", "as described"])
def test_all_forty_values(tmp_path, as_coded):
    found = pink(tmp_path, as_coded)
    assert misses(found, "from_draws_as_coded" if as_coded else "from_draws_as_described", of_many_trials) == []
    if as_coded:
        assert misses(found, "published", lambda row: row["tolerance"]) == []
