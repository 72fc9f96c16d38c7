"""The productivity that a scenario holds, and the residual from which its broods go on."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.covariates import Covariate
from coho_toolkit.inputs.settings.outlook import Outlook
from coho_toolkit.messages import say
from coho_toolkit.recruitment.observed import log_survival
from coho_toolkit.recruitment.population import Population
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.text import did_you_mean


class Past(NamedTuple):
    """One unit's residuals about its curve, as far as they are known."""

    years: IntArray  # of the broods
    residuals: FloatArray  # (draw, brood)


class Productivity(NamedTuple):
    """One unit's, by draw."""

    change: FloatArray  # what the scenario adds to the curve's log_alpha
    last_residual: FloatArray
    last_brood: int | None  # the year of that residual
    recent_years: list[int] | None  # the broods that gave `change`, where it is recent


def productivity_of(
    choices: Choices[Outlook], name: str, benchmark: Benchmark, covariates: Mapping[str, Covariate], last_year: int
) -> Productivity:
    settings, own = choices.settings, choices.population.recruitment[name]
    assert own.draws is not None
    past = _past(choices.population, name, last_year)
    period = None
    if settings.productivity == "recent" and past.years.size:
        period = _recent_period(choices, name, benchmark, last_year)
    level = np.zeros(len(own.draws.beta))  # the part of the change that the residuals have shown
    change = np.full(level.shape, for_unit(settings.productivity_shift, name) or 0.0)

    def typical(values: FloatArray, years: IntArray) -> FloatArray:
        if period is None:
            return np.asarray(values.mean(axis=-1))
        recent = values[..., (years >= period[0]) & (years <= period[1])]
        if not recent.size:
            raise InputError(f"outlook.recent_years: {name} has no brood with recruits in them. Widen them.")
        return np.asarray(np.median(recent, axis=-1) if settings.recent_statistic == "median" else recent.mean(axis=-1))

    if own.fitted is not None and own.fitted.productivity is not None:
        change += typical(own.fitted.productivity, own.fitted.broods.years)
    elif period is not None:
        level = typical(past.residuals, past.years)
    if own.fitted is not None:
        for covariate, departures in own.fitted.covariates.items():
            departure = typical(departures, own.fitted.broods.years)
            if covariate in settings.covariates:
                reference = described(benchmark, name)[f"reference_of_{covariate}"]
                departure = _departure(covariate, settings.covariates[covariate], reference, covariates[covariate].log)
            change += own.draws.coefficients[covariate] * departure
    if not past.years.size:
        return Productivity(change, level, None, None)
    return Productivity(change + level, past.residuals[:, -1] - level, int(past.years[-1]), period)


def _past(population: Population, name: str, last_year: int) -> Past:
    """The fit's residuals, and those of later broods where the curve alone gives them."""
    own, table = population.recruitment[name], population.broods.get(name)
    assert own.draws is not None
    years, residuals = np.empty(0, np.int64), np.empty((len(own.draws.beta), 0))
    if own.fitted is not None:
        years, residuals = own.fitted.broods.years, own.residual_draws()
    varies = own.fitted is not None and own.fitted.productivity is not None
    if table is not None and not (varies or own.draws.gamma.any() or own.draws.coefficients):
        later = table.select(table.usable(with_survival=False) & (table.years > years.max(initial=0)))
        expected = own.draws[:, None].median_recruits(later.spawners)
        years, residuals = np.append(years, later.years), np.hstack([residuals, np.log(later.recruits / expected)])
    return Past(years[years <= last_year], residuals[:, years <= last_year])


def described(benchmark: Benchmark, name: str) -> dict[str, FloatArray]:
    """What a unit's fit took from the data."""
    fits = {unit: each for fit in benchmark.fits for unit, each in fit.data.describe().items()}
    return {**fits, **benchmark.described}.get(name, {})


def _recent_period(choices: Choices[Outlook], name: str, benchmark: Benchmark, last_year: int) -> list[int]:
    """As given; else the benchmark's own period, if that reaches into the last generation of broods; else that."""
    if choices.settings.recent_years:
        return choices.settings.recent_years
    population = choices.population
    fitted = population.recruitment[name].fitted
    walks = fitted is not None and fitted.productivity is not None
    last = int(fitted.broods.years[-1] if fitted and walks else _past(population, name, last_year).years[-1])
    first = last - max(population.generation, *population.ages) + 1
    own = described(benchmark, name).get("productivity_years")
    return list(own) if own is not None and own[1] >= first - population.spawners.step else [first, last]


def _departure(name: str, value: float, reference: FloatArray, in_logs: bool) -> FloatArray:
    if in_logs and value <= 0:
        raise InputError(f"outlook.covariates.{name}: give it as the column has it, above zero, not as a logarithm.")
    return np.log(value / reference) if in_logs else value - reference


def require_known_covariates(choices: Choices[Outlook]) -> None:
    known = sorted({name for each in choices.population.fitted().values() for name in each.covariates})
    for name in choices.settings.covariates.keys() - set(known):
        cure = did_you_mean(name, known) if known else "Remove it."
        raise InputError(f'outlook.covariates: the benchmark has no covariate "{name}". {cure}')


def with_recent_survival(choices: Choices[Outlook], periods: list[list[int]]) -> Choices[Outlook]:
    """Recent productivity takes in recent survival, unless the settings give its mean."""
    settings, broods = choices.settings, list(choices.population.broods.values())
    if not periods or settings.survival.log_mean is not None:
        return choices
    first, last = min(first for first, _ in periods), max(last for _, last in periods)
    recent = log_survival([each.between(first, last) for each in broods])
    if recent is None:
        return choices
    survival = settings.survival.model_copy(update={"log_mean": recent.mean})
    return replace(choices, settings=settings.model_copy(update={"survival": survival}))


def warn_if_not_recent(choices: Choices[Outlook], by_unit: Mapping[str, Productivity]) -> None:
    lacking = [name for name, each in by_unit.items() if each.recent_years is None]
    if choices.settings.productivity == "recent" and lacking:
        choices.warnings.append(
            say(
                "outlook.not_recent",
                "There are no broods to show recent productivity for {units}, so the curve's own is used.",
                units=lacking,
            )
        )


def lowest_draws(log_alpha: FloatArray, share: float) -> IntArray:
    """The draws whose mean productivity over the units is in the lowest share. Each stays a joint draw."""
    count = max(1, round(share * len(log_alpha)))
    return np.argsort(log_alpha.mean(axis=1), kind="stable")[:count]
