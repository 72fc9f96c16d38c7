"""Projection LRPs for every benchmark, scenario and average (Res. Doc. 2023/010, section 2.3.2)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.base import BASE
from coho_toolkit.inputs.settings.projection import Projection
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.projection.binning import Binned, Counts, pool, read_off
from coho_toolkit.lrp.projection.by_draw import project_by_draw
from coho_toolkit.lrp.projection.drawn_lrps import DrawnLrps, mixture
from coho_toolkit.lrp.projection.own_draws import benchmark_from_draws
from coho_toolkit.lrp.projection.planning import plan_projection
from coho_toolkit.lrp.projection.results import ProjectionResult
from coho_toolkit.lrp.projection.support import benchmarks_to_project, require_projectable
from coho_toolkit.lrp.projection.trials import Plan, count_in_batches, trajectories
from coho_toolkit.messages import Message, joined, say, sentences
from coho_toolkit.recruitment.population import Population
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.simulation.compiling import LANES, blocks
from coho_toolkit.simulation.parameters import replacement_points
from coho_toolkit.verdicts import Interval, Lrp, no_estimates

LARGEST_TASK = 32_768  # trials
_CORRELATION_TRIALS = 512


@dataclass
class _Run:
    """One benchmark in one scenario, while its trials accumulate."""

    plan: Plan
    resolved: dict[str, Any]
    warning: str | None
    counts: Counts = field(init=False)
    by_trial: Counts = field(init=False)  # the same in batches of trials alone, where a precision is asked for
    trials: int = 0
    by_draw: DrawnLrps | None = None


def project(
    smu: Smu, benchmarks: Mapping[str, Benchmark], context: Context, *, by_draw: bool = False
) -> list[ProjectionResult]:
    """Every scenario uses the same random numbers and the same bins. `by_draw` adds the parameters' uncertainty."""
    results: list[ProjectionResult] = []
    refitted: dict[tuple[str, str], Benchmark] = {}
    width, interval = None, Interval(smu.settings.interval)
    for scenario, settings in {BASE: smu.settings, **smu.scenarios}.items():
        assert settings.projection is not None
        runs: dict[str, _Run] = {}
        reasons: dict[str, Message] = {}
        for name in (*benchmarks_to_project(settings), *smu.draws):
            warnings: list[Message] = []
            try:
                benchmark = _benchmark(smu, name, settings, benchmarks, refitted, context)
                choices = Choices(benchmark.population, settings.projection, warnings=warnings)
                plan = plan_projection(choices, benchmark, context.seed_for("projection"))
                runs[name] = _Run(plan, choices.resolved, distrust(benchmark.diagnostics))
            except CannotError as error:
                reasons[name] = error.reason
                left_out = say("projection.left_out", "Benchmark {benchmark} was not projected.", benchmark=name)
                context.warn(joined(left_out, error.reason))
            for warning in warnings:
                context.warn(say("projection.warning", "Projection: {warning}", warning=warning))
        if runs:
            width = width or settings.projection.bin_width or natural_width([run.plan for run in runs.values()])
            _simulate(runs, settings.projection, interval, width, f"Projecting {scenario}", context)
        for run in runs.values() if by_draw else ():
            run.by_draw = project_by_draw(run.plan, settings.projection, context)
        results += _results(scenario, runs, reasons, settings.projection, interval)
    if not results:
        context.warn(
            say(
                "projection.none",
                "No projection was run: it needs a stock_recruit or habitat benchmark, or projection.draws.",
            )
        )
    return results


def _benchmark(
    smu: Smu,
    name: str,
    settings: Settings,
    benchmarks: Mapping[str, Benchmark],
    refitted: dict[tuple[str, str], Benchmark],
    context: Context,
) -> Benchmark:
    """What to project under this name, worked out again where the scenario changes it."""
    assert settings.projection is not None
    require_projectable(smu, settings.benchmarks.get(name))
    if name in smu.draws:
        return benchmark_from_draws(Population.counted(smu), smu.draws[name], settings.projection)
    wanted = settings.benchmarks[name]
    if wanted == smu.settings.benchmarks[name]:
        return benchmarks[name]
    key = (name, wanted.model_dump_json())
    if key not in refitted:
        refitted[key] = compute_benchmark(smu, name, wanted, context)
    return refitted[key]


def natural_width(plans: list[Plan]) -> float:
    """The paper's 200 fish for an SMU whose summed Srep is in the tens of thousands, and in proportion otherwise."""
    size = max(float(np.median(replacement_points(plan.draws, plan.forms), axis=0).sum()) for plan in plans)
    return float(2 * 10 ** (np.floor(np.log10(size)) - 2)) if size > 0 else 200.0


