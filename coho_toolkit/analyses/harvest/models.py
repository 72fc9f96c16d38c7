"""Which of an SMU's benchmarks the harvest analyses can use."""

from collections.abc import Iterator
from dataclasses import dataclass

from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.benchmarks import StockRecruit
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.projection.support import why_lines_differ
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.recruitment.fit import Posterior


@dataclass(frozen=True)
class Model:
    """One fit that covers every unit."""

    name: str
    benchmark: Benchmark
    data: FitData
    posterior: Posterior


def usable_models(smu: Smu, context: Context) -> Iterator[Model]:
    """The others are refused by name: with a warning, or with an error if none is left."""
    if reason := why_lines_differ(smu):
        raise InputError(f"{smu.source}: {reason}")
    refusals = []
    for name, settings in smu.settings.benchmarks.items():
        if not isinstance(settings, StockRecruit):
            refusals.append(f"Benchmark {name} was left out: harvest analyses cannot use method = {settings.method}.")
        elif options := settings.uses("residuals", "productivity"):
            refusals.append(f"Benchmark {name} was left out: harvest analyses cannot use {options}.")
        else:
            with context.progress(f"Fitting {name}", None):
                benchmark = compute_benchmark(smu, name, settings, context)
            fit = benchmark.fits[0] if benchmark.fits else None
            if warning := distrust(benchmark.diagnostics):
                context.warn(f"Benchmark {name}: {warning}")
            if fit and fit.posterior and fit.data.names == smu.spawners.names:
                yield Model(name, benchmark, fit.data, fit.posterior)
            else:
                refusals.append(
                    f"Benchmark {name} was left out: its fit does not cover every CU. {benchmark.why_incomplete() or warning}"
                )
    if len(refusals) == len(smu.settings.benchmarks):
        raise InputError(*refusals, f'{smu.source}: no benchmark is left. Add one with method = "stock_recruit".')
    for refusal in refusals:
        context.warn(refusal)
