"""Which of an SMU's benchmarks the harvest analyses can use."""

from collections.abc import Iterator
from dataclasses import dataclass

from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.errors import CannotError, InputError
from coho_toolkit.inputs.settings.benchmarks import BenchmarkSettings, parts_of
from coho_toolkit.inputs.settings.features import Feature
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.messages import joined, say
from coho_toolkit.recruitment.curves import Curves, side_by_side
from coho_toolkit.recruitment.population import FittedBroods, Population
from coho_toolkit.recruitment.support import BENCHMARK_RULES, PRIORS, Use
from coho_toolkit.simulation.step import Shapes, shapes_of

HARVEST = Use(
    say("use.harvest", "A harvest analysis"),
    needs=Feature.FITTED_BROODS,
    supports=PRIORS | BENCHMARK_RULES | {Feature.CURVE, Feature.OTHER_CURVE, Feature.DEPENSATION},
)
_NOT_ONE_FIT = say("harvest.not_one_fit", "A harvest analysis needs one fit that covers every CU.")


@dataclass(frozen=True)
class Model:
    """One fit that covers every unit."""

    name: str
    benchmark: Benchmark
    draws: Curves  # (draw, unit)
    fitted: list[FittedBroods]  # by unit

    @property
    def population(self) -> Population:
        return self.benchmark.population

    @property
    def shapes(self) -> Shapes:
        return shapes_of([self.draws.form] * len(self.fitted))


def usable_models(smu: Smu, context: Context) -> Iterator[Model]:
    """The others are refused by name: with a warning, or with an error if none is left."""
    refusals = []
    for name, settings in smu.settings.benchmarks.items():
        try:
            yield _model(smu, name, settings, context)
        except CannotError as error:
            left_out = say("harvest.left_out", "Benchmark {benchmark} was left out.", benchmark=name)
            refusals.append(joined(left_out, error.reason))
    if len(refusals) == len(smu.settings.benchmarks):
        raise InputError(*refusals, f'{smu.source}: no benchmark is left. Add one with method = "stock_recruit".')
    for refusal in refusals:
        context.warn(refusal)


def _model(smu: Smu, name: str, settings: BenchmarkSettings, context: Context) -> Model:
    Population.counted(smu).require_one_calendar()
    HARVEST.require(part.model for part in parts_of(settings))
    if len(parts_of(settings)) > 1:
        raise CannotError(_NOT_ONE_FIT)
    with context.progress(f"Fitting {name}", None):
        benchmark = compute_benchmark(smu, name, settings, context)
    if warning := distrust(benchmark.diagnostics):
        context.warn(say("warning.benchmark", "Benchmark {benchmark}: {note}", benchmark=name, note=warning))
    population = benchmark.population
    draws = [each.draws for each in population.recruitment.values() if each.draws is not None]
    if len(draws) < len(population.names):
        benchmark.require_complete()
        raise CannotError(joined(_NOT_ONE_FIT, warning))
    return Model(name, benchmark, side_by_side(draws), list(population.fitted().values()))
