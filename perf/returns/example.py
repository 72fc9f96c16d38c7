"""python -m perf.returns.example: writes the data and the true values of the bundled simulated example."""

from pathlib import Path

import numpy as np
import polars as pl

from perf.measuring import DATA
from perf.returns.coverage import true_benchmarks
from perf.returns.stocks import Stock, Survey, observe, simulate

YEARS = np.arange(1990, 2025)
CUS = {
    "Weir": (Stock(log_alpha=1.6, smax=12_000), Survey(spawners_cv=0.05, no_count=0.0, no_catch=0.0)),
    "Aerial": (Stock(log_alpha=1.3, smax=6000, early_recruits=8000), Survey(spawners_cv=0.3)),
    "Remote": (
        Stock(log_alpha=1.0, smax=4000, phi=0.6, early_recruits=4000),
        Survey(spawners_cv=0.4, catch_cv=0.2, sample_size=40, no_count=0.2, no_ages=0.4),
    ),
}


def write_example(folder: Path) -> None:
    generator = np.random.default_rng(1)
    files: dict[str, list[pl.DataFrame]] = {"spawners": [], "ages": [], "true_fish": [], "true_values": []}
    for cu, (stock, survey) in CUS.items():
        history = simulate(stock, YEARS, generator)
        observed = observe(history, survey, generator, cu)
        fish = {"spawners": history.spawners, "catch": history.catch, "recruits": history.recruits}
        values = {name: getattr(stock, name) for name in ("log_alpha", "smax", "sigma", "phi", "concentration")}
        values |= {name.lower(): round(value) for name, value in true_benchmarks(stock).items()}
        files["spawners"].append(_in_whole_fish(observed.spawners))
        files["ages"].append(observed.ages)
        files["true_fish"].append(_in_whole_fish(pl.DataFrame({"cu": cu, "year": YEARS, **fish})))
        files["true_values"].append(pl.DataFrame({"cu": cu, **values}))
    for name, tables in files.items():
        pl.concat(tables).write_csv(folder / f"{name}.csv")


def _in_whole_fish(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(pl.col("^(spawners|catch|recruits)$").round().cast(pl.Int64))


if __name__ == "__main__":
    write_example(DATA / "simulated-chinook")
