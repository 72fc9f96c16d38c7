"""Runs the checks against the R reference, or against the user's own TMB template."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from coho_toolkit.analyses.crosscheck.comparison import (
    LEGACY_TOLERANCE,
    SE_TOLERANCE,
    Comparison,
    at_mode,
    legacy_sgen_se,
)
from coho_toolkit.analyses.crosscheck.fits import Check, broods_for_r, years_for_r
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.r import Call, R, RError
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.inputs.tables.decoding import require_file
from coho_toolkit.lrp.logistic.estimate import LogisticResult
from coho_toolkit.messages import say
from coho_toolkit.recruitment.support import PUBLISHED_FIT

_TEMPLATE_LIBRARY = "legacy_template"


def run_checks(r: R, items: Sequence[Check | Comparison]) -> Iterator[Comparison]:
    """Where R fails, that is a comparison that fails."""
    checks = [item for item in items if isinstance(item, Check)]
    yield from (item for item in items if isinstance(item, Comparison))
    libraries = [r.reference_library()] if any(check.call.function == "integrated_lrp" for check in checks) else []
    try:
        answers = r.run([check.call for check in checks], libraries)
    except RError as error:
        answers = [error] * len(checks)
    for check, answer in zip(checks, answers, strict=True):
        if isinstance(answer, RError):
            note = say("crosscheck.r_failed", "R failed: {cause}", cause=answer.args[0])
            yield Comparison(check.benchmark, check.call.function, passed=False, note=note)
        else:
            yield from check.compare(answer)


def against_template(
    r: R, template: Path, smu: Smu, name: str, benchmark: Benchmark, logistic: LogisticResult
) -> Iterator[Comparison]:
    """At the lowest of the probabilities."""
    require_file(template)
    data = benchmark.fits[0].data if len(benchmark.fits) == 1 else None
    if (
        data is None
        or not PUBLISHED_FIT.accepts(data.settings.model)
        or data.names != smu.spawners.names
        or not data.with_survival
        or data.column("survival").shape[1] != 2
        or data.settings.reference_survival != "mean"
        or not logistic.record.years.size
    ):
        raise InputError(
            f"benchmarks.{name}: the old templates fit a Ricker curve to every CU, with survival for two ages at its mean. "
            "Choose such a benchmark with --benchmark."
        )
    prior = np.array(list((data.capacity_prior or {}).values())).reshape(-1, 2)
    if prior.size and np.ptp(prior[:, 1]):
        raise InputError(f"benchmarks.{name}: the old templates take one capacity_prior.sd for all CUs. Give one.")
    lrp = logistic.lrps[0]
    arguments = {
        "dll": _TEMPLATE_LIBRARY,
        "broods": broods_for_r(data),
        "years": years_for_r(smu, data, logistic.record),
        "capacity_prior": {"mean": prior[:, 0], "sd": prior[:, 1]} if prior.size else None,
        "bias_correction": data.settings.bias_correction,
        "binomial": logistic.record.binomial,
        "probability": lrp.probability,
    }
    try:
        (answer,) = r.run([Call("run_legacy_template", arguments)], [r.compile(template, _TEMPLATE_LIBRARY, "-O0")])
        if isinstance(answer, RError):
            raise answer
    except RError as error:
        raise InputError(
            f"{template}: it could not be compiled and run ({error}). Check that it has the old scripts' interface, "
            "and that --benchmark has a capacity prior if the template does."
        ) from error
    for index, unit in enumerate(data.names):
        ours = at_mode(benchmark.units[unit])
        for quantity in ("sgen", "smsy", "srep", "log_alpha"):
            yield Comparison(name, quantity, unit).of(
                ours[quantity].estimate, answer["estimate"][quantity][index], LEGACY_TOLERANCE
            )
        for quantity, se in (("sgen", legacy_sgen_se(ours)), ("smsy", ours["smsy"].se), ("srep", ours["srep"].se)):
            yield Comparison(name, f"{quantity}_se", unit).of(se, answer["se"][quantity][index], SE_TOLERANCE)
    row = Comparison(name, "lrp", probability=lrp.probability)
    yield row.of(lrp.estimate, answer["estimate"]["lrp"][0], LEGACY_TOLERANCE)
    yield row._replace(quantity="lrp_se").of(logistic.standard_error(lrp), answer["se"]["lrp"][0], SE_TOLERANCE)
