"""One unit's benchmarks and parameters, as rows, from any fitted Recruitment."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.types import Estimate, UnitBenchmark, from_estimates, no_benchmark, summarise
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment.covariates import PREFIX, Design
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.population import FittedBroods, Recruitment
from coho_toolkit.verdicts import Interval

SHORT_SERIES = 10
PARAMETERS = ("log_alpha", "beta", "sigma", "gamma", "phi")


def quantities(curves: Curves, with_survival: bool) -> dict[str, FloatArray]:
    """The benchmarks, reference points and parameters that the model has."""
    found = curves.benchmarks(curves.reference_points())
    found.update({name: getattr(curves, name) for name in PARAMETERS})
    found.update({PREFIX + name: values for name, values in curves.coefficients.items()})
    if not with_survival:
        del found["gamma"]
    if curves.phi is None:
        del found["phi"]
    if "smax" not in (curves.form.lower.point, curves.form.upper.point):
        del found["smax"]
    return found


def _if_short(fitted: FittedBroods) -> Message | None:
    if len(fitted.broods) >= SHORT_SERIES:
        return None
    return say("fit.short_series", "It rests on only {count} broods.", count=len(fitted.broods))


def benchmark_of(
    recruitment: Recruitment,
    estimator: str,
    at_mode: list[Estimate],
    warning: Message | None,
    more_draws: Mapping[str, FloatArray],
    interval: Interval,
) -> UnitBenchmark:
    """`warning` says why the posterior is in doubt, and `more_draws` are of parameters that the curves do not hold."""
    point, draws, fitted = recruitment.point, recruitment.draws, recruitment.fitted
    assert fitted is not None
    if draws is None:
        if estimator != "mle":
            return no_benchmark(estimator, warning or say("fit.no_posterior", "No posterior was drawn."))
        return from_estimates(at_mode, "mle", _if_short(fitted))
    with_survival = bool(fitted.log_relative_survival.size)
    drawn = quantities(draws, with_survival)
    rows = list(summarise({**drawn, **more_draws}, "posterior", interval, warning))
    if estimator == "posterior_mean":
        at_means = quantities(draws.at_means(), with_survival)
        rows += [Estimate(name, "posterior_mean", float(value), note=warning) for name, value in at_means.items()]
    # Where the point estimate lacks a quantity, the posterior has it only because its bounds force it.
    lacking = [name for name, value in quantities(point, with_survival).items() if np.isnan(value)]
    rows = [
        Estimate(row.quantity, row.estimator, note=point.why_undefined()) if row.quantity in lacking else row
        for row in rows
    ]
    note = sentences(_if_short(fitted), warning if estimator != "mle" else None)
    return from_estimates(at_mode + rows, estimator, note, drawn["lower_benchmark"])


def with_references(benchmark: UnitBenchmark, unit: str, design: Design) -> UnitBenchmark:
    """Each coefficient's row says at what value of its covariate the benchmarks hold."""
    notes = {
        PREFIX + name: say(
            "fit.covariate_reference",
            "The benchmarks hold where {covariate} is {value:.4g}.",
            covariate=name,
            value=round(design.reference(unit, name), 12) + 0.0,  # the mean of anomalies is 0, not -1e-17
        )
        for name in design.covariates
    }
    rows = [row._replace(note=sentences(notes.get(row.quantity), row.note)) for row in benchmark.estimates]
    return replace(benchmark, estimates=rows)
