"""Runs what an smu.toml asks for."""

from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Literal, get_args

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.compute import compute_benchmark, without_benchmarks
from coho_toolkit.benchmarks.evidence import with_evidence
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines import preloading
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.base import BASE
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.bayes.estimate import BayesResult, logistic_bayes_lrp
from coho_toolkit.lrp.logistic.estimate import LogisticResult, logistic_lrp
from coho_toolkit.lrp.projection.results import ProjectionResult
from coho_toolkit.lrp.projection.support import worth_fitting
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment.population import Population
from coho_toolkit.status.by_benchmark import benchmark_status
from coho_toolkit.status.count_error import JointDraws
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
    aggregate_means: dict[str | None, FloatArray] = field(default_factory=dict)  # (year, draw); None has plain counts

    @property
    def base_projections(self) -> list[ProjectionResult]:
        return [result for result in self.projections if result.scenario == BASE]

    def population(self, benchmark: str | None) -> Population:
        """That of a benchmark; the plain counts for an average, or for a user's own draws."""
        return self.benchmarks[benchmark].population if benchmark in self.benchmarks else Population.counted(self.smu)


def steps_asked_for(smu: Smu) -> list[Step]:
    return [step for step in STEPS if step in ("benchmarks", "status") or getattr(smu.settings, step) is not None]


def run_assessment(smu: Smu, steps: Collection[Step], context: Context) -> Assessment:
    if "projection" in steps and smu.settings.projection is None:
        raise InputError(f"{smu.source}: it has no [projection]. Add that table, with exploitation.mean at least.")
    wanted = worth_fitting(smu) if set(steps) == {"projection"} else smu.settings.benchmarks
    if "projection" in steps:
        preloading.expect("coho_toolkit.lrp.projection.estimate", "coho_toolkit.simulation.waking", "scipy.optimize")
    benchmarks = {}
    for name, settings in wanted.items():
        with context.progress(f"Benchmark {name}", None):
            benchmarks[name] = with_evidence(compute_benchmark(smu, name, settings, context))
        _warn_about(name, benchmarks[name], context)
    assessment = Assessment(smu, steps, benchmarks)
    if "status" in steps:
        assessment.statuses = _statuses(smu, benchmarks, context)
    if {"logistic", "projection"} & set(steps):
        for whose, each in ((None, _counts_alone(smu)), *benchmarks.items()):
            assessment.aggregate_means[whose] = JointDraws.of(each, context.seed_for).aggregate_means()
    logistic = smu.settings.logistic_or_default
    for_logistic = benchmarks if "logistic" in steps else {}
    assessment.logistic = {name: logistic_lrp(each, logistic, context) for name, each in for_logistic.items()}
    # The Bayesian LRPs use one core, and the projections leave gaps on the others.
    with ThreadPoolExecutor(1) as beside:
        bayes = {
            name: beside.submit(logistic_bayes_lrp, each, logistic, context) for name, each in for_logistic.items()
        }
        if context.jobs == 1:
            wait(bayes.values())
        if "projection" in steps:
            from coho_toolkit.lrp.projection.estimate import project

            assessment.projections = project(smu, benchmarks, context, by_draw=True)
            _warn_of_projections(assessment.base_projections, context)
    assessment.logistic_bayes = {name: each.result() for name, each in bayes.items()}
    for name, result in assessment.logistic_bayes.items():
        _warn_of_units(name, {unit: each.change for unit, each in result.pooled.items()}, context)
    return assessment


def _warn_of_projections(results: list[ProjectionResult], context: Context) -> None:
    for result in results:
        for note in filter(None, (check.note for check in result.diagnostics)):
            context.warn(
                say(
                    "warning.projection_lrp",
                    "Projection LRP, {benchmark}: {note}",
                    benchmark=result.benchmark,
                    note=note,
                )
            )


def _counts_alone(smu: Smu) -> Benchmark:
    return without_benchmarks(smu, say("benchmark.none_defined", "The file defines none."))


def _warn_about(name: str, benchmark: Benchmark, context: Context) -> None:
    """Doubt about a joint fit is said once, and not again for each of its units."""
    doubt = distrust([check for check in benchmark.diagnostics if check.cu is None])
    notes: dict[str, Message | None] = {}
    for unit, each in benchmark.units.items():
        own = [part for part in (each.note.parts if each.note else []) if part not in (doubt or "")]
        lacking = say("warning.no_benchmark", "No benchmark.") if each.note and each.rule is None else None
        notes[unit] = sentences(lacking, *own)
    _warn_of_units(name, notes, context)
    if doubt:
        context.warn(say("warning.benchmark", "Benchmark {benchmark}: {note}", benchmark=name, note=doubt))
    for kind in dict.fromkeys(check.name for check in benchmark.evidence):
        _warn_of_units(
            name, {each.cu: each.note for each in benchmark.evidence if each.cu and each.name == kind}, context
        )


def _warn_of_units(name: str, notes: Mapping[str, str | None], context: Context) -> None:
    """Units with the same note share one warning."""
    for note in dict.fromkeys(note for note in notes.values() if note):
        units = [unit for unit in notes if notes[unit] == note]
        context.warn(
            say("warning.unit", "Benchmark {benchmark}, {unit}: {note}", benchmark=name, unit=units, note=note)
        )


def _statuses(smu: Smu, benchmarks: dict[str, Benchmark], context: Context) -> dict[tuple[str | None, str], Status]:
    rules, rapid = smu.settings.status, smu.settings.rapid_status
    statuses: dict[tuple[str | None, str], Status] = {}
    for name, benchmark in benchmarks.items() or [(None, _counts_alone(smu))]:
        population, draws = benchmark.population, JointDraws.of(benchmark, context.seed_for)
        units = [(unit, benchmark.units[unit.name]) for unit in population.units]
        if name is not None or rapid is None:
            by_unit = [benchmark_status(draws, unit, own) for unit, own in units]
            statuses[name, "benchmark"] = roll_up(benchmark, draws, by_unit, rules)
        if rapid is not None:
            by_unit = [
                rapid_status(series_of(population, unit, own, rapid), draws.spawners(unit.name)) for unit, own in units
            ]
            statuses[name, "rapid"] = roll_up(benchmark, draws, by_unit, rules)
    return statuses
