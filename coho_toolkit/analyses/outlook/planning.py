"""Turns one scenario's settings and its benchmark into a Plan, estimating whatever was not given."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from coho_toolkit.analyses.outlook import productivity
from coho_toolkit.analyses.outlook.levels import Scale, curves_of, rapid_zones
from coho_toolkit.analyses.outlook.maturity import chosen_ages_by_draw
from coho_toolkit.analyses.outlook.measures import Row, rows_of
from coho_toolkit.analyses.outlook.start import Start, chosen_start
from coho_toolkit.analyses.outlook.state import Errors, Stocks, Strategy, Trials
from coho_toolkit.analyses.outlook.strategies import strategy_of
from coho_toolkit.analyses.outlook.units import middle, stacked
from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.covariates import Covariate
from coho_toolkit.inputs.settings.outlook import Level, Outlook
from coho_toolkit.inputs.settings.smu import RapidStatus
from coho_toolkit.messages import joined, say
from coho_toolkit.recruitment.curves import Curves, Form
from coho_toolkit.simulation.caps import recruit_caps
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.simulation.correlation import correlation_root
from coho_toolkit.simulation.outcomes import beta_table
from coho_toolkit.simulation.parameters import bias_corrections, chosen_curves, replacement_points
from coho_toolkit.simulation.residuals import residual_process
from coho_toolkit.simulation.step import MOST_FISH, shapes_of
from coho_toolkit.simulation.survival import survival_lags, survival_table

_LONGEST_MEMORY = 60  # steps, after which a residual has no say


@dataclass(frozen=True)
class Sources:
    """What a scenario is planned from, besides its settings."""

    benchmark: Benchmark
    scored_by: Benchmark
    last_year: int
    lrp: float | None = None  # in total spawners, where the SMU is not judged by its CUs
    rapid: RapidStatus = field(default_factory=RapidStatus)
    covariates: Mapping[str, Covariate] = field(default_factory=dict)
    states: Mapping[str, Mapping[str, FloatArray]] = field(
        default_factory=dict
    )  # further columns of own draws, by unit


@dataclass(frozen=True)
class Scores:
    """Levels as (draw, unit), from the draws that score the trials. NaN where there is none."""

    lower: FloatArray  # the top of the red zone
    upper: FloatArray  # the top of the amber zone
    target: FloatArray
    of_measures: Mapping[str, FloatArray]  # these have the SMU's after the units'
    lrp: float | None
    are_of_simulated_draw: bool  # and not of a draw from the whole sample

    @cached_property
    def existing(self) -> BoolArray:
        """Which units have a lower benchmark, an upper one and a target, as (3, unit)."""
        return np.asarray(np.isfinite([self.lower, self.upper, self.target]).any(axis=1))


@dataclass(frozen=True)
class Plan:
    """Everything that a worker needs to run any of a scenario's trials."""

    settings: Outlook
    names: list[str]
    years: IntArray  # the projected ones
    stocks: Stocks
    errors: Errors
    draws: Trials  # what is the same in all draws has one row
    draw_count: int
    tail: IntArray | None  # the draws that are simulated, where those are not all
    strategies: Mapping[str, Strategy]
    scores: Scores
    rows: list[Row]
    quantiles: list[float]
    seed: int


def plan_outlook(choices: Choices[Outlook], sources: Sources, quantiles: list[float], seed: int) -> Plan:
    population, settings = choices.population, choices.settings
    step = population.spawners.step
    years = np.arange(sources.last_year + step, sources.last_year + settings.years + 1, step)
    productivity.require_known_covariates(choices)
    by_unit = {name: _productivity(choices, name, sources) for name in choices.names}
    productivity.warn_if_not_recent(choices, by_unit)
    periods = {name: each.recent_years for name, each in by_unit.items() if each.recent_years}
    choices = productivity.with_recent_survival(choices, list(periods.values()))
    stocks, draws, curves = _stocks(choices, sources, by_unit, len(years))
    choices.resolved.update(first_year=int(years[0]), draws=len(draws.beta), recent_years=periods or None)
    return Plan(
        settings=settings,
        names=choices.names,
        years=years,
        stocks=stocks,
        errors=_errors(choices),
        draws=Trials._make(each[:1] if (each == each[:1]).all() else each for each in draws),
        draw_count=len(draws.beta),
        tail=productivity.lowest_draws(curves.log_alpha, settings.tail) if settings.tail < 1 else None,
        strategies={name: strategy_of(choices, name, years) for name in settings.rules},
        scores=_scores(choices, sources, curves),
        rows=list(rows_of(settings.measures, choices.names, years)),
        quantiles=quantiles,
        seed=seed,
    )


