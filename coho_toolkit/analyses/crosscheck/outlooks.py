"""An outlook's tables against the plain loop in R, within Monte Carlo error."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from coho_toolkit.analyses.crosscheck.comparison import Comparison
from coho_toolkit.analyses.crosscheck.fits import Check
from coho_toolkit.analyses.crosscheck.outlook_inputs import cus_for_r, not_in_r, rule_for_r, settings_for_r
from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.r import Call
from coho_toolkit.inputs.settings.outlook import Outlook
from coho_toolkit.inputs.settings.smu import RapidStatus
from coho_toolkit.messages import say
from coho_toolkit.results.lookups import first_row, where
from coho_toolkit.verdicts import Interval

STANDARD_ERRORS = 4.5
MOST_SCENARIOS = 3
_CU_YEARS = 80_000  # that R simulates for each rule
_FEWEST_TRIALS, _MOST_TRIALS = 400, 4000


@dataclass(frozen=True)
class Subject:
    """One scenario: what it was run from, and its rows of the result tables."""

    name: str
    settings: Outlook
    benchmark: Benchmark  # narrowed to the units that were simulated
    scored_by: Benchmark
    rapid: RapidStatus
    tables: Mapping[str, pl.DataFrame]


def checked_rules(settings: Outlook) -> list[str]:
    """The first and the last that fish. R is too slow for all of a grid."""
    fishing = list(settings.rules)[1:] or list(settings.rules)
    return list(dict.fromkeys([fishing[0], fishing[-1]]))


def outlook_checks(subject: Subject, interval: Interval, seed: int) -> Iterator[Check | Comparison]:
    settings, population = subject.settings, subject.benchmark.population
    name = settings.benchmark or ""
    if options := list(not_in_r(subject.benchmark, settings)):
        note = say("crosscheck.not_in_r", "Not compared: the R reference does not have {options}.", options=options)
        yield Comparison(name, "outlook", note=note)
        return
    cu_years = len(population.names) * settings.years // population.spawners.step
    trials = int(np.clip(_CU_YEARS // cu_years, _FEWEST_TRIALS, _MOST_TRIALS))
    shared = {
        "cus": cus_for_r(subject.benchmark, subject.scored_by, settings, subject.rapid, trials),
        "settings": settings_for_r(population, settings, subject.tables["outlook_scenarios"]["lrp"][0]),
        "trials": trials,
        "seed": seed,
    }
    for rule in checked_rules(settings):
        arguments = {**shared, "rule": rule_for_r(settings.rules[rule], settings, population.names)}
        yield Check(name, Call("outlook", arguments), partial(_compare, subject, rule, interval))


def _compare(subject: Subject, rule: str, interval: Interval, answer: Any) -> Iterator[Comparison]:
    theirs = {key: np.array(values) for key, values in answer.items()}
    trials = subject.settings.trials
    note = say(
        "crosscheck.outlook",
        "The scenario {scenario} under the rule {rule}, in {ours:,} trials of ours and {theirs:,} of R's.",
        scenario=subject.name,
        rule=rule,
        ours=trials,
        theirs=len(theirs["first_run"]),
    )

    def compared(quantity: str, ours: float, by_trial: FloatArray, our_sd: float) -> Comparison:
        error = max(by_trial.std(ddof=1), our_sd) * np.sqrt(1 / len(by_trial) + 1 / trials)
        reference, allowed = float(by_trial.mean()), STANDARD_ERRORS * error
        scale = max(abs(reference), abs(ours), 1e-9)
        row = Comparison(subject.settings.benchmark or "", f"outlook_{quantity}")
        return row.of(ours, reference, allowed / scale + 1e-6, scale)._replace(note=note)

    is_judged = where(subject.tables["outlook_status"], rule=rule)["p_above"].null_count() == 0
    for measure in ("mean_spawners", "mean_catch", "closures", *(["above_lrp"] if is_judged else [])):
        if row := first_row(subject.tables["performance"], rule=rule, measure=measure, built_in=True):
            yield compared(measure, row["estimate"], theirs[measure], (row["monte_carlo_se"] or 0) * np.sqrt(trials))

    # R's trials must fall below our median and limits as often as they should. Ties count either way.
    fans = where(subject.tables["outlook"], rule=rule, cu=None)
    for key, quantity, year in (("first_run", "run", 0), ("last_spawners", "spawners", -1)):
        own = where(fans, quantity=quantity).row(year, named=True)
        for column, share in zip(("median", "lower", "upper"), interval.quantiles, strict=True):
            below, up_to = theirs[key] < own[column] * (1 - 1e-6), theirs[key] <= own[column] * (1 + 1e-6)
            nearest = float(np.clip(share, below.mean(), up_to.mean()))
            by_trial = np.full(len(below), nearest)
            yield compared(f"{key}_below_{column}", share, by_trial, float(np.sqrt(share * (1 - share))))
