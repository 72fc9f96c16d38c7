"""What the tests share."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest
import tomli_w
from scipy.optimize import brentq
from typer.testing import CliRunner

import coho_toolkit as coho
from coho_toolkit.cli import app

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "data" / "interior-fraser-coho"
PAPER_ORDER = ["Middle_Fraser", "Fraser_Canyon", "Lower_Thompson", "North_Thompson", "South_Thompson"]
QUICK = {"chains": 2, "warmup": 300, "draws": 600}
NO_PARAMETER_LIMITS = {"projection.parameter_draws": 0}  # they take most of a scenario's time, and move no LRP


def reference(path):
    """Other people's data, which are read in place and never copied."""
    found = ROOT.parent / "shared" / "reference" / path
    if not found.exists():
        pytest.skip("the reference data in ../shared are absent")
    return found


def read(path):
    return pl.read_csv(path, null_values="NA", infer_schema_length=None)


def run(*arguments, status=0, typed=None):
    result = CliRunner().invoke(app, [str(argument) for argument in arguments], input=typed, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def pick(table, **values):
    return table.filter(*(pl.col(column).eq_missing(value) for column, value in values.items()))


def one(table, **values):
    (row,) = pick(table, **values).iter_rows(named=True)
    return row


def estimates(table, **values):
    return pick(table, **values)["estimate"].to_list()


def by_cu(table, order, column="estimate", **values):
    return [one(table, cu=cu, **values)[column] for cu in order]


def years_with(table, **values):
    return pick(table, **values)["year"].to_list()


def long_table(series, first_year=2000):
    """Spawners from {CU: counts by year}."""
    rows = [(cu, first_year + step, count) for cu, counts in series.items() for step, count in enumerate(counts)]
    return pl.DataFrame(rows, schema={"cu": pl.String, "year": pl.Int64, "spawners": pl.Float64}, orient="row")


def write_smu(folder, spawners=None, recruits=None, **settings):
    """An SMU folder from tables, CSV text or {CU: counts}. Settings may hold dotted keys."""
    from coho_toolkit.inputs.settings.parsing import with_overrides

    folder.mkdir(parents=True, exist_ok=True)
    document = {"name": "Test", "generation": 1}
    for key, table in (("spawners", spawners), ("recruits", recruits)):
        if table is not None:
            table = long_table(table) if isinstance(table, dict) else table
            text = table if isinstance(table, str) else table.write_csv()
            (folder / f"{key}.csv").write_text(text, encoding="utf-8")
            document[key] = {"file": f"{key}.csv"}
    (folder / "smu.toml").write_text(tomli_w.dumps(with_overrides(document, settings)), encoding="utf-8")
    return folder


def fixed(lower, upper=None):
    return {"given": {"method": "fixed", "lower": lower} | ({"upper": upper} if upper else {})}


def ricker(**options):
    return {"ricker": {"method": "stock_recruit", "sampling": QUICK, **options}}


def simulated_broods(cus=("A", "B"), years=25, seed=1, log_alpha=1.4, beta=2e-4, sigma=0.3):
    generator = np.random.default_rng(seed)
    spawners = generator.uniform(0.1, 2, (len(cus), years)).ravel() / beta
    noise = generator.normal(-(sigma**2) / 2, sigma, spawners.size)
    return pl.DataFrame(
        {
            "cu": np.repeat(cus, years),
            "brood_year": np.tile(2000 + np.arange(years), len(cus)),
            "spawners": spawners,
            "recruits": spawners * np.exp(log_alpha - beta * spawners + noise),
        }
    )


def problems_of(path, overrides=None):
    with pytest.raises(coho.InputError) as caught:
        coho.load_smu(path, overrides)
    return str(caught.value)


def shows(*keys):
    """Mark a test as showing the effect of these keys of one table of smu.toml."""

    def mark(test):
        test.shown_keys = keys
        return test

    return mark


def ricker_sgen(log_alpha, beta):
    """Sgen of a Ricker curve, by solving the equations that define Smsy and Sgen."""
    smsy = brentq(lambda s: (1 - beta * s) * np.exp(log_alpha - beta * s) - 1, 0, 1 / beta)
    return brentq(lambda s: s * np.exp(log_alpha - beta * s) - smsy, 0, smsy)