def _productivity(choices: Choices[Outlook], name: str, sources: Sources) -> productivity.Productivity:
    found = productivity.productivity_of(choices, name, sources.benchmark, sources.covariates, sources.last_year)
    if for_unit(choices.settings.initial_spawners, name):
        return found._replace(last_brood=None)
    if (given := _state(choices, sources, name, "last_residual")) is None:
        return found
    youngest = min(choices.settings.ages or choices.population.ages)
    return found._replace(last_residual=given, last_brood=found.last_brood or sources.last_year - youngest)


def _state(choices: Choices[Outlook], sources: Sources, name: str, column: str) -> FloatArray | None:
    values = sources.states.get(name, {}).get(column)
    return middle(values) if values is not None and choices.settings.parameters == "point" else values


def _stocks(
    choices: Choices[Outlook], sources: Sources, by_unit: Mapping[str, productivity.Productivity], years: int
) -> tuple[Stocks, Trials, Curves]:
    """What the trials share, what each takes from its draw, and the scenario's curves as (draw, unit)."""
    population, settings = choices.population, choices.settings
    step, generation = population.spawners.step, population.counts_in_generation()
    fitted, forms = chosen_curves(choices)
    count = len(fitted.beta)
    change = stacked({name: each.change for name, each in by_unit.items()}, count)
    curves = replace(fitted, log_alpha=fitted.log_alpha + change)
    choices.record("productivity_change", np.median(change, axis=0))

    ages = chosen_ages_by_draw(choices, count)
    history = max(max(ages.ages) // step, generation - 1)
    observed_years = sources.last_year - step * np.arange(history)[::-1]
    start = _with_last_spawners(
        chosen_start(choices, observed_years, ages.ages, ages.mean_shares, count), choices, sources
    )
    residuals = residual_process(choices, curves)
    last_broods = np.array([each.last_brood or 0 for each in by_unit.values()])
    last_steps = (last_broods - sources.last_year) // step - 1
    remembered = last_steps[(last_steps >= -_LONGEST_MEMORY) & residuals.phi.any(axis=0)]
    log_survival, _ = survival_table(choices, curves)
    age_pattern = ages.patterns(can_share=settings.shared_age_deviations and not log_survival.size)
    _, first_of_pattern = np.unique(age_pattern, return_index=True)
    stocks = Stocks(
        years=years,
        history=history,
        lead_in=int(max(history, -remembered.min(initial=0))),
        generation=generation,
        shapes=shapes_of(forms),
        ages=np.array(ages.ages, dtype=np.int64) // step,
        shared_age_deviations=settings.shared_age_deviations,
        age_pattern=age_pattern,
        has_recruits=start.has_recruits,
        spawner_sd=start.spawner_sd,
        last_residual_step=last_steps.astype(np.int64),
        correlation_root=_correlation_root(choices, residuals.innovation_sd),
        log_survival=log_survival,
        survival_lags=survival_lags(choices, ages.ages),
        shared_survival=settings.survival.shared,
        extinction_threshold=float(settings.extinction_threshold),
    )
    correction = bias_corrections(choices, forms) * curves.variance / 2
    draws = Trials(
        log_alpha=curves.log_alpha - correction - curves.gamma * curves.reference_log_survival,
        beta=curves.beta,
        gamma=curves.gamma,
        phi=residuals.phi,
        innovation_sd=residuals.innovation_sd,
        last_residual=stacked({name: each.last_residual for name, each in by_unit.items()}, count),
        recruit_cap=_recruit_caps(choices, fitted, forms),
        age_weights=ages.weights.take(first_of_pattern, axis=1),
        age_sd=ages.sd.take(first_of_pattern, axis=1),
        spawners=start.spawners,
        returns_due=start.returns_due,
    )
    return stocks, draws, curves


def _with_last_spawners(start: Start, choices: Choices[Outlook], sources: Sources) -> Start:
    """A user's own draws may hold the spawners of the last observed year."""
    for unit, name in enumerate(choices.names):
        given = _state(choices, sources, name, "last_spawners")
        if given is not None and not for_unit(choices.settings.initial_spawners, name):
            start.spawners[:, unit, -1], start.spawner_sd[unit, -1] = given, 0.0
    return start


def _recruit_caps(choices: Choices[Outlook], curves: Curves, forms: list[Form]) -> FloatArray:
    srep = replacement_points(curves, forms) if choices.settings.recruit_cap == "srep" else curves.beta
    caps = recruit_caps(choices, srep, default="none")
    return np.array(np.broadcast_to(np.minimum(caps, MOST_FISH), curves.beta.shape))


def _correlation_root(choices: Choices[Outlook], innovation_sd: FloatArray) -> FloatArray:
    """By default that of the log residuals, or else of the spawners, or else none."""
    settings = choices.settings
    if settings.correlation is not None:
        return correlation_root(choices)
    if len(choices.names) > 1 and innovation_sd.any():
        for source in ("log_residuals", "spawners"):
            try:
                root = correlation_root(replace(choices, settings=settings.model_copy(update={"correlation": source})))
            except CannotError:
                continue
            choices.resolved["correlation"]["of"] = source
            return root
        choices.warnings.append(
            joined(
                say("outlook.independent", "The data give no correlation among the CUs, so they vary independently."),
                say("outlook.independent_cure", "That narrows the spread of the total. Give outlook.correlation."),
            )
        )
    return np.eye(len(choices.names))


def _errors(choices: Choices[Outlook]) -> Errors:
    settings = choices.settings
    return Errors(
        forecast_sd=float(settings.forecast_sd),
        outcome_cv=float(settings.outcome_cv),
        multiplier_sd=choices.by_unit(settings.cu_multiplier_sd, otherwise=0.0),
        beta_table=beta_table(settings.outcome_sd) if settings.outcome_sd else np.empty((0, 0)),
    )


def _scores(choices: Choices[Outlook], sources: Sources, curves: Curves) -> Scores:
    settings, population = choices.settings, choices.population
    at_point = "point" in (settings.scoring, settings.parameters)
    by_unit: dict[str, Any] = {name: curves_of(sources.scored_by, name, at_point) for name in choices.names}
    if settings.scoring == "scenario":
        forms = [population.recruitment[name].point.form for name in choices.names]
        by_unit = {name: replace(curves[:, unit], form=forms[unit]) for unit, name in enumerate(choices.names)}
    scale = Scale.of(sources.scored_by, by_unit)

    def with_total(level: Level) -> FloatArray:
        """One number stands for the total too; any other level is summed."""
        own = scale.by_draw(level)
        return np.column_stack([own, own[:, 0] if isinstance(level, int | float) else own.sum(axis=1)])

    lower, upper = scale.by_draw("lower_benchmark"), scale.by_draw("upper_benchmark")
    if settings.zones == "rapid":
        lower, upper = rapid_zones(lower, upper, choices.by_unit(sources.rapid.absolute_abundance, otherwise=1.0) > 0)
    return Scores(
        lower=lower,
        upper=upper,
        target=scale.by_draw(settings.rebuilding.target),
        of_measures={
            name: with_total(each.level) for name, each in settings.measures.items() if each.level is not None
        },
        lrp=sources.lrp,
        are_of_simulated_draw=settings.scoring == "scenario",
    )
