"""The outlook of 9 CUs with four ages over 26 years. Planning and the tables count; there is no fit."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import tomli_w

import coho_toolkit as coho
from coho_toolkit.analyses.crosscheck.outlook_inputs import cus_for_r, rule_for_r, settings_for_r
from coho_toolkit.analyses.outlook.scenarios import benchmark_named, planned_scenarios, run_scenarios
from coho_toolkit.analyses.outlook.tables import outlook_tables
from coho_toolkit.assessment import Assessment
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.r import Call, R
from coho_toolkit.inputs.settings.smu import RapidStatus
from perf.measuring import Finding, best, command, over_variates

CUS, YEARS, AGES, DRAWS = 9, 26, [4, 5, 6, 7], 4000
TRIALS = 100_000
GOAL = {"goal": 40_000, "cap": 0.6, "incidental": 1000}
MANY = {
    "outlook.rules": {
        "goal": GOAL | {"goal": list(range(20_000, 70_000, 5000))},
        "fixed": {"rate": [0.05 * step for step in range(1, 11)]},
    },
    "outlook.grid": {"productivity_shift": [-0.3, -0.6]},
}


def write_smu(folder: Path) -> Path:
    generator, names = np.random.default_rng(1), [f"CU {number}" for number in range(1, CUS + 1)]
    size = CUS * DRAWS
    draws = {
        "cu": np.repeat(names, DRAWS),
        "log_alpha": generator.normal(1.3, 0.2, size),
        "beta": generator.lognormal(np.log(1e-4), 0.2, size),
        "sigma": generator.uniform(0.3, 0.6, size),
        "phi": generator.uniform(0.3, 0.7, size),
    }
    counts = {"cu": np.repeat(names, 10), "year": np.tile(range(2015, 2025), CUS)}
    pl.DataFrame(draws).write_csv(folder / "draws.csv")
    pl.DataFrame(counts | {"spawners": generator.integers(1000, 6000, 10 * CUS)}).write_csv(folder / "spawners.csv")
    outlook = {
        "draws": {"own": {"file": "draws.csv"}},
        "years": YEARS,
        "ages": AGES,
        "age_shares": [0.05, 0.35, 0.5, 0.1],
        "age_tau": 0.4,
        "correlation": 0.4,
        "forecast_sd": 0.79,
        "outcome_cv": 0.1,
        "rules": {"goal": GOAL},
    }
    document = {"name": "Speed", "generation": 6, "spawners": {"file": "spawners.csv"}, "outlook": outlook}
    (folder / "smu.toml").write_text(tomli_w.dumps(document), encoding="utf-8")
    return folder


def simulate(smu: coho.Smu, jobs: int = 1) -> None:
    context = Context(jobs=jobs)
    outlook_tables(run_scenarios(planned_scenarios(Assessment(smu, [], {}), context)[0], context))


def with_one_rule(folder: Path, trials: int, **keys: Any) -> coho.Smu:
    """The goal alone, without the rule of no fishing that is otherwise run beside it."""
    smu = coho.load_smu(folder, {"outlook.trials": trials, **{f"outlook.{key}": value for key, value in keys.items()}})
    settings = smu.outlooks["default"]
    settings.rules["no_fishing"] = settings.rules.pop("goal")
    return smu


def seconds_a_trial_in_r(folder: Path) -> float:
    """The difference of two runs, which leaves out starting R."""
    smu, r = coho.load_smu(folder), R.find()
    settings = smu.outlooks["default"]
    own = benchmark_named("own", settings, Assessment(smu, [], {}))
    arguments = {
        "cus": cus_for_r(own, own, settings, RapidStatus(), 400),
        "settings": settings_for_r(own.population, settings, None),
        "rule": rule_for_r(settings.rules["goal"], settings, own.population.names),
    }

    def timed(trials: int) -> float:
        start = time.perf_counter()
        (answer,) = r.run([Call("outlook", arguments | {"trials": trials})])
        assert len(answer["closures"]) == trials
        return time.perf_counter() - start

    return (timed(400) - timed(20)) / 380


def measure(scratch: Path) -> Iterator[Finding]:
    folder = write_smu(scratch)
    a_trial = 0.0
    for is_shared in (False, True):
        smu = with_one_rule(folder, TRIALS, shared_age_deviations=is_shared)
        a_brood = CUS + len(AGES) * (1 if is_shared else CUS)
        variates = 2 * YEARS + a_brood * (YEARS + max(AGES))
        seconds, ratio = over_variates(partial(simulate, smu), TRIALS * variates)
        a_trial = seconds / TRIALS
        yield Finding(
            f"Outlook of one rule, ages {'shared' if is_shared else 'by CU'}, CPU over NumPy's variates",
            ratio,
            "<= 2",
            f"{1e6 * a_trial / YEARS:.2f} microseconds a trial-year",
        )
    try:
        in_r = seconds_a_trial_in_r(folder)
        detail = f"{1e6 * in_r / YEARS:.0f} microseconds a trial-year in R"
        yield Finding("Outlook of one rule, R's time over ours", in_r / a_trial, ">= 300", detail)
    except coho.MissingComponentError:
        pass
    smu = coho.load_smu(folder, MANY)
    yield Finding(
        "Outlook of 20 rules, 3 scenarios and 10,000 trials, seconds",
        best(lambda: simulate(smu, jobs=2), time.perf_counter, repeats=1),
        "<= 10",
    )
    (folder / "smu.toml").write_text(tomli_w.dumps(smu.document), encoding="utf-8")
    seconds, peak = command("outlook", folder, "--jobs", 2, "--out", scratch / "small")
    yield Finding("The same as `coho outlook`, with its report, seconds", seconds)
    _, larger = command("outlook", folder, "--jobs", 2, "--set", "outlook.trials=50000", "--out", scratch / "large")
    yield Finding(
        "Outlook of 20 rules and 3 scenarios, peak MB at 50,000 trials",
        larger,
        "<= 1000",
        f"{larger / peak:.2f} times that at 10,000",
    )
