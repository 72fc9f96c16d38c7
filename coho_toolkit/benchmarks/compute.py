"""Works out a [benchmarks.NAME] table by whichever methods it names."""

from coho_toolkit.benchmarks.distribution import distribution
from coho_toolkit.benchmarks.fixed import fixed
from coho_toolkit.benchmarks.habitat import habitat
from coho_toolkit.benchmarks.percentile import percentile
from coho_toolkit.benchmarks.stock_recruit import stock_recruit
from coho_toolkit.benchmarks.types import Benchmark, Fit, UnitBenchmark, no_benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.benchmarks import (
    BenchmarkSettings,
    Distribution,
    Fixed,
    Habitat,
    Percentile,
    StockRecruit,
    parts_of,
)
from coho_toolkit.inputs.smu import Smu


def compute_benchmark(
    smu: Smu, name: str, settings: BenchmarkSettings, context: Context, *, posterior: bool = True
) -> Benchmark:
    """With `posterior` off, a posterior is drawn only where it is the estimator."""
    units = dict.fromkeys(smu.spawners.names, no_benchmark("fixed", "No method covers it."))
    fits: list[Fit] = []
    diagnostics = []
    for part in parts_of(settings):
        covered = smu.units_named(part.cus)
        if isinstance(part, StockRecruit):
            # Fits that shared a seed would have correlated draws, though their CUs are independent.
            purpose = (name, str(len(fits))) if fits else (name,)
            seed = context.seed_for("posterior", *purpose) if posterior or part.estimator != "mle" else None
            fitted = stock_recruit(smu.broods, [unit.name for unit in covered], part, context, seed)
            units.update(fitted.units)
            fits += fitted.fits
            diagnostics += fitted.diagnostics
        else:
            units.update({unit.name: _one_unit(smu, unit, part, context.seed_for(name, unit.name)) for unit in covered})
    return Benchmark(units, fits, diagnostics)


def _one_unit(smu: Smu, unit: Unit, settings: Habitat | Percentile | Distribution | Fixed, seed: int) -> UnitBenchmark:
    series = smu.spawners
    match settings:
        case Habitat():
            return habitat(unit, smu.sites, settings, seed)
        case Percentile():
            counts = series.counts[:, series.column(unit.name)]
            return percentile(unit, counts, series.within(settings.years), smu.settings.generation, settings)
        case Distribution():
            return distribution(smu.subpopulation_counts(unit.cu).shape[1], settings)
        case Fixed():
            return fixed(unit.name, settings)
