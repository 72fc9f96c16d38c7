"""Runs what an smu.toml asks for."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Literal, get_args

from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.benchmarks.types import Benchmark, no_benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.scenarios import BASE
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.bayes.estimate import BayesResult, logistic_bayes_lrp
from coho_toolkit.lrp.logistic.estimate import LogisticResult, logistic_lrp
from coho_toolkit.lrp.projection.results import ProjectionResult
from coho_toolkit.lrp.projection.support import require_something_to_project, why_unsupported
from coho_toolkit.status.by_benchmark import benchmark_status
from coho_toolkit.status.rapid import rapid_status, series_of
from coho_toolkit.status.smu import Status, roll_up

Step = Literal["benchmarks", "status", "logistic", "projection"]
STEPS: tuple[Step, ...] = get_args(Step)


@dataclass
class Assessment:
    """Results by benchmark name. Statuses are by benchmark (None where the file has none) and method."""

    smu: Smu
    steps: Collection[Step]
    benchmarks: dict[str, Benchmark]
    statuses: dict[tuple[str | None, str], Status] = field(default_factory=dict)
    logistic: dict[str, LogisticResult] = field(default_factory=dict)
    logistic_bayes: dict[str, BayesResult] = field(default_factory=dict)
    projections: list[ProjectionResult] = field(default_factory=list)

    @property
    def base_projections(self) -> list[ProjectionResult]:
        return [result for result in self.projections if result.scenario == BASE]


def steps_asked_for(smu: Smu) -> list[Step]:
    return [step for step in STEPS if step in ("benchmarks", "status") or getattr(smu.settings, step) is not None]


def run_assessment(smu: Smu, steps: Collection[Step], context: Context) -> Assessment:
    if "projection" in steps and smu.settings.projection is None:
        raise InputError(f"{smu.source}: it has no [projection]. Add that table, with exploitation.mean at least.")
    wanted = smu.settings.benchmarks
    if set(steps) == {"projection"}:
        require_something_to_project(smu)
        wanted = {name: each for name, each in wanted.items() if not why_unsupported(smu, each)}
    benchmarks = {}
    for name, settings in wanted.items():
        with context.progress(f"Benchmark {name}", None):
            benchmarks[name] = compute_benchmark(smu, name, settings, context)
        _warn_about(name, benchmarks[name], context)
    assessment = Assessment(smu, steps, benchmarks)
    if "status" in steps:
        assessment.statuses = _statuses(smu, benchmarks)
    if "logistic" in steps:
        logistic = smu.settings.logistic_or_default
        assessment.logistic = {name: logistic_lrp(smu, each, logistic, context) for name, each in benchmarks.items()}
        assessment.logistic_bayes = {
            name: logistic_bayes_lrp(smu, each, logistic, context) for name, each in benchmarks.items()
        }
    if "projection" in steps:
        from coho_toolkit.lrp.projection.estimate import project

        assessment.projections = project(smu, benchmarks, context)
        for result in assessment.base_projections:
            for check in result.diagnostics:
                context.warn(check.note and f"Projection LRP, {result.benchmark}: {check.note}")
    return assessment


def _warn_about(name: str, benchmark: Benchmark, context: Context) -> None:
    for unit, each in benchmark.units.items():
        if each.note:
            context.warn(f"Benchmark {name}, {unit}: {'No benchmark. ' if each.rule is None else ''}{each.note}")
    if warning := distrust(benchmark.diagnostics):
        context.warn(f"Benchmark {name}: {warning}")


def _statuses(smu: Smu, benchmarks: dict[str, Benchmark]) -> dict[tuple[str | None, str], Status]:
    units, rapid = smu.spawners.units, smu.settings.rapid_status
    none = Benchmark(dict.fromkeys(smu.spawners.names, no_benchmark("fixed", "The file defines none.")))
    statuses: dict[tuple[str | None, str], Status] = {}
    for name, benchmark in benchmarks.items() or [(None, none)]:
        if name is not None or rapid is None:
            statuses[name, "benchmark"] = roll_up(
                smu, [benchmark_status(smu, unit, benchmark.units[unit.name]) for unit in units], benchmark
            )
        if rapid is not None:
            series = [series_of(smu, unit, benchmark.units[unit.name], rapid) for unit in units]
            statuses[name, "rapid"] = roll_up(smu, [rapid_status(each) for each in series], benchmark)
    return statuses
