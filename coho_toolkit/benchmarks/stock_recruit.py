"""Benchmarks from a stock-recruit fit (Res. Doc. 2023/010, section 3.3.1)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.types import (
    Benchmark,
    Dynamics,
    Estimate,
    Fit,
    UnitBenchmark,
    from_estimates,
    no_benchmark,
    summarise,
)
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.engines.mode import Mode
from coho_toolkit.engines.stan import FitError
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.benchmarks import StockRecruit
from coho_toolkit.inputs.settings.stock_recruit import CapacityPrior
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.data import FitData, usable_broods
from coho_toolkit.recruitment.fit import Posterior, curves_at, fit_mode, fit_posterior
from coho_toolkit.text import sentences
from coho_toolkit.verdicts import Z95, Diagnostic

SHORT_SERIES = 10
_PARAMETERS = ("log_alpha", "beta", "sigma", "gamma", "phi")
_BELOW_ZERO = "The lower limit is below zero, so the normal approximation is poor; prefer the posterior's limits."


def stock_recruit(
    broods: Mapping[str, Broods], names: Sequence[str], settings: StockRecruit, context: Context, seed: int | None
) -> Benchmark:
    """Fit the named units together. With no seed the posterior is not drawn."""
    checked = {name: usable_broods(broods.get(name), settings) for name in names}
    reasons = {name: each for name, each in checked.items() if isinstance(each, str)}
    data = FitData({name: each for name, each in checked.items() if not isinstance(each, str)}, settings)
    fit = None
    diagnostics: list[Diagnostic] = []
    try:
        if settings.capacity_prior and data.broods:
            data = _with_capacity_prior(data, settings.capacity_prior, seed, context, reasons)
        if data.broods:
            fit, diagnostics = _fit(data, seed, context)
    except FitError as error:
        reasons.update(dict.fromkeys(data.broods, f"The fit failed: {error}."))
    units = {name: no_benchmark(settings.estimator, reason) for name, reason in reasons.items()}
    if fit is None:
        return Benchmark(units)
    at_mode = list(_mode_rows(data, fit.mode)) if fit.mode else [[]] * len(data.names)
    for index, name in enumerate(data.names):
        units[name] = _unit_benchmark(fit, index, at_mode[index], distrust(diagnostics))
    return Benchmark(units, [fit], diagnostics)


def _fit(data: FitData, seed: int | None, context: Context) -> tuple[Fit, list[Diagnostic]]:
    if not data.settings.has_mode:
        sampled = fit_posterior(data, seed or 0, context)
        return Fit(data, sampled.mean, None, sampled), sampled.diagnostics
    mode = fit_mode(data, context)
    posterior, diagnostics = (None, []) if seed is None else _posterior(data, seed, context)
    return Fit(data, curves_at(data, mode.point()), mode, posterior), diagnostics


def _with_capacity_prior(
    data: FitData, prior: CapacityPrior, seed: int | None, context: Context, reasons: dict[str, str]
) -> FitData:
    if prior.mean is not None:
        means = [for_unit(prior.mean, name) or np.nan for name in data.names]
    else:
        base = replace(data, settings=data.settings.model_copy(update={"depensation": 0.0}))
        plain = _fit(base, None if base.settings.has_mode else seed, context)[0].point.reference_points()["srep"]
        means = [
            (for_unit(prior.multiple, name) or np.nan) * srep for name, srep in zip(data.names, plain, strict=True)
        ]
    priors = {}
    for name, mean in zip(data.names, means, strict=True):
        if np.isnan(mean):
            reasons[name] = "The fit without a prior has no Srep to multiply. Give capacity_prior.mean."
        else:
            priors[name] = (mean, for_unit(prior.sd, name) or mean * (for_unit(prior.cv, name) or np.nan))
    return replace(data, broods={name: data.broods[name] for name in priors}, capacity_prior=priors)


def _posterior(data: FitData, seed: int, context: Context) -> tuple[Posterior | None, list[Diagnostic]]:
    try:
        posterior = fit_posterior(data, seed, context)
    except FitError as error:
        return None, [Diagnostic("max_rhat", np.nan, False, f"Sampling failed: {error}.")]
    return posterior, posterior.diagnostics


def _quantities(data: FitData, curves: Curves) -> dict[str, FloatArray]:
    settings = data.settings
    used = {
        "gamma": data.with_survival,
        "phi": curves.phi is not None,
        "smax": "smax" in (*settings.lower, *settings.upper),
    }
    found = {**curves.benchmarks(curves.reference_points()), **{name: getattr(curves, name) for name in _PARAMETERS}}
    return {name: values for name, values in found.items() if used.get(name, True)}


def _mode_rows(data: FitData, mode: Mode) -> Iterator[list[Estimate]]:
    """For each unit, the estimates at the mode with delta-method limits."""
    curves = curves_at(data, mode.point())
    values = _quantities(data, curves)
    errors = mode.standard_errors(
        lambda point: np.stack(list(_quantities(data, curves_at(data, point)).values()), axis=1)
    )
    for unit in range(len(data.broods)):
        rows = []
        for (quantity, estimates), se in zip(values.items(), errors[:, unit].tolist(), strict=True):
            estimate = float(estimates[unit])
            lower, upper = estimate - Z95 * se, estimate + Z95 * se
            note = _BELOW_ZERO if lower < 0 and quantity not in _PARAMETERS else None
            note = curves[unit].why_undefined() if np.isnan(estimate) else note
            rows.append(Estimate(quantity, "mle", estimate, lower, upper, note, se))
        yield rows


def _unit_benchmark(fit: Fit, unit: int, rows: list[Estimate], warning: str | None) -> UnitBenchmark:
    settings, point = fit.data.settings, fit.point[unit]
    count = int((fit.data.unit == unit).sum())
    note = f"It rests on only {count} broods." if count < SHORT_SERIES else None
    if fit.posterior is None:
        if settings.estimator != "mle":
            return no_benchmark(settings.estimator, warning or "No posterior was drawn.")
        return from_estimates(rows, "mle", note, dynamics=Dynamics(point, None))
    draws = fit.posterior.curves[:, unit]
    quantities = _quantities(fit.data, draws)
    summaries = list(summarise(quantities, "posterior", warning))
    if fit.posterior.mu_alpha is not None:
        summaries += summarise({"mu_alpha": fit.posterior.mu_alpha}, "posterior", warning)
    if settings.estimator == "posterior_mean":
        at_means = _quantities(fit.data, fit.posterior.mean[unit])
        summaries += [Estimate(name, "posterior_mean", float(value), note=warning) for name, value in at_means.items()]
    # Where the point estimate lacks a quantity, the posterior has it only because its bounds force it.
    lacking = [name for name, value in _quantities(fit.data, point).items() if np.isnan(value)]
    summaries = [
        Estimate(row.quantity, row.estimator, note=point.why_undefined()) if row.quantity in lacking else row
        for row in summaries
    ]
    note = sentences(note, warning if settings.estimator != "mle" else None)
    return from_estimates(
        rows + summaries, settings.estimator, note, quantities["lower_benchmark"], Dynamics(point, draws)
    )