def _tasks(trials: range, workers: int) -> Iterator[range]:
    size = min(LARGEST_TASK, LANES * blocks(-(-len(trials) // workers)))
    return (trials[start : start + size] for start in range(0, len(trials), size))


def _simulate(
    runs: Mapping[str, _Run], settings: Projection, interval: Interval, width: float, label: str, context: Context
) -> None:
    """Run the trials, and go on doubling them while their own error, apart from that of the draws, is too large."""
    for run in runs.values():
        run.counts = run.by_trial = Counts.empty(width)
    has_precision = settings.precision is not None
    pending, target = list(runs.values()), settings.trials
    while pending:
        tasks = [(run, part) for run in pending for part in _tasks(range(run.trials, target), context.executor.workers)]
        with context.progress(label, sum(len(part) for _, part in tasks)) as advance:
            counted = context.executor.map(
                count_in_batches, ((run.plan, (part, width, has_precision)) for run, part in tasks)
            )
            for (run, part), (counts, *by_trial) in zip(tasks, counted, strict=True):
                run.counts, run.trials = run.counts + counts, part.stop
                run.by_trial = sum(by_trial, run.by_trial)
                advance(len(part))
        if settings.precision is None or target >= settings.max_trials:
            return
        imprecise = {
            name
            for members, counts in _curves({name: run.by_trial for name, run in runs.items()}, settings).values()
            if _imprecise(read_off(counts, settings, interval), settings.precision)
            for name in members
        }
        pending, target = [run for name, run in runs.items() if name in imprecise], min(2 * target, settings.max_trials)


def _curves(counts: Mapping[str, Counts], settings: Projection) -> dict[str, tuple[list[str], Counts]]:
    """The counts of each run and of each average, with the runs behind them."""
    curves = {name: ([name], own) for name, own in counts.items()}
    for name, weights in settings.averages.items():
        if weights.keys() <= counts.keys():
            curves[name] = list(weights), pool([counts[member] for member in weights], list(weights.values()))
    return curves


def _too_wide(lrp: Lrp, precision: float) -> bool:
    return bool(np.isfinite(lrp.estimate)) and not (lrp.upper - lrp.lower) / 2 <= precision * lrp.estimate


def _imprecise(binned: Binned, precision: float) -> bool:
    return not binned.curve.records.size or any(_too_wide(lrp, precision) for lrp in binned.lrps)


def _results(
    scenario: str, runs: Mapping[str, _Run], reasons: Mapping[str, Message], settings: Projection, interval: Interval
) -> Iterator[ProjectionResult]:
    for name, (members, counts) in _curves({name: run.counts for name, run in runs.items()}, settings).items():
        binned, first = read_off(counts, settings, interval), runs[members[0]]
        trials = sum(runs[member].trials for member in members)
        flags = [
            *dict.fromkeys(runs[member].warning for member in members),
            *(check.note for check in binned.diagnostics),
        ]
        lrps = [_flagged(lrp, flags, settings) for lrp in binned.lrps]
        horizon = int(first.plan.kept_years[0]), int(first.plan.kept_years[-1])
        result = ProjectionResult(name, scenario, lrps, binned.curve, binned.diagnostics, trials, horizon)
        result = replace(result, by_draw=_by_draw(runs, settings.averages.get(name, {name: 1.0})))
        if name in runs:
            resolved = {**first.resolved, "bin_width": counts.width, "trials": trials}
            result = replace(result, resolved=resolved, correlation=projected_correlation(first.plan), plan=first.plan)
        yield result
    lacking = {name: weights.keys() - runs.keys() for name, weights in settings.averages.items()}
    unaveraged = {
        name: say("projection.absent", "There is no projection for {benchmarks}.", benchmarks=sorted(absent))
        for name, absent in lacking.items()
        if absent
    }
    for name, reason in {**reasons, **unaveraged}.items():
        yield ProjectionResult(name, scenario, no_estimates(settings.probabilities, reason))


def _by_draw(runs: Mapping[str, _Run], weights: Mapping[str, float]) -> DrawnLrps | None:
    parts = [part for name in weights if (part := runs[name].by_draw) is not None]
    return mixture(parts, list(weights.values())) if len(parts) == len(weights) else None


def _flagged(lrp: Lrp, flags: list[str | None], settings: Projection) -> Lrp:
    if np.isnan(lrp.estimate):
        return lrp
    missed = None
    if settings.precision is not None and _too_wide(lrp, settings.precision):
        missed = say(
            "projection.imprecise",
            "The precision was not met. It needs more posterior draws or, if max_trials was reached, more trials.",
        )
    return lrp._replace(note=sentences(lrp.note, missed, *flags))


def projected_correlation(plan: Plan) -> FloatArray:
    """The correlation of the units' spawners within a trial, averaged over the first trials."""
    spawners = np.concatenate([piece[0] for piece in trajectories(plan, _CORRELATION_TRIALS)])
    centred = spawners - spawners.mean(axis=1, keepdims=True)
    sizes = np.sqrt((centred**2).sum(axis=1, keepdims=True))
    varies = sizes > 1e-9 * spawners.max(axis=1, keepdims=True)
    scaled = (centred / np.where(varies, sizes, np.inf)).reshape(-1, spawners.shape[2])
    pairs = np.einsum("ti,tk->ik", varies[:, 0].astype(float), varies[:, 0].astype(float))
    return np.asarray(np.einsum("ti,tk->ik", scaled, scaled) / np.where(pairs > 0, pairs, np.nan))
