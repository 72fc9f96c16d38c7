"""Works out a [benchmarks.NAME] table by whichever methods it names, and gathers their Population."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from coho_toolkit.benchmarks.distribution import distribution
from coho_toolkit.benchmarks.fixed import fixed
from coho_toolkit.benchmarks.habitat import habitat
from coho_toolkit.benchmarks.percentile import percentile
from coho_toolkit.benchmarks.state_space import state_space
from coho_toolkit.benchmarks.stock_recruit import stock_recruit
from coho_toolkit.benchmarks.types import Benchmark, Findings, no_benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.benchmarks import (
    BenchmarkSettings,
    Distribution,
    Fixed,
    Habitat,
    Percentile,
    SingleMethod,
    StateSpace,
    StockRecruit,
    parts_of,
)
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment.population import Population
from coho_toolkit.recruitment.state_space.estimated import with_estimates


def without_benchmarks(smu: Smu, reason: Message) -> Benchmark:
    """The counts as they were read, with no benchmark for any unit."""
    return Benchmark(Population.counted(smu), dict.fromkeys(smu.spawners.names, no_benchmark("fixed", reason)))


def compute_benchmark(
    smu: Smu, name: str, settings: BenchmarkSettings, context: Context, *, posterior: bool = True
) -> Benchmark:
    """With `posterior` off, a posterior is drawn only where it is the estimator."""
    benchmark = without_benchmarks(smu, say("benchmark.not_covered", "No method covers it."))
    for part in parts_of(settings):
        # Fits that shared a seed would have correlated draws, though their CUs are independent.
        purpose = (name, str(len(benchmark.fits))) if benchmark.fits else (name,)
        found = _findings(smu, smu.units_named(part.cus), part, purpose, context, posterior)
        benchmark = _with_part(benchmark, part, found)
    return benchmark


def _findings(
    smu: Smu, units: Sequence[Unit], settings: SingleMethod, purpose: tuple[str, ...], context: Context, posterior: bool
) -> Findings:
    """`purpose` starts with the benchmark's name, and gives the method seeds of its own."""
    counted, names = Population.counted(smu), [unit.name for unit in units]
    match settings:
        case StockRecruit():
            seed = context.seed_for("posterior", *purpose) if posterior or settings.estimator != "mle" else None
            return stock_recruit(smu.broods, names, settings, context, seed)
        case StateSpace():
            return state_space(smu, units, settings, context, partial(context.seed_for, "posterior", purpose[0]))
        case Habitat():
            seeds = [context.seed_for(purpose[0], name) for name in names]
            return habitat(units, smu.sites, settings, seeds, context.interval)
        case Percentile():
            return Findings({unit.name: percentile(counted, unit, settings) for unit in units})
        case Distribution():
            return Findings({unit.name: distribution(counted, unit, settings) for unit in units})
        case Fixed():
            return Findings({name: fixed(name, settings) for name in names})


def _with_part(benchmark: Benchmark, settings: SingleMethod, found: Findings) -> Benchmark:
    before = benchmark.population
    earlier = {name: each for name, each in before.recruitment.items() if name not in found.units}
    population = replace(
        before,
        models={**before.models, **dict.fromkeys(found.units, settings.model)},
        recruitment={**earlier, **found.recruitment},
        joint=[*before.joint, *(fit.data.names for fit in found.fits)],
    )
    return Benchmark(
        with_estimates(population, found.abundance, found.broods),
        units={**benchmark.units, **found.units},
        fits=[*benchmark.fits, *found.fits],
        diagnostics=[*benchmark.diagnostics, *found.diagnostics],
        described={**benchmark.described, **found.described},
    )
