"""Benchmarks from a stock-recruit fit (Res. Doc. 2023/010, section 3.3.1)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from coho_toolkit.benchmarks.of_curves import PARAMETERS, benchmark_of, quantities, with_references
from coho_toolkit.benchmarks.types import Estimate, Findings, no_benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.engines.mode import Mode
from coho_toolkit.engines.stan import FitError, fit_failed
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.benchmarks import StockRecruit
from coho_toolkit.inputs.settings.stock_recruit import CapacityPrior
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment.covariates import PREFIX
from coho_toolkit.recruitment.data import FitData, usable_broods
from coho_toolkit.recruitment.fit import Fit, Posterior, curves_at, fit_mode, fit_posterior
from coho_toolkit.recruitment.regimes import if_not_distinct
from coho_toolkit.verdicts import Diagnostic, Interval

_BELOW_ZERO = say(
    "fit.limit_below_zero",
    "The lower limit is below zero, so the normal approximation is poor; prefer the posterior's limits.",
)
_NO_SREP = say("fit.no_srep", "The fit without a prior has no Srep to multiply. Give capacity_prior.mean.")


def stock_recruit(
    broods: Mapping[str, Broods], names: Sequence[str], settings: StockRecruit, context: Context, seed: int | None
) -> Findings:
    """Fit the named units together. With no seed the posterior is not drawn."""
    usable: dict[str, Broods] = {}
    reasons: dict[str, Message] = {}
    for name in names:
        try:
            usable[name] = usable_broods(broods.get(name), settings)
        except CannotError as error:
            reasons[name] = error.reason
    data, found = FitData(usable, settings), Findings()
    try:
        if settings.capacity_prior and data.broods:
            data = _with_capacity_prior(data, settings.capacity_prior, seed, context)
            reasons.update({name: _NO_SREP for name in usable if name not in data.broods})
        if data.broods:
            found = _findings(*_fit(data, seed, context), context.interval)
    except FitError as error:
        reasons.update(dict.fromkeys(data.broods, fit_failed(error)))
    found.units.update({name: no_benchmark(settings.estimator, reason) for name, reason in reasons.items()})
    return found


def _findings(fit: Fit, diagnostics: list[Diagnostic], interval: Interval) -> Findings:
    data, recruitment = fit.data, fit.recruitment()
    at_mode = list(_mode_rows(data, fit.mode, interval)) if fit.mode else [[]] * len(data.names)
    units = {}
    for (name, own), rows in zip(recruitment.items(), at_mode, strict=True):
        benchmark = benchmark_of(own, data.settings.estimator, rows, distrust(diagnostics), own.more_draws, interval)
        units[name] = with_references(benchmark, name, data.design).with_note(if_not_distinct(own, interval))
    return Findings(units, recruitment, [fit], diagnostics)


def _fit(data: FitData, seed: int | None, context: Context) -> tuple[Fit, list[Diagnostic]]:
    mode = _mode(data, context)
    if mode is None:
        sampled = fit_posterior(data, seed or 0, context)
        return Fit(data, sampled.curves.at_means(), None, sampled), sampled.diagnostics
    posterior, diagnostics = (None, []) if seed is None else _posterior(data, seed, context)
    return Fit(data, curves_at(data, mode.point()), mode, posterior), diagnostics


def _mode(data: FitData, context: Context) -> Mode | None:
    """None where the model has none, or where these data give none and the posterior is the estimator anyway."""
    try:
        return fit_mode(data, context) if data.settings.has_mode else None
    except FitError:
        if data.settings.estimator == "mle":
            raise
        return None


def _with_capacity_prior(data: FitData, prior: CapacityPrior, seed: int | None, context: Context) -> FitData:
    """The data with each unit's prior on Srep, and without the units for which there is none."""
    if prior.mean is not None:
        means = [for_unit(prior.mean, name) or np.nan for name in data.names]
    else:
        base = replace(data, settings=data.settings.model_copy(update={"depensation": 0.0}))
        plain, _ = _fit(base, None if base.settings.has_mode else seed, context)
        sreps = plain.point.reference_points()["srep"]
        means = [
            (for_unit(prior.multiple, name) or np.nan) * srep for name, srep in zip(data.names, sreps, strict=True)
        ]
    priors = {
        name: (mean, for_unit(prior.sd, name) or mean * (for_unit(prior.cv, name) or np.nan))
        for name, mean in zip(data.names, means, strict=True)
        if not np.isnan(mean)
    }
    return replace(data, broods={name: data.broods[name] for name in priors}, capacity_prior=priors)


def _posterior(data: FitData, seed: int, context: Context) -> tuple[Posterior | None, list[Diagnostic]]:
    try:
        posterior = fit_posterior(data, seed, context)
    except FitError as error:
        note = say("fit.sampling_failed", "Sampling failed: {cause}.", cause=error.args[0])
        return None, [Diagnostic("max_rhat", np.nan, False, note)]
    return posterior, posterior.diagnostics


def _mode_rows(data: FitData, mode: Mode, interval: Interval) -> Iterator[list[Estimate]]:
    """For each unit, the estimates at the mode with delta-method limits."""
    curves = curves_at(data, mode.point())
    values = quantities(curves, data.with_survival)
    errors = mode.standard_errors(
        lambda point: np.stack(list(quantities(curves_at(data, point), data.with_survival).values()), axis=1)
    )
    for unit in range(len(data.broods)):
        rows = []
        for (quantity, estimates), se in zip(values.items(), errors[:, unit].tolist(), strict=True):
            estimate = float(estimates[unit])
            lower, upper = estimate - interval.z * se, estimate + interval.z * se
            note = None
            if np.isnan(estimate):
                note = curves[unit].why_undefined()
            elif lower < 0 and quantity not in PARAMETERS and not quantity.startswith(PREFIX):
                note = _BELOW_ZERO
            rows.append(Estimate(quantity, "mle", estimate, lower, upper, note, se))
        yield rows
