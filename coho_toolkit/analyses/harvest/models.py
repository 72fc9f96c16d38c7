"""The models of an SMU that a harvest analysis can use."""

from collections.abc import Iterator
from dataclasses import dataclass

from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.errors import CannotError, InputError
from coho_toolkit.inputs.settings.benchmarks import parts_of
from coho_toolkit.inputs.settings.features import Feature
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.projection.own_draws import OWN_DRAWS, benchmark_from_draws
from coho_toolkit.messages import joined, say
from coho_toolkit.recruitment.curves import Curves, Form, side_by_side
from coho_toolkit.recruitment.population import FittedBroods, Population
from coho_toolkit.recruitment.support import BENCHMARK_RULES, PRIORS, SIMULATED, Use
from coho_toolkit.simulation.step import Shapes, shapes_of

GRID = Use(say("use.harvest", "A harvest analysis"), needs=Feature.CURVE, supports=SIMULATED)
HISTORY = Use(
    say("use.history", "A replay of the past"),
    needs=Feature.FITTED_BROODS,
    supports=PRIORS | BENCHMARK_RULES | {Feature.CURVE, Feature.OTHER_CURVE, Feature.DEPENSATION},
)


@dataclass(frozen=True)
class Model:
    """A benchmark with a curve for every unit."""

    name: str
    benchmark: Benchmark
    draws: Curves  # (draw, unit)
    forms: list[Form]  # by unit

    @property
    def population(self) -> Population:
        return self.benchmark.population

    @property
    def fitted(self) -> list[FittedBroods]:
        """By unit, where all were fitted."""
        fitted = self.population.fitted()
        return [fitted[name] for name in self.population.names]

    @property
    def shapes(self) -> Shapes:
        return shapes_of(self.forms)


def usable_models(smu: Smu, use: Use, context: Context) -> Iterator[Model]:
    """The others are refused by name: with a warning, or with an error if none is left."""
    names = [*smu.settings.benchmarks, *(smu.draws if use.accepts(OWN_DRAWS) else ())]
    refusals = []
    for name in names:
        try:
            yield _model(smu, name, use, context)
        except CannotError as error:
            left_out = say("harvest.left_out", "Benchmark {benchmark} was left out.", benchmark=name)
            refusals.append(joined(left_out, error.reason))
    if len(refusals) == len(names):
        raise InputError(*refusals, f'{smu.source}: no benchmark is left. Add one with method = "stock_recruit".')
    for refusal in refusals:
        context.warn(refusal)


def _model(smu: Smu, name: str, use: Use, context: Context) -> Model:
    Population.counted(smu).require_one_calendar()
    benchmark = _benchmark(smu, name, use, context)
    if warning := distrust(benchmark.diagnostics):
        context.warn(say("warning.benchmark", "Benchmark {benchmark}: {note}", benchmark=name, note=warning))
    population = benchmark.population
    by_unit = {unit: each.draws for unit, each in population.recruitment.items() if each.draws is not None}
    if lacking := [unit for unit in population.names if unit not in by_unit]:
        benchmark.require_complete()
        raise CannotError(joined(say("harvest.no_curve", "There is no curve for {units}.", units=lacking), warning))
    draws = [by_unit[unit] for unit in population.names]
    forms = [each.form for each in draws]
    if use is HISTORY and len(benchmark.fits) > 1:
        raise CannotError(say("harvest.not_one_fit", "A replay of the past needs one fit that covers every CU."))
    return Model(name, benchmark, side_by_side(draws), forms)


def _benchmark(smu: Smu, name: str, use: Use, context: Context) -> Benchmark:
    if name in smu.draws:
        assert smu.settings.projection is not None
        return benchmark_from_draws(Population.counted(smu), smu.draws[name], smu.settings.projection)
    settings = smu.settings.benchmarks[name]
    use.require(part.model for part in parts_of(settings))
    with context.progress(f"Fitting {name}", None):
        return compute_benchmark(smu, name, settings, context)
