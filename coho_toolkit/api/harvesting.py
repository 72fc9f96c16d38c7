"""Harvest advice."""

from collections.abc import Callable, Mapping
from typing import Unpack

from coho_toolkit.analyses.harm import model as harm
from coho_toolkit.analyses.harm import tables as harm_tables
from coho_toolkit.analyses.harvest import grid, history
from coho_toolkit.analyses.harvest import tables as harvest_tables
from coho_toolkit.analyses.harvest.models import GRID, HISTORY, Model, usable_models
from coho_toolkit.analyses.harvest.objectives import Target, targets
from coho_toolkit.api.running import PathLike, RunOptions, as_smu, results_of, running
from coho_toolkit.assessment import Assessment
from coho_toolkit.engines.context import Context
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.harvest import Harvest
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.messages import say
from coho_toolkit.recruitment.support import Use
from coho_toolkit.results.assessment_tables import tabulate
from coho_toolkit.results.frames import Named, tables_of
from coho_toolkit.results.record import Results

Analysis = Callable[[Smu, Model, Harvest, Mapping[str, Target], Context], Named]


def harvest_grid(smu: Smu | PathLike, **options: Unpack[RunOptions]) -> Results:
    """The chance of meeting each objective over exploitation rates and survivals, and the highest rates that do."""

    def analysis(smu: Smu, model: Model, settings: Harvest, goals: Mapping[str, Target], context: Context) -> Named:
        plan = grid.plan_grid(smu, model, settings, goals, context)
        return harvest_tables.grid(plan, grid.run_grid(plan, context))

    return _for_each_model("harvest grid", as_smu(smu), GRID, analysis, options)


def harvest_history(smu: Smu | PathLike, **options: Unpack[RunOptions]) -> Results:
    """How often each objective would have been met in the past, under other exploitation rates."""

    def analysis(smu: Smu, model: Model, settings: Harvest, goals: Mapping[str, Target], context: Context) -> Named:
        replayed = history.replay(model, settings)
        if any((spawners < 0).any() for spawners in replayed.spawners.values()):
            context.warn(
                say(
                    "harvest.negative_spawners",
                    "Benchmark {benchmark}: residuals in fish gave negative spawners in some years; they were kept.",
                    benchmark=model.name,
                )
            )
        return harvest_tables.history(smu, model.name, replayed, goals)

    return _for_each_model("harvest history", as_smu(smu), HISTORY, analysis, options)


def _for_each_model(command: str, smu: Smu, use: Use, analysis: Analysis, options: RunOptions) -> Results:
    settings, pieces = smu.settings.harvest or Harvest(), []
    with running(smu, options) as context:
        models = list(usable_models(smu, use, context))
        for model in models:
            goals = targets(smu, settings, model.benchmark)
            pieces += [
                *analysis(smu, model, settings, goals, context),
                *harvest_tables.objectives(smu, model.name, goals),
            ]
        fitted = {model.name: model.benchmark for model in models if model.name not in smu.draws}
        fits = tabulate(Assessment(smu, ["benchmarks"], fitted))
        tables = {**tables_of(iter(pieces)), **fits}
        return results_of(
            command, smu, context, tables, papers=["2019/001"], estimated_settings={"harvest": settings.model_dump()}
        )


def allowable_harm(smu: Smu | PathLike, **options: Unpack[RunOptions]) -> Results:
    """The chance of survival and of recovery at each exploitation rate, from a spawner-to-smolt curve."""
    smu = as_smu(smu)
    if smu.settings.harm is None or smu.smolts is None:
        raise InputError(f"{smu.source}: it has no [harm]. Add that table, with smolts.file and threshold.")
    with running(smu, options) as context:
        plan = harm.plan_harm(smu, smu.smolts, smu.settings.harm, context)
        if rising := int((plan.fits.beta <= 0).sum()):
            context.warn(
                say(
                    "harm.no_density_dependence",
                    "In {count} of {fits} bootstrap fits, smolts per spawner do not fall with density.",
                    count=rising,
                    fits=len(plan.fits.beta),
                )
            )
        with context.progress("Simulating", None):
            tables = tables_of(harm_tables.allowable_harm(smu, smu.smolts, plan, harm.run_harm(plan, context)))
        used = {"start": plan.start.tolist(), "survival": [scenario._asdict() for scenario in plan.scenarios]}
        return results_of("harvest harm", smu, context, tables, papers=["2005/093"], estimated_settings=used)
