"""Benchmarks, status and LRPs of an SMU."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import polars as pl

from coho_toolkit.api.running import PathLike, RunOptions, as_smu, results_of, running
from coho_toolkit.assessment import Assessment, Step, run_assessment, steps_asked_for
from coho_toolkit.engines.context import Context
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.foreign.samsim import load_samsim
from coho_toolkit.inputs.settings.base import BASE
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.results.assessment_tables import benchmarks_and_checks, tabulate
from coho_toolkit.results.record import Results
from coho_toolkit.results.trajectories import trajectory_files

_STEP_OF_METHOD: dict[str, list[Step]] = {
    "logistic": ["logistic"],
    "logistic_bayes": ["logistic"],
    "projection": ["projection"],
}


def assess(smu: Smu | PathLike, **options: Unpack[RunOptions]) -> Results:
    """Everything that the SMU's file asks for: benchmarks, status, LRPs and the outlook."""
    smu = as_smu(smu)
    return _run("assess", smu, steps_asked_for(smu), options)


def estimate_benchmarks(smu: Smu | PathLike, **options: Unpack[RunOptions]) -> Results:
    """Fits and benchmarks."""
    smu = as_smu(smu)
    if not smu.settings.benchmarks:
        raise InputError(f"{smu.source}: it has no benchmarks. Add [benchmarks.NAME] with a method.")
    return _run("benchmarks", smu, ["benchmarks"], options)


def assess_status(smu: Smu | PathLike, **options: Unpack[RunOptions]) -> Results:
    """CU status and the CU-status LRP for every year, and the answer, with any aggregate LRP that it rests on."""
    smu = as_smu(smu)
    _, method = smu.settings.basis
    return _run("status", smu, ["status", *_STEP_OF_METHOD.get(method, [])], options)


def logistic_lrps(smu: Smu | PathLike, **options: Unpack[RunOptions]) -> Results:
    """Logistic LRPs, with the defaults if the file has no [logistic]."""
    smu = as_smu(smu)
    if not smu.settings.benchmarks:
        raise InputError(f"{smu.source}: a logistic LRP needs a benchmark. Add [benchmarks.NAME] with a method.")
    return _run("lrp logistic", smu, ["logistic"], options)


def projection_lrps(smu: Smu | PathLike, **options: Unpack[RunOptions]) -> Results:
    """Projection LRPs, for every scenario."""
    return _run("lrp projection", as_smu(smu), ["projection"], options)


def samsim_lrps(folder: PathLike, overrides: Mapping[str, Any] | None = None, **options: Unpack[RunOptions]) -> Results:
    """Projection LRPs from a folder of samSim's input files: one scenario for each row of SimPars."""
    smus = load_samsim(Path(folder), overrides or {})
    first = next(iter(smus.values()))
    with running(first, options) as context:
        projections = [
            replace(result, scenario=row if result.scenario == BASE else f"{row} {result.scenario}")
            for row, smu in smus.items()
            for result in run_assessment(smu, ["projection"], context).projections
        ]
        return assessment_results(
            "lrp projection", Assessment(first, ["projection"], {}, projections=projections), context
        )


def assess_many(smus: Sequence[Smu], *, projections_only: bool = False, **options: Unpack[RunOptions]) -> list[Results]:
    """Assess several SMUs. With a scheduler, each is one task on the cluster; the results are the same."""
    command = "lrp projection" if projections_only else "assess"
    steps: list[Step] = ["projection"] if projections_only else []
    if not options.get("scheduler") or len(smus) < 2:
        return [_run(command, smu, steps or steps_asked_for(smu), options) for smu in smus]
    on_worker: RunOptions = {**options, "jobs": 1, "scheduler": None, "progress": None}
    tasks = [(smu, (command, steps or steps_asked_for(smu), on_worker)) for smu in smus]
    results = []
    with running(smus[0], options) as context, context.progress("Assessing on the cluster", len(smus)) as advance:
        for each in context.executor.map(_run_task, tasks):
            results.append(each)
            advance(1)
    return results


def _run_task(smu: Smu, task: tuple[str, Collection[Step], RunOptions]) -> Results:
    return _run(task[0], smu, task[1], task[2])


def _run(command: str, smu: Smu, steps: Collection[Step], options: RunOptions) -> Results:
    with running(smu, options) as context:
        return assessment_results(command, run_assessment(smu, steps, context), context)


def assessment_results(command: str, assessment: Assessment, context: Context) -> Results:
    smu = assessment.smu

    saved = smu.settings.projection is not None and smu.settings.projection.save_trajectories
    estimated: dict[str, Any] = {}
    for name, benchmark in assessment.benchmarks.items():
        for fit in benchmark.fits:
            estimated.setdefault("benchmarks", {}).setdefault(name, {}).update(fit.data.describe())
        if benchmark.described:
            estimated.setdefault("benchmarks", {}).setdefault(name, {}).update(benchmark.described)
    for result in assessment.projections:
        if result.resolved:
            estimated.setdefault("projection", {}).setdefault(result.scenario, {})[result.benchmark] = result.resolved
    attachments = trajectory_files(smu, assessment.projections) if saved else {}
    tables = tabulate(assessment) if command != "outlook" else benchmarks_and_checks(assessment)
    if command in ("assess", "outlook") and smu.outlooks:
        more, estimated["outlook"] = _outlook(assessment, context, is_required=command == "outlook")
        tables.update(more)
    return results_of(command, smu, context, tables, attachments, assessment.benchmarks, estimated_settings=estimated)


def _outlook(
    assessment: Assessment, context: Context, is_required: bool
) -> tuple[dict[str, pl.DataFrame], dict[str, Any]]:
    """Its tables, and the values that each scenario took from the data."""
    from coho_toolkit.analyses.outlook.scenarios import planned_scenarios, run_scenarios
    from coho_toolkit.analyses.outlook.tables import outlook_tables

    scenarios, refusals = planned_scenarios(assessment, context)
    if is_required and not scenarios:
        raise InputError(*(f"{assessment.smu.source}: {refusal}" for refusal in refusals))
    for refusal in refusals:
        context.warn(refusal)
    tables = outlook_tables(run_scenarios(scenarios, context)) if scenarios else {}
    return tables, {each.name: each.resolved for each in scenarios}
