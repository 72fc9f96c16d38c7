"""Assesses a simulated SMU as a user would: from files, through the public API."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import polars as pl
import tomli_w

import coho_toolkit as coho
from perf.study.decision.world import AGED_FISH, Floats, World

FIRST_YEAR = 1980
SAMPLING = {"chains": 2, "warmup": 200, "draws": 400}  # short, so that thousands of fits are affordable
LIMITS = ("estimate", "lower", "upper")


class Outcome(NamedTuple):
    """What an assessment said of the last year. Lists are by CU, and None is no answer."""

    status: str
    p_below: float | None
    zones: list[str]
    sgen: list[list[float | None]]  # the estimate and its 95% limits


def names_of(world: World) -> list[str]:
    return [f"CU {letter}" for letter in "ABCDEFGHI"[: len(world.habitat_smax)]]


def _fit(**keys: Any) -> dict[str, Any]:
    return {"method": "stock_recruit", "estimator": "posterior", "sampling": SAMPLING, **keys}


def _smax_from_habitat(world: World) -> dict[str, Any]:
    medians = dict(zip(names_of(world), world.habitat_smax.tolist(), strict=True))
    return _fit(priors={"smax": {"median": medians, "log_sd": 0.5}})


MODELS: dict[str, Callable[[World], dict[str, Any]]] = {
    "mle": lambda _: _fit(estimator="mle"),
    "posterior": lambda _: _fit(),
    "smax_prior": _smax_from_habitat,
    "ar1": lambda _: _fit(residuals="ar1"),
    "hierarchical": lambda _: _fit(hierarchical=True),
    "percentile": lambda _: {"method": "percentile", "lower": 25, "upper": 50},
    "random_walk": lambda _: _fit(productivity="random_walk"),
    "regimes": lambda _: _fit(productivity="regimes"),
    "state_space": lambda _: {"method": "state_space", "sampling": SAMPLING},
}


def _long(world: World, year: str, **columns: Floats) -> pl.DataFrame:
    """A table from arrays (year, CU)."""
    years, cus = next(iter(columns.values())).shape
    keys = {"cu": np.tile(names_of(world), years), year: np.repeat(FIRST_YEAR + np.arange(years), cus)}
    return pl.DataFrame(keys | {name: values.ravel() for name, values in columns.items()})


def write_smu(folder: Path, world: World, benchmark: dict[str, Any]) -> None:
    conditions, recruits = world.conditions, world.recruits
    by_age = {f"age{age}": world.aged[..., column].astype(float) for column, age in enumerate(conditions.ages)}
    _long(world, "year", spawners=world.spawners, catch=world.catch).write_csv(folder / "spawners.csv")
    settings: dict[str, Any] = {
        "name": "Simulated",
        "generation": conditions.generation,
        "spawners": {"file": "spawners.csv", "spawners_cv": conditions.count_cv, "catch_cv": conditions.count_cv},
        "benchmarks": {"model": benchmark},
    }
    if benchmark["method"] == "state_space":
        _long(world, "year", **by_age).write_csv(folder / "ages.csv")
        settings["ages"] = {"file": "ages.csv", "sample_size": AGED_FISH}
    else:
        broods = _long(world, "brood_year", spawners=world.spawners[: len(recruits)], recruits=recruits)
        broods.write_csv(folder / "recruits.csv")
        settings["recruits"] = {"file": "recruits.csv"}
    (folder / "smu.toml").write_text(tomli_w.dumps(settings), encoding="utf-8")


def results_of(world: World, benchmark: dict[str, Any], seed: int) -> coho.Results:
    with TemporaryDirectory() as folder:
        write_smu(Path(folder), world, benchmark)
        return coho.assess(folder, seed=seed, engine="embedded", jobs=1, cache=False)


def assess(world: World, benchmark: dict[str, Any], seed: int) -> Outcome:
    results = results_of(world, benchmark, seed)
    last = {"year": FIRST_YEAR + world.conditions.years - 1, "method": "benchmark"}
    smu = results["smu_status"].filter(**last).row(0, named=True)
    zones = dict(results["cu_status"].filter(**last).select("cu", "status").rows())
    rows = results["benchmarks"].filter(quantity="sgen", estimator=benchmark.get("estimator", "posterior"))
    sgen = {cu: limits for cu, *limits in rows.select("cu", *LIMITS).rows()}
    names = names_of(world)
    return Outcome(
        smu["status"], smu["p_below"], [zones[cu] for cu in names], [sgen.get(cu, [None] * 3) for cu in names]
    )
