"""A stock simulated forward, brood by brood, and what a survey would see of it. It shares no code with the model."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl
import tomli_w

from coho_toolkit.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Stock:
    log_alpha: float = 1.5  # of the median curve
    smax: float = 10_000.0
    sigma: float = 0.5
    phi: float = 0.4
    ages: tuple[int, ...] = (4, 5, 6)
    maturity: tuple[float, ...] = (0.25, 0.5, 0.25)
    concentration: float = 30.0
    early_recruits: float = 15_000.0  # the median of the broods spawned before the first year
    early_sd: float = 0.5
    harvest_shapes: tuple[float, float] = (4.0, 6.0)  # of each year's Beta-distributed rate


@dataclass(frozen=True)
class Survey:
    spawners_cv: float = 0.3
    catch_cv: float = 0.1
    sample_size: int = 100
    # The chance that a year lacks each. The first year always has a count.
    no_count: float = 0.1
    no_catch: float = 0.05
    no_ages: float = 0.2


class History(NamedTuple):
    """The true fish."""

    years: IntArray
    ages: tuple[int, ...]
    run_by_age: FloatArray  # (year, age)
    spawners: FloatArray
    catch: FloatArray
    recruits: FloatArray  # by brood year, with those that return after the last year


class Observed(NamedTuple):
    spawners: pl.DataFrame
    ages: pl.DataFrame


def simulate(stock: Stock, years: IntArray, generator: np.random.Generator) -> History:
    ages, oldest = np.array(stock.ages), max(stock.ages)
    run_by_age = np.zeros((len(years) + oldest, len(ages)))

    def send_back(step: int, recruits: float) -> None:
        shares = generator.dirichlet(stock.concentration * np.array(stock.maturity))
        due = step + ages >= 0
        run_by_age[step + ages[due], due] = recruits * shares[due]

    for step in range(-oldest, 0):
        send_back(step, stock.early_recruits * np.exp(generator.normal(0, stock.early_sd)))
    rates = generator.beta(*stock.harvest_shapes, len(years))
    spawners, recruits = np.empty((2, len(years)))
    residual = generator.normal(0, stock.sigma / np.sqrt(1 - stock.phi**2))
    for step in range(len(years)):
        spawners[step] = run_by_age[step].sum() * (1 - rates[step])
        recruits[step] = spawners[step] * np.exp(stock.log_alpha - spawners[step] / stock.smax + residual)
        send_back(step, recruits[step])
        residual = generator.normal(stock.phi * residual, stock.sigma)
    run_by_age = run_by_age[: len(years)]
    return History(years, stock.ages, run_by_age, spawners, run_by_age.sum(axis=1) * rates, recruits)


def observe(history: History, survey: Survey, generator: np.random.Generator, cu: str = "A") -> Observed:
    count = len(history.years)

    def with_error(fish: FloatArray, cv: float) -> FloatArray:
        return fish * np.exp(generator.normal(0, np.sqrt(np.log1p(cv**2)), count))

    spawners, catch = with_error(history.spawners, survey.spawners_cv), with_error(history.catch, survey.catch_cv)
    spawners[1:][generator.random(count - 1) < survey.no_count] = np.nan
    catch[generator.random(count) < survey.no_catch] = np.nan
    shares = history.run_by_age / history.run_by_age.sum(axis=1, keepdims=True)
    aged = generator.multinomial(survey.sample_size, shares)
    counts = {"spawners": spawners, "spawners_cv": survey.spawners_cv, "catch": catch, "catch_cv": survey.catch_cv}
    by_age = {f"age{age}": aged[:, column] for column, age in enumerate(history.ages)}
    place = {"cu": cu, "year": history.years}
    return Observed(
        pl.DataFrame({**place, **counts}).fill_nan(None),
        pl.DataFrame({**place, **by_age, "sample_size": survey.sample_size}).filter(
            generator.random(count) >= survey.no_ages
        ),
    )


def brood_table(observed: Observed, ages: tuple[int, ...]) -> pl.DataFrame:
    """One CU's, as made by hand: counts taken as exact, mean ages where there is no sample, and no brood with a gap."""
    counts = observed.spawners.join(observed.ages, on=["cu", "year"], how="left", maintain_order="left")
    run = pl.col("spawners") + pl.col("catch")
    shares = {age: pl.col(f"age{age}") / pl.col("sample_size") for age in ages}
    by_age = [(run * share.fill_null(share.mean())).shift(-age) for age, share in shares.items()]
    recruits = pl.sum_horizontal(by_age, ignore_nulls=False)
    return counts.select("cu", brood_year="year", spawners="spawners", recruits=recruits).drop_nulls()


def write(folder: Path, tables: dict[str, pl.DataFrame], **settings: Any) -> Path:
    """An SMU with a file for each of these tables of smu.toml."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.write_csv(folder / f"{name}.csv")
    files = {name: {"file": f"{name}.csv"} for name in tables}
    document = {"name": "Simulated", "generation": 5, **files, **settings}
    (folder / "smu.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    return folder
