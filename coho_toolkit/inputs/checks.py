"""Checks that the settings and the data fit each other."""

from collections.abc import Collection, Iterator

import numpy as np

from coho_toolkit.inputs import limits
from coho_toolkit.inputs.series import ages_at_return
from coho_toolkit.inputs.settings.base import for_unit, named_units
from coho_toolkit.inputs.settings.benchmarks import (
    Distribution,
    Habitat,
    SingleMethod,
    StateSpace,
    StockRecruit,
    parts_of,
)
from coho_toolkit.inputs.settings.features import Feature
from coho_toolkit.inputs.settings.projection import CorrelationMatrix, Projection
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.text import did_you_mean, fold, listed, spans


def mismatches(smu: Smu, settings: Settings, units: Collection[str], cus: Collection[str]) -> Iterator[str]:
    """Each fault as "key: cause. Cure." `units` and `cus` are all those in the file, before `cus` narrows them."""
    for key, name in named_units(settings):
        known = {*units, *cus} if key.endswith(".cus") else units
        if fold(name) not in map(fold, known):
            yield f'{key}: "{name}" is not in the data. {did_you_mean(name, sorted(known))}'
    analyses = (settings.rapid_status, settings.status.expert, settings.projection, settings.outlook, settings.harm)
    if not (settings.benchmarks or any(analyses)):
        yield "benchmarks: there is nothing to assess with. Add [benchmarks.NAME] with a method, or [rapid_status]."
    for name, benchmark in settings.benchmarks.items():
        for part in parts_of(benchmark):
            yield from (f"benchmarks.{name}{problem}" for problem in _benchmark(smu, part))
    yield from _expert_statuses(smu, settings, {*units, *cus})
    yield from _answer(settings)
    if settings.logistic and settings.logistic.years and not smu.spawners.within(settings.logistic.years).any():
        yield "logistic.years: the spawners have no year in this range. Change it or leave it out."
    for name, objective in (settings.harvest.objectives if settings.harvest else {}).items():
        yield from _lacking(f"harvest.objectives.{name}.each_cu", objective.each_cu, smu.spawners.names)
        if objective.subpopulations and (smu.subpopulations is None or settings.unit != "cu"):
            yield f'harvest.objectives.{name}: it needs spawners by sub-population, and unit = "cu". Or give it as numbers.'
    if settings.harm and settings.harm.trend_years and not smu.spawners.within(settings.harm.trend_years).any():
        yield "harm.trend_years: the spawners have no year in this range. Change it or leave it out."
    if settings.projection:
        yield from (f"projection{problem}" for problem in _projection(smu, settings, settings.projection))


def _benchmark(smu: Smu, method: SingleMethod) -> Iterator[str]:
    names = [unit.name for unit in smu.units_named(method.cus)]
    if isinstance(method, StockRecruit):
        fitted = [name for name in names if name in smu.broods]
        if smu.settings.recruits is None:
            yield ': a stock-recruit fit needs a brood table. Add [recruits] with file = "NAME.csv".'
        if len(fitted) > limits.FITTED_UNITS:
            yield f": one fit takes at most {limits.FITTED_UNITS} CUs. Narrow it with cus."
        if method.hierarchical and len(fitted) < 2:
            yield ".hierarchical: it pools the productivity of several CUs, and there is only one. Remove it."
        for key, value in method.capacity_prior or ():
            yield from _lacking(f".capacity_prior.{key}", value, fitted)
        yield from _covariates(smu, method, fitted)
        yield from _priors(smu, method, fitted)
    elif isinstance(method, StateSpace):
        yield from _state_space(smu, method, names)
    elif isinstance(method, Distribution):
        if smu.subpopulations is None:
            yield ": the distribution method needs sub-populations. Name that column as spawners.columns.subpopulation."
        elif smu.settings.unit == "subpopulation":
            yield ': the distribution method judges whole CUs. Remove unit = "subpopulation".'
    elif isinstance(method, Habitat):
        covered = [name for name in names if method.area_model or for_unit(method.srep, name)]
        yield from _lacking(".log_alpha.sd", method.log_alpha.sd, covered)
        yield from _lacking(".sigma", method.sigma, covered)
        if method.area_model:
            yield from _lacking(".area_model.log_sd", method.area_model.log_sd, covered)
            if not method.watershed_area and not any(site.watershed_area > 0 for site in smu.sites):
                yield ".area_model: there are no areas. Give watershed_area, or a [sites] file with that column."


def _state_space(smu: Smu, method: StateSpace, names: Collection[str]) -> Iterator[str]:
    if smu.settings.ages is None:
        yield ': a state-space model needs ages. Add [ages] with file = "NAME.csv", or age = 4 if all return at that age.'
    if np.isnan(smu.spawners.catch).all():
        yield ": a state-space model needs the catch of each year. Add a catch column to the spawners, with 0 for none."
    if method.covariates and smu.settings.recruits is None:
        yield '.covariates: they are read by brood year. Add [recruits] with file = "NAME.csv"; it needs no recruits.'
    yield from (f".priors.{problem}" for problem in method.priors.lacking(names))
    yield from _covariates(smu, method, [name for name in names if name in smu.broods])


def _priors(smu: Smu, method: StockRecruit, fitted: Collection[str]) -> Iterator[str]:
    yield from (f".priors.{fault}" for fault in method.priors.lacking(fitted))
    with_survival = method.survival and any(smu.broods[name].has_survival for name in fitted)
    for key in method.priors.keys_given("log_alpha") if with_survival and method.capacity_prior else ():
        if f"priors.{key}" in method.bounded_priors:
            yield f".priors.{key}: with survival it cannot have bounds beside capacity_prior. Use priors.smax instead."


