"""Runs the outlook of every scenario, on the same random numbers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from coho_toolkit.analyses.outlook.maturity import with_sampled_ages
from coho_toolkit.analyses.outlook.planning import Plan, Sources, plan_outlook
from coho_toolkit.analyses.outlook.trials import Tally, batches, run_batch
from coho_toolkit.analyses.outlook.units import simulated_part
from coho_toolkit.assessment import Assessment
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.outlook import last_observed_year
from coho_toolkit.inputs.settings.base import BASE
from coho_toolkit.inputs.settings.benchmarks import parts_of
from coho_toolkit.inputs.settings.covariates import Covariate
from coho_toolkit.inputs.settings.outlook import Outlook
from coho_toolkit.inputs.settings.smu import RapidStatus
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.projection.own_draws import benchmark_from_draws
from coho_toolkit.messages import Message, joined, say
from coho_toolkit.recruitment.population import Population
from coho_toolkit.simulation.choices import Choices

AGGREGATE_METHODS = ("logistic", "logistic_bayes", "projection")


@dataclass(frozen=True)
class Scenario:
    name: str
    plan: Plan
    population: Population  # of the units that are simulated
    left_out: Message | None  # names the others
    doubt: Message | None  # about the fit
    resolved: dict[str, Any]


def planned_scenarios(assessment: Assessment, context: Context) -> tuple[list[Scenario], list[Message]]:
    """Those that can be run, and why the others cannot."""
    scenarios, refusals = [], []
    for name, settings in assessment.smu.outlooks.items():
        try:
            scenarios.append(_planned(name, settings, assessment, context))
        except CannotError as error:
            not_run = say(
                "outlook.not_run",
                "The outlook was not run for the scenario {scenario}, with the benchmark {benchmark}.",
                scenario=name,
                benchmark=settings.benchmark or "",
            )
            refusals.append(joined(not_run, error.reason))
    return scenarios, refusals


def run_scenarios(scenarios: list[Scenario], context: Context) -> Iterator[tuple[Scenario, Tally]]:
    tasks = [(scenario, numbers) for scenario in scenarios for numbers in batches(scenario.plan)]
    with context.progress("Simulating the outlook", sum(len(numbers) for _, numbers in tasks)) as advance:
        tallies = context.executor.map(run_batch, ((scenario.plan, numbers) for scenario, numbers in tasks))
        total = None
        for (scenario, numbers), tally in zip(tasks, tallies, strict=True):
            total = tally if total is None else total.plus(tally)
            advance(len(numbers))
            if numbers.stop == scenario.plan.settings.trials:
                yield scenario, total
                total = None


def _planned(name: str, settings: Outlook, assessment: Assessment, context: Context) -> Scenario:
    smu = assessment.smu
    assert settings.benchmark is not None
    benchmark = benchmark_named(settings.benchmark, settings, assessment)
    population, left_out = simulated_part(benchmark.population, settings)
    choices = Choices(population, with_sampled_ages(settings, population, smu.ages))
    sources = Sources(
        benchmark=benchmark,
        scored_by=benchmark_named(settings.scored_by, settings, assessment) if settings.scored_by else benchmark,
        last_year=last_observed_year(smu.spawners if len(smu.spawners.lines) < 2 else population.spawners),
        lrp=_aggregate_lrp(choices, assessment, is_whole=left_out is None),
        rapid=smu.settings.rapid_status or RapidStatus(),
        covariates=_covariates(smu, settings.benchmark),
        states={
            unit: {key: values[:, column] for key, values in smu.outlook_draws.get(settings.benchmark, {}).items()}
            for column, unit in enumerate(smu.spawners.names)
        },
    )
    plan = plan_outlook(choices, sources, context.interval.quantiles, context.seed_for("outlook"))
    for warning in filter(None, [left_out, *choices.warnings, *_cautions(name, choices, plan, smu)]):
        context.warn(say("outlook.warning", "Outlook: {warning}", warning=warning))
    resolved = {"benchmark": settings.benchmark, "cus": plan.names, "lrp": sources.lrp, **choices.resolved}
    return Scenario(name, plan, population, left_out, distrust(benchmark.diagnostics), resolved)


def benchmark_named(name: str, settings: Outlook, assessment: Assessment) -> Benchmark:
    smu = assessment.smu
    if name in smu.outlook_draws:
        return benchmark_from_draws(Population.counted(smu), smu.outlook_draws[name], settings)
    return assessment.benchmarks[name]


def _covariates(smu: Smu, benchmark: str) -> dict[str, Covariate]:
    parts = parts_of(smu.settings.benchmarks[benchmark]) if benchmark in smu.settings.benchmarks else []
    return {name: each for part in parts for name, each in getattr(part, "covariates", {}).items()}


def _aggregate_lrp(choices: Choices[Outlook], assessment: Assessment, is_whole: bool) -> float | None:
    """The LRP in total spawners, where the settings give one or the answer rests on one."""
    settings = assessment.smu.settings
    benchmark, method = settings.basis
    if choices.settings.lrp is not None or method not in AGGREGATE_METHODS:
        return choices.settings.lrp
    by_benchmark: dict[str, Any] = {
        "logistic": assessment.logistic,
        "logistic_bayes": assessment.logistic_bayes,
        "projection": {each.benchmark: each for each in assessment.base_projections},
    }
    result = by_benchmark[method].get(benchmark)
    found = [lrp.estimate for lrp in (result.lrps if result else ()) if lrp.probability == settings.answer.probability]
    if is_whole and found and np.isfinite(found[0]):
        return float(found[0])
    choices.warnings.append(
        say(
            "outlook.no_aggregate_lrp",
            "The answer's LRP in total spawners does not exist for the CUs simulated, so each CU is judged by itself.",
        )
    )
    return None


def _cautions(name: str, choices: Choices[Outlook], plan: Plan, smu: Smu) -> Iterator[Message]:
    """Settings that do nothing here, and CUs that cannot be judged."""
    settings = choices.settings
    base = smu.outlooks.get(BASE, settings)
    if name != BASE and settings.survival != base.survival and not plan.stocks.log_survival.size:
        yield say(
            "outlook.no_survival",
            "The scenario {scenario} changes survival, but its benchmark has no survival term, so that does nothing.",
            scenario=name,
        )
    if settings.recent_years and settings.productivity != "recent" and name != BASE and not base.recent_years:
        yield say(
            "outlook.not_recent_scenario",
            'The scenario {scenario} gives recent_years, which do nothing without productivity = "recent".',
            scenario=name,
        )
    if settings.tail < 1 and plan.draw_count == 1:
        yield say("outlook.no_tail", "The scenario {scenario} has one draw, so tail does nothing.", scenario=name)
    if unjudged := [unit for unit, has in zip(plan.names, plan.scores.existing[0], strict=True) if not has]:
        yield unjudged_note(unjudged)


def unjudged_note(units: list[str]) -> Message:
    return say("outlook.unjudged", "Status leaves out {units}, with no lower benchmark.", units=units)
