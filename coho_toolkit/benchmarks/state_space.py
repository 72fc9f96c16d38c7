"""Benchmarks from a state-space model of each unit's spawners, catch and ages."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from coho_toolkit.benchmarks.of_curves import benchmark_of, with_references
from coho_toolkit.benchmarks.types import Findings, UnitBenchmark, no_benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.engines.stan import FitError, fit_failed
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.state_space import StateSpace
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment import ricker
from coho_toolkit.recruitment.population import Recruitment
from coho_toolkit.recruitment.state_space.effects import lacking
from coho_toolkit.recruitment.state_space.estimated import with_ages
from coho_toolkit.recruitment.state_space.posterior import Posterior, in_period, reference_period
from coho_toolkit.recruitment.state_space.returns import cautions, rare_ages, returns_of
from coho_toolkit.recruitment.state_space.sampling import Sample, UnitModel, sample_each
from coho_toolkit.verdicts import Diagnostic, Interval

_LARGE_CORRECTION = 0.25  # the share by which it raises Smsy


def state_space(
    smu: Smu, units: Sequence[Unit], settings: StateSpace, context: Context, seed_of: Callable[[str], int]
) -> Findings:
    """Each unit is fitted alone, with a seed of its own, so its result does not depend on the others."""
    found, models = Findings(), []
    for unit in units:
        try:
            models.append(_model(smu, unit, settings, seed_of(unit.name)))
        except CannotError as error:
            found.units[unit.name] = no_benchmark(settings.estimator, error.reason)
    for model, sample in zip(models, sample_each(models, context), strict=True):
        name = model.returns.name
        if isinstance(sample, FitError):
            found.units[name] = no_benchmark(settings.estimator, fit_failed(sample))
            continue
        posterior = Posterior(model, sample.draws.pooled())
        found.recruitment[name] = recruitment = posterior.recruitment()
        found.abundance[name] = posterior.abundance(smu.spawners.years)
        found.broods[name] = with_ages(posterior.brood_table(), smu.ages[name].ages)
        found.units[name] = _benchmark(posterior, recruitment, sample, context.interval)
        found.diagnostics.extend(_of_unit(check, name) for check in sample.diagnostics)
        found.described[name] = _described(model, sample)
    return found


def _of_unit(check: Diagnostic, name: str) -> Diagnostic:
    note = check.note and say("state_space.of_unit", "{unit}: {note}", unit=name, note=check.note)
    return check._replace(cu=name, note=note)


def _model(smu: Smu, unit: Unit, settings: StateSpace, seed: int) -> UnitModel:
    returns = returns_of(smu.spawners, unit, smu.ages.get(unit.name))
    if settings.walks and not in_period(returns, settings.productivity_years).size:
        raise CannotError(say("fit.no_reference_brood", "No usable brood lies in productivity_years."))
    return UnitModel.of(returns, settings, seed, smu.broods.get(unit.name))


def _benchmark(posterior: Posterior, recruitment: Recruitment, sample: Sample, interval: Interval) -> UnitBenchmark:
    model = posterior.model
    warning = distrust(sample.diagnostics)
    benchmark = benchmark_of(recruitment, model.settings.estimator, [], warning, posterior.other_parameters(), interval)
    if model.effects:
        benchmark = with_references(benchmark, model.returns.name, model.effects.design)
    notes = [*cautions(model.returns), lacking(model.effects, model.coordinates), _if_correction_is_large(posterior)]
    return benchmark.with_note(sentences(rare_ages(model.returns) if warning else None, *notes))


def _if_correction_is_large(posterior: Posterior) -> Message | None:
    """Strong autocorrelation puts the mean curve far above the median one."""
    curves = posterior.curves
    of_mean, of_median = (
        np.median(np.nan_to_num(ricker.smsy(log_alpha, curves.beta)))
        for log_alpha in (curves.log_alpha, curves.log_alpha - posterior.correction)
    )
    if not of_median or of_mean <= (1 + _LARGE_CORRECTION) * of_median:
        return None
    return say(
        "state_space.large_correction",
        "The bias correction raises Smsy by {rise:.0%}. Set bias_correction = false for the median curve.",
        rise=of_mean / of_median - 1,
    )


def _described(model: UnitModel, sample: Sample) -> dict[str, Any]:
    """What the fit took from the data, for run.json."""
    returns, settings = model.returns, model.settings
    references = {}
    if model.effects:
        references = {
            f"reference_of_{each}": model.effects.design.reference(returns.name, each) for each in settings.covariates
        }
    return {
        "years": returns.years[[0, -1]].tolist(),
        "ages": list(returns.ages),
        "broods": len(returns.brood_years),
        "productivity_years": reference_period(returns, settings.productivity_years) if settings.walks else None,
        "adapt_delta": sample.adapt_delta,
        "thinning": sample.thinning,
        **references,
    }
