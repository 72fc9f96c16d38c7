"""The outlook: what happens next under each harvest rule."""

from dataclasses import replace
from typing import Unpack

from coho_toolkit.api.assessing import assessment_results
from coho_toolkit.api.running import PathLike, RunOptions, as_smu, running
from coho_toolkit.assessment import Step, run_assessment
from coho_toolkit.engines import preloading
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.results.record import Results

_STEP_OF_LRP: dict[str, Step] = {"logistic": "logistic", "logistic_bayes": "logistic", "projection": "projection"}


def outlook(smu: Smu | PathLike, **options: Unpack[RunOptions]) -> Results:
    """Spawners, catch, status and rebuilding times under each rule and scenario of [outlook]."""
    smu = as_smu(smu)
    if not smu.outlooks:
        raise InputError(
            f"{smu.source}: it has no [outlook]. Add [outlook.rules.NAME] with a rule, such as rate = 0.2."
        )
    preloading.expect("coho_toolkit.analyses.outlook.tables")
    with running(smu, options) as context:
        assessment = run_assessment(*_needed(smu), context)
        return assessment_results("outlook", replace(assessment, smu=smu), context)


def _needed(smu: Smu) -> tuple[Smu, list[Step]]:
    """Only the benchmarks that the scenarios name are fitted, unless the answer rests on an aggregate LRP."""
    step = _STEP_OF_LRP.get(smu.settings.basis[1])
    if step is not None and any(each.lrp is None for each in smu.outlooks.values()):
        return replace(smu, scenarios={}), ["benchmarks", step]
    named = {name for each in smu.outlooks.values() for name in (each.benchmark, each.scored_by)}
    benchmarks = {name: each for name, each in smu.settings.benchmarks.items() if name in named}
    return replace(smu, settings=smu.settings.model_copy(update={"benchmarks": benchmarks})), ["benchmarks"]
