"""Benchmarks, logistic LRPs and their diagnostics against the R reference."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from coho_toolkit.analyses.crosscheck.comparison import (
    DIAGNOSTIC_TOLERANCE,
    ESTIMATE_TOLERANCE,
    SE_TOLERANCE,
    Comparison,
    at_mode,
)
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.r import Call
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.smu import Logistic
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.logistic.estimate import LogisticResult
from coho_toolkit.lrp.logistic.outcomes import Record
from coho_toolkit.messages import say
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.recruitment.fit import Fit
from coho_toolkit.recruitment.support import PUBLISHED_FIT

_SMALLEST_DIAGNOSTIC = 1e-3  # differences in a tinier p value or correlation mean nothing


class Check(NamedTuple):
    """A call to R, and how to compare its answer with ours."""

    benchmark: str
    call: Call
    compare: Callable[[Any], Iterator[Comparison]]


def broods_for_r(data: FitData) -> dict[str, Any]:
    """CUs go as numbers: their names never reach R."""
    survival = (
        {"age_share": data.column("age_shares"), "survival": data.column("survival")} if data.with_survival else {}
    )
    return {
        "cu": data.unit + 1,
        "year": data.column("years"),
        **{key: data.column(key) for key in ("spawners", "recruits")},
        **survival,
    }


def years_for_r(smu: Smu, data: FitData, record: Record) -> dict[str, Any]:
    fitted = [smu.spawners.column(name) for name in data.names]
    others = np.delete(record.above, fitted, axis=1)
    return {
        "aggregate": record.spawners.sum(axis=1),
        "spawners": record.spawners[:, fitted],
        "others_above": others.sum(axis=1),
        "n_others": others.shape[1],
    }


def fit_checks(
    smu: Smu, name: str, benchmark: Benchmark, logistic: LogisticResult | None
) -> Iterator[Check | Comparison]:
    settings = smu.settings.logistic_or_default
    if benchmark.lacking:
        logistic = None
    for fit in benchmark.fits:
        if options := PUBLISHED_FIT.unsupported(fit.data.settings.model):
            yield Comparison(
                name,
                "fit",
                note=say(
                    "crosscheck.not_in_r", "Not compared: the R reference does not have {options}.", options=options
                ),
            )
            continue
        yield _tmb_check(
            smu, name, benchmark, fit, logistic if fit.data.settings.estimator == "mle" else None, settings
        )
    if logistic is not None:
        yield _glm_check(name, logistic, settings)


def _tmb_check(
    smu: Smu, name: str, benchmark: Benchmark, fit: Fit, logistic: LogisticResult | None, settings: Logistic
) -> Check:
    data, prior = fit.data, fit.data.settings.capacity_prior
    arguments = {
        "broods": broods_for_r(data),
        "years": logistic and years_for_r(smu, data, logistic.record),
        "capacity_prior": prior
        and {key: [for_unit(value, unit) for unit in data.names] for key, value in prior if value is not None},
        "reference_survival": data.settings.reference_survival,
        "bias_correction": data.settings.bias_correction,
        "binomial": settings.model == "binomial",
        "probabilities": settings.probabilities,
        "min_years": settings.min_years,
    }

    def compare(answer: Any) -> Iterator[Comparison]:
        theirs = {
            part: {**answer[part], "gamma": answer[part]["gamma"] * len(data.names)} for part in ("estimate", "se")
        }
        for part in theirs.values():
            part["lower_benchmark"], part["upper_benchmark"] = part["sgen"], 0.8 * np.array(part["smsy"])
        for index, unit in enumerate(data.names):
            for quantity, ours in at_mode(benchmark.units[unit]).items():
                estimate, se = (theirs[part][quantity][index] for part in ("estimate", "se"))
                yield Comparison(name, quantity, unit).of(ours.estimate, estimate, ESTIMATE_TOLERANCE, scale=1e-3 * se)
                yield Comparison(name, f"{quantity}_se", unit).of(ours.se, se, SE_TOLERANCE)
        if logistic is not None:
            yield from _lrps(name, "lrp", logistic, answer["estimate"]["lrp"], answer["se"]["lrp"])

    return Check(name, Call("integrated_lrp", arguments), compare)


def _lrps(
    name: str, quantity: str, ours: LogisticResult, estimates: list[float], errors: list[float]
) -> Iterator[Comparison]:
    for lrp, estimate, se in zip(ours.lrps, estimates, errors, strict=True):
        row = Comparison(name, quantity, probability=lrp.probability)
        yield row.of(lrp.estimate, estimate, ESTIMATE_TOLERANCE)
        yield row._replace(quantity=f"{quantity}_se").of(ours.standard_error(lrp), se, SE_TOLERANCE)


def _glm_check(name: str, logistic: LogisticResult, settings: Logistic) -> Check:
    arguments = {
        "year": logistic.record.years // logistic.record.step,
        **vars(logistic.record.outcomes),
        "probabilities": settings.probabilities,
        "min_years": settings.min_years,
    }

    def compare(answer: Any) -> Iterator[Comparison]:
        nothing = [np.nan] * len(logistic.lrps)
        answer = answer or {"lrp": nothing, "se": nothing, "diagnostics": {}}
        yield from _lrps(name, "glm_lrp", logistic, answer["lrp"], answer["se"])
        ours = {check.name: check.value for check in logistic.diagnostics}
        for quantity in dict.fromkeys([*ours, *answer["diagnostics"]]):
            (theirs,) = answer["diagnostics"].get(quantity, [np.nan])
            yield Comparison(name, quantity).of(
                ours.get(quantity, np.nan), theirs, DIAGNOSTIC_TOLERANCE, _SMALLEST_DIAGNOSTIC
            )

    return Check(name, Call("logistic_diagnostics", arguments), compare)
