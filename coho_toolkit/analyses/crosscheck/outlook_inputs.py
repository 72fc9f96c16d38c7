"""A benchmark's fit and the settings of an outlook, as r/outlook.R takes them. Nothing here comes from the planner."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray, evenly
from coho_toolkit.benchmarks.types import Benchmark, Thresholds
from coho_toolkit.inputs.outlook import last_observed_year
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.outlook import NO_FISHING, Outlook, Rule
from coho_toolkit.inputs.settings.projection import CorrelationMatrix
from coho_toolkit.inputs.settings.smu import RapidStatus
from coho_toolkit.recruitment.population import Population
from coho_toolkit.status.tree import CRITICAL_ABUNDANCE
from coho_toolkit.text import fold

_NO_GOAL = 1e300  # JSON has no infinity
_AS_THEY_ARE = {
    *("years", "productivity", "recent_years", "recent_statistic", "forecast_sd", "outcome_cv", "outcome_sd"),
    *("extinction_threshold", "shared_age_deviations", "correlation_scale"),
}


def not_in_r(benchmark: Benchmark, settings: Outlook) -> Iterator[str]:
    """The settings that the R loop lacks."""
    population = benchmark.population
    usual = Outlook()
    for key in ("tail", "covariates", "scoring", "initial_spawners", "parameters", "sigma_is"):
        if getattr(settings, key) != getattr(usual, key):
            yield key
    if settings.recruit_cap in ("observed", "srep"):
        yield "recruit_cap"
    if settings.survival.lags or not settings.survival.shared:
        yield "survival"
    if population.abundance and (settings.ages or settings.age_shares or settings.age_tau):
        yield "ages"
    is_estimated = settings.correlation in (None, "log_residuals") and len(population.fitted()) == len(population.names)
    if len(population.names) > 1 and not is_estimated and isinstance(settings.correlation, str | None):
        yield "correlation"


def settings_for_r(population: Population, settings: Outlook, lrp: float | None) -> dict[str, Any]:
    is_given = "autocorrelation" in settings.model_fields_set
    return {
        **settings.model_dump(include=_AS_THEY_ARE),
        "autocorrelation": settings.autocorrelation if is_given else None,
        "correlation": _correlation(population.names, settings),
        "survival": settings.survival.model_dump(exclude={"lags", "shared"}),
        "ages": settings.ages or population.ages,
        "data_ages": population.ages,
        "generation": population.generation,
        "window": population.counts_in_generation(),
        "step": population.spawners.step,
        "last_year": last_observed_year(population.spawners),
        "lrp": lrp,
    }


def _correlation(names: list[str], settings: Outlook) -> FloatArray | None:
    given = settings.correlation
    if isinstance(given, CorrelationMatrix):
        order = [list(map(fold, given.cus)).index(fold(name)) for name in names]
        return np.asarray(np.array(given.matrix)[np.ix_(order, order)] * settings.correlation_scale)
    if isinstance(given, float | int):
        return np.full((len(names), len(names)), given * settings.correlation_scale)
    return np.ones((1, 1)) if len(names) == 1 else None


def rule_for_r(rule: Rule, settings: Outlook, names: list[str]) -> dict[str, Any]:
    multiplier = settings.cu_multiplier if rule.cu_multiplier is None else rule.cu_multiplier
    watched = [fold(name) for name in rule.watch or names]
    earlier = settings.rules[rule.before or NO_FISHING]
    return {
        **rule.model_dump(include={"rate", "cap", "incidental", "interpolate"}),
        "goal": _NO_GOAL if rule.goal is None else rule.goal,
        "table": np.array(rule.table) if rule.table else None,
        "watch": [place for place, name in enumerate(names, 1) if fold(name) in watched],
        "cu_multiplier": [_or(for_unit(multiplier, name), 1.0) for name in names],
        "from": rule.first_year,
        "before": None if rule.first_year is None else rule_for_r(earlier, settings, names),
    }


def _or(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value


def cus_for_r(
    benchmark: Benchmark, scored_by: Benchmark, settings: Outlook, rapid: RapidStatus, trials: int
) -> dict[str, Any]:
    """CUs go as numbers: their names never reach R."""
    population = benchmark.population
    most = max(each.draws.beta.size for each in population.recruitment.values() if each.draws is not None)
    periods = {name: each for fit in benchmark.fits for name, each in fit.data.describe().items()} | {
        **benchmark.described
    }
    found = {}
    for place, name in enumerate(population.names, 1):
        is_absolute = settings.zones == "rapid" and for_unit(rapid.absolute_abundance, name) is not False
        cap = None if isinstance(settings.recruit_cap, str) else for_unit(settings.recruit_cap, name)
        found[f"cu{place}"] = {
            **_of_the_model(population, name, evenly(most, trials), settings, periods.get(name, {})),
            "lower": _lower_benchmarks(scored_by, name, trials),
            "fewest": CRITICAL_ABUNDANCE * is_absolute,
            "recruit_cap": _or(cap, _NO_GOAL),
            "shift": _or(for_unit(settings.productivity_shift, name), 0.0),
            "multiplier_sd": _or(for_unit(settings.cu_multiplier_sd, name), 0.0),
            "age_shares": for_unit(settings.age_shares, name),
            "age_tau": for_unit(settings.age_tau, name),
        }
    return found


def _lower_benchmarks(benchmark: Benchmark, name: str, trials: int) -> FloatArray:
    by_unit = benchmark.population.recruitment
    if name in by_unit and (draws := by_unit[name].draws) is not None:
        most = max(each.draws.beta.size for each in by_unit.values() if each.draws is not None)
        return draws[evenly(most, trials) % draws.beta.size].lower_benchmark()
    unit = benchmark.units[name]
    if unit.curves is not None:
        return unit.curves[evenly(unit.curves.beta.size, trials)].lower_benchmark()
    return np.full(trials, np.atleast_1d(unit.rule.lower)[-1] if isinstance(unit.rule, Thresholds) else np.nan)


def _of_the_model(
    population: Population, name: str, places: IntArray, settings: Outlook, described: Mapping[str, Any]
) -> dict[str, Any]:
    recruitment, series = population.recruitment[name], population.spawners
    assert recruitment.draws is not None
    rows = places % recruitment.draws.beta.size
    draws, maturity, ages = recruitment.draws[rows], recruitment.maturity, settings.ages or population.ages
    on_line = population.unit(name).spawns_in(series.years)
    return {
        **{key: getattr(draws, key) for key in ("log_alpha", "beta", "sigma", "gamma", "reference_log_survival")},
        "phi": np.zeros(len(rows)) if draws.phi is None else draws.phi,
        "coefficients": np.column_stack(list(draws.coefficients.values())) if draws.coefficients else None,
        "curve": draws.form.curve,
        "deriso_shape": draws.form.deriso_shape,
        "depensation": draws.form.depensation,
        "bias_corrected": draws.form.bias_corrected and settings.bias_correction,
        "count_years": series.years[on_line],
        "counts": _picked(population.spawner_draws(name), rows)[:, on_line],
        "count_cv": series.spawners_cv[on_line, series.column(name)] * (name not in population.abundance),
        "broods": _table(population.broods[name], ages) if name in population.broods else None,
        "fit": _fit(population, name, rows, ages, described),
        "maturity": maturity
        and {
            "shares": _at_ages(maturity.shares[rows], maturity.ages, ages),
            "concentration": np.minimum(maturity.concentration[rows], 1e9),
        },
    }


def _picked(values: FloatArray, rows: IntArray) -> FloatArray:
    return values[rows] if len(values) > 1 else values


def _at_ages(shares: FloatArray, own: tuple[int, ...], ages: list[int]) -> FloatArray:
    return np.asarray(shares @ np.equal.outer(own, ages))


def _table(broods: Broods, ages: list[int]) -> dict[str, Any]:
    return {
        "years": broods.years,
        "recruits": broods.recruits,
        "age_shares": broods.age_shares if list(broods.ages) == ages else None,
        "survival": broods.survival if broods.has_survival else None,
    }


def _fit(
    population: Population, name: str, rows: IntArray, ages: list[int], described: Mapping[str, Any]
) -> dict[str, Any] | None:
    """The fitted broods. For a curve that was given, those of the brood table stand in."""
    own = population.recruitment[name]
    if own.fitted is None:
        if name not in population.broods or own.point.gamma.any():
            return None
        table = population.broods[name].select(population.broods[name].usable(with_survival=False))
        return {"years": table.years, "spawners": table.spawners[None], "recruits": table.recruits[None]}
    fitted, broods = own.fitted, own.fitted.broods
    by_age = None
    if fitted.age_shares is not None:
        latest = list(enumerate(broods.years))[-max(*ages, population.generation) :]
        by_age = {f"in{year}": _at_ages(fitted.age_shares[rows, at], broods.ages, ages) for at, year in latest}
    return {
        "years": broods.years,
        "spawners": _picked(fitted.spawners, rows),
        "recruits": _picked(fitted.recruits, rows),
        "productivity": None if fitted.productivity is None else fitted.productivity[rows],
        "productivity_years": described.get("productivity_years"),
        "covariates": np.column_stack(list(fitted.covariates.values())) if fitted.covariates else None,
        "survival": broods.survival if fitted.log_relative_survival.size else None,
        "age_shares": broods.age_shares,
        "drawn_shares": by_age,
    }