def _covariates(smu: Smu, method: StockRecruit | StateSpace, fitted: Collection[str]) -> Iterator[str]:
    brood_years = method.brood_years if isinstance(method, StockRecruit) else None
    for name, covariate in method.covariates.items():
        yield from _lacking(f".covariates.{name}.reference", covariate.reference, fitted)
        for unit in fitted:
            broods = smu.broods[unit].between(*(brood_years or (None, None)))
            values = broods.covariates.get(covariate.column or name)
            if values is None:
                yield f".covariates.{name}: only a scenario names it. Name it in a benchmark of the file too."
                break
            if covariate.log and (values <= 0).any():
                years = spans(broods.years[values <= 0])
                yield f".covariates.{name}: it is not above zero for {unit} in {years}. Correct it, or remove log."


def _lacking(key: str, setting: object, names: Collection[str]) -> Iterator[str]:
    if isinstance(setting, dict) and (lacking := [name for name in names if for_unit(setting, name) is None]):
        yield f"{key}: it has no value for {listed(lacking)}. Add them."


def _expert_statuses(smu: Smu, settings: Settings, known: Collection[str]) -> Iterator[str]:
    seen = set()
    for entry in settings.status.expert:
        if fold(entry.cu) not in map(fold, known):
            yield f'status.expert: "{entry.cu}" is not in the data. {did_you_mean(entry.cu, sorted(known))}'
        if entry.year not in smu.spawners.years and not (settings.first_year or settings.last_year):
            yield f"status.expert: {entry.year} is outside the years of the spawners. Correct it or remove the entry."
        if (fold(entry.cu), entry.year) in seen:
            yield f"status.expert: {entry.cu} has two statuses in {entry.year}. Remove one."
        seen.add((fold(entry.cu), entry.year))


def _answer(settings: Settings) -> Iterator[str]:
    benchmark, method = settings.basis
    known = list(settings.benchmarks)
    if method == "projection" and settings.projection:
        known += [*settings.projection.averages, *settings.projection.draws]
    if benchmark is not None and benchmark not in known:
        yield f'answer.benchmark: there is no benchmark "{benchmark}". {did_you_mean(benchmark, known)}'
    if method == "benchmark":
        return
    table = {"rapid": "rapid_status", "logistic_bayes": "logistic"}.get(method, method)
    section = getattr(settings, table)
    if section is None:
        yield f'answer.method: "{method}" is not run. Add [{table}], or choose another method.'
    elif method != "rapid" and benchmark is None:
        yield f'answer.benchmark: the method "{method}" needs one. Name it.'
    elif method != "rapid" and settings.answer.probability not in section.probabilities:
        yield f"answer.probability: {settings.answer.probability:g} is not among {table}.probabilities. Add it there."


def _projection(smu: Smu, settings: Settings, projection: Projection) -> Iterator[str]:
    names = smu.spawners.names
    projected = {*settings.benchmarks, *projection.draws, *smu.draws}
    for average, weights in projection.averages.items():
        if average in projected:
            yield f".averages.{average}: a benchmark has this name. Give the average another."
        for name in weights.keys() - projected:
            yield f'.averages.{average}: "{name}" is not a benchmark. {did_you_mean(name, sorted(projected))}'
    for name in projection.draws.keys() & settings.benchmarks.keys():
        yield f".draws.{name}: a benchmark has this name. Give the draws another."
    for key in ("initial_spawners", "age_shares", "recruit_cap", "lower_benchmark"):
        yield from _lacking(f".{key}", getattr(projection, key), names)
    yield from _lacking(".exploitation.cv_cu", projection.exploitation.cv_cu, names)
    if isinstance(projection.correlation, CorrelationMatrix):
        yield from _lacking(".correlation.cus", dict.fromkeys(projection.correlation.cus, 0), names)
    has_rates = any((broods.exploitation >= 0).any() for broods in smu.broods.values())
    if projection.exploitation.mean is None and not has_rates and not _all_from_returns(settings):
        yield ".exploitation.mean: the data hold no exploitation rates. Give it, like exploitation.mean = 0.2."
    yield from _ages(smu, projection)


def _all_from_returns(settings: Settings) -> bool:
    """Whether every curve comes from a state-space model, which estimates exploitation rates and ages itself."""
    parts = [part for benchmark in settings.benchmarks.values() for part in parts_of(benchmark)]
    with_curves = {part.method for part in parts if Feature.CURVE in part.model}
    return with_curves == {"state_space"} and not (settings.projection and settings.projection.draws)


def _ages(smu: Smu, projection: Projection) -> Iterator[str]:
    observed = ages_at_return(smu.broods.values(), smu.spawners, smu.settings.generation)
    if _all_from_returns(smu.settings):
        observed = sorted({age for name, each in smu.ages.items() if name in smu.spawners.names for age in each.ages})
    ages = projection.ages or observed
    if projection.survival.lags is not None and len(projection.survival.lags) != len(ages):
        yield f".survival.lags: give one lag for each of the ages {listed(ages)}."
    if projection.age_shares is None:
        if ages != observed and len(ages) > 1:
            yield ".age_shares: the data hold no recruits at these ages. Give the share of each age."
        return
    for name in smu.spawners.names:
        shares = for_unit(projection.age_shares, name)
        if isinstance(shares, list) and (len(shares) != len(ages) or abs(sum(shares) - 1) > 0.02):
            yield f".age_shares: give {name} one share for each of the ages {listed(ages)}, adding up to 1."
