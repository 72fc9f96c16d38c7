"""The logistic-regression LRP, as published (Res. Doc. 2023/010, section 2.3.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit, logit

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.mode import find_mode
from coho_toolkit.engines.stan import FitError, fit_failed
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.benchmarks import StockRecruit
from coho_toolkit.inputs.settings.smu import Logistic
from coho_toolkit.lrp.logistic.diagnostics import diagnose
from coho_toolkit.lrp.logistic.glm import fit_glm
from coho_toolkit.lrp.logistic.outcomes import NOT_RISING, Record, outside_range, require_fittable, yearly_record
from coho_toolkit.messages import joined, say, sentences
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.recruitment.starts import least_squares_start
from coho_toolkit.recruitment.support import PUBLISHED_FIT
from coho_toolkit.verdicts import Z95, Diagnostic, Interval, Lrp, no_estimates

PROGRAM = "logistic_lrp"
_BINOMIAL = say("logistic.binomial", "Binomial model: p is the expected share of CUs above their benchmark.")


@dataclass(frozen=True)
class LogisticCurve:
    """Log-odds = coefficients[0] + coefficients[1] x aggregate / scale."""

    coefficients: FloatArray
    covariance: FloatArray
    scale: float

    def _log_odds_se(self, aggregate: FloatArray) -> FloatArray:
        x, v = aggregate / self.scale, self.covariance
        return np.asarray(np.sqrt(v[0, 0] + 2 * x * v[0, 1] + x**2 * v[1, 1]))

    def band(self, aggregate: FloatArray, interval: Interval) -> FloatArray:
        """The fitted probability and its limits, as three rows."""
        log_odds = self.coefficients[0] + self.coefficients[1] * aggregate / self.scale
        return np.asarray(expit(log_odds + np.outer([0, -interval.z, interval.z], self._log_odds_se(aggregate))))

    def inverse(self, probability: float) -> tuple[float, float]:
        """Equation 2, and its delta-method standard error."""
        per_fish = self.coefficients[1] / self.scale
        estimate = (logit(probability) - self.coefficients[0]) / per_fish
        return float(estimate), float(self._log_odds_se(estimate) / abs(per_fish))


@dataclass(frozen=True)
class LogisticResult:
    record: Record
    lrps: list[Lrp]
    curve: LogisticCurve | None = None
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def standard_error(self, lrp: Lrp) -> float:
        """NaN for an LRP that has no estimate."""
        return np.nan if self.curve is None or np.isnan(lrp.estimate) else self.curve.inverse(lrp.probability)[1]


def logistic_lrp(benchmark: Benchmark, settings: Logistic, context: Context) -> LogisticResult:
    record = yearly_record(benchmark, settings)
    outcomes = record.outcomes
    try:
        benchmark.population.require_aggregate()
        benchmark.require_complete()
        require_fittable(outcomes, settings.min_years)
        curve = _fit(benchmark, record, context)
    except CannotError as error:
        return LogisticResult(record, no_estimates(settings.probabilities, error.reason))
    except FitError as error:
        return LogisticResult(record, no_estimates(settings.probabilities, fit_failed(error)))
    checks = diagnose(record.years, outcomes, curve.coefficients, curve.covariance, settings.probabilities, record.step)
    return LogisticResult(
        record, [_lrp(curve, p, record, checks, context.interval) for p in settings.probabilities], curve, checks
    )


def _fit(benchmark: Benchmark, record: Record, context: Context) -> LogisticCurve:
    """The integrated model, started in phases as the authors' is: the stock-recruit mode first.

    "Above Sgen" is a step with no gradient, so the Hessian has no terms that join the two parts, and the
    coefficients' block alone gives their covariance.
    """
    outcomes = record.outcomes
    data = FitData({}, StockRecruit())
    start = least_squares_start(data)
    for fit in benchmark.fits:
        if (
            fit.mode is not None
            and fit.data.settings.estimator == "mle"
            and PUBLISHED_FIT.accepts(fit.data.settings.model)
        ):
            data, start = fit.data, fit.mode.point()
    fitted = [benchmark.population.spawners.column(name) for name in data.names]
    others = np.delete(record.above, fitted, axis=1)
    stan_data = {
        **data.for_stan(posterior=False),
        "n_years": len(record.years),
        "aggregate": outcomes.design[:, 1],
        "annual_spawners": record.spawners[:, fitted] / data.scale,
        "n_others": others.shape[1],
        "others_above": others.sum(axis=1),
        "is_binomial": int(record.binomial),
    }
    start["coefficients"] = fit_glm(
        outcomes.design, outcomes.share, np.full(len(record.years), float(outcomes.trials))
    )[0]
    mode = find_mode(context.stan(PROGRAM), PROGRAM, stan_data, start, only="coefficients")
    where = mode.positions["coefficients"]
    return LogisticCurve(mode.vector[where], mode.covariance[np.ix_(where, where)], float(outcomes.aggregate.mean()))


def _lrp(
    curve: LogisticCurve, probability: float, record: Record, checks: Sequence[Diagnostic], interval: Interval
) -> Lrp:
    failed = sorted((check for check in checks if check.passed is False), key=lambda check: check.name != "fit_p")
    flags = [check.note for check in failed]
    if curve.coefficients[1] <= 0:
        return no_estimates([probability], NOT_RISING)[0]
    estimate, se = curve.inverse(probability)
    if not estimate - Z95 * se >= 0:
        below_zero = say("logistic.limit_below_zero", "Its lower 95% limit is below zero.")
        return no_estimates([probability], joined(below_zero, sentences(*flags)))[0]
    note = sentences(*flags, outside_range(estimate, record.outcomes.aggregate), _BINOMIAL if record.binomial else None)
    return Lrp(probability, estimate, max(estimate - interval.z * se, 0), estimate + interval.z * se, note)
