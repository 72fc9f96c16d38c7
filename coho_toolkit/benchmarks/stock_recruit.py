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
    with_benchmarks,
)
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.engines.mode import Mode
from coho_toolkit.engines.stan import FitError
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.benchmarks import CapacityPrior, StockRecruit
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.data import FitData, usable_broods
from coho_toolkit.recruitment.fit import Posterior, curves_at, fit_mode, fit_posterior
from coho_toolkit.text import sentences
from coho_toolkit.verdicts import Z95, Diagnostic

SHORT_SERIES = 10
_PARAMETERS = ("log_alpha", "beta", "sigma", "gamma")
_BELOW_ZERO = "The lower limit is below zero, so the normal approximation is poor; prefer the posterior's limits."


def stock_recruit(
    broods: Mapping[str, Broods], names: Sequence[str], settings: StockRecruit, context: Context, seed: int | None
) -> Benchmark:
    """Fit the named units together. With no seed the posterior is not drawn."""
    checked = {name: usable_broods(broods.get(name), settings) for name in names}
    reasons = {name: each for name, each in checked.items() if isinstance(each, str)}
    data = FitData({name: each for name, each in checked.items() if not isinstance(each, str)}, settings)
    mode = None
    try:
        if settings.capacity_prior and data.broods:
            data = _with_capacity_prior(data, settings.capacity_prior, context, reasons)
        mode = fit_mode(data, context) if data.broods else None
    except FitError as error:
        reasons.update(dict.fromkeys(data.broods, f"The fit failed: {error}."))
    units = {name: no_benchmark(settings.estimator, reason) for name, reason in reasons.items()}
    if mode is None:
        return Benchmark(units)
    posterior, diagnostics = (None, []) if seed is None else _posterior(data, seed, context)
    fit = Fit(data, curves_at(data, mode.point()), mode, posterior)
    for index, (name, rows) in enumerate(zip(data.names, _mode_rows(data, mode), strict=True)):
        units[name] = _unit_benchmark(fit, index, rows, distrust(diagnostics))
    return Benchmark(units, [fit], diagnostics)


def _with_capacity_prior(data: FitData, prior: CapacityPrior, context: Context, reasons: dict[str, str]) -> FitData:
    if prior.mean is not None:
        means = [for_unit(prior.mean, name) or np.nan for name in data.names]
    else:
        plain = curves_at(data, fit_mode(data, context).point()).reference_points()["srep"]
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
    parameters = {name: getattr(curves, name) for name in _PARAMETERS if name != "gamma" or data.with_survival}
    return {**with_benchmarks(curves.reference_points()), **parameters}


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
        if settings.estimator == "posterior":
            return no_benchmark("posterior", warning or "No posterior was drawn.")
        return from_estimates(rows, "mle", note, dynamics=Dynamics(point, None))
    draws = fit.posterior.curves[:, unit]
    quantities = _quantities(fit.data, draws)
    summaries = list(summarise(quantities, "posterior", warning))
    if reason := point.why_undefined():  # the posterior would have benchmarks only because its bounds force them
        summaries = [
            row if row.quantity in _PARAMETERS else Estimate(row.quantity, "posterior", note=reason)
            for row in summaries
        ]
    note = sentences(note, warning if settings.estimator == "posterior" else None)
    return from_estimates(
        rows + summaries, settings.estimator, note, quantities["lower_benchmark"], Dynamics(point, draws)
    )
