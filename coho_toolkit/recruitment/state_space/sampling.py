"""Samples state_space.stan for each unit, side by side, and again where the first try fails its checks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import convergence
from coho_toolkit.engines.stan import Draws, FitError, StanEngine
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.state_space import StateSpace
from coho_toolkit.messages import say
from coho_toolkit.recruitment.state_space.coordinates import Coordinates
from coho_toolkit.recruitment.state_space.effects import Effects, effects_of
from coho_toolkit.recruitment.state_space.returns import Returns
from coho_toolkit.recruitment.state_space.scalars import Scalars
from coho_toolkit.verdicts import Diagnostic

PROGRAM = "state_space"
SMALL_STEPS = 0.99  # the adapt_delta for a fit that diverged
LONGER = 3  # how many times as long the chains are, for one that had not converged


@dataclass(frozen=True)
class UnitModel:
    """One unit's model with its data, ready to be sampled."""

    settings: StateSpace
    coordinates: Coordinates
    scalars: Scalars
    effects: Effects | None
    seed: int

    @classmethod
    def of(cls, returns: Returns, settings: StateSpace, seed: int, table: Broods | None = None) -> "UnitModel":
        """`table` holds the covariates. Raises CannotError if they cannot be fitted."""
        coordinates = Coordinates(returns)
        effects = effects_of(coordinates, table, settings.covariates)
        scalars = Scalars(coordinates, settings, effects.priors() if effects else {})
        return cls(settings, coordinates, scalars, effects, seed)

    @property
    def returns(self) -> Returns:
        return self.coordinates.returns

    def for_stan(self) -> dict[str, Any]:
        covariates = self.effects.matrix() if self.effects else np.empty((len(self.returns.brood_years), 0))
        return {**self.coordinates.for_stan(), **self.scalars.for_stan(), "covariates": covariates}

    def start(self) -> dict[str, FloatArray]:
        return {**self.coordinates.start(), **self.scalars.start()}


class Sample(NamedTuple):
    draws: Draws
    diagnostics: list[Diagnostic]
    adapt_delta: float
    thinning: int  # the chains were this many times as long as what was kept

    def passed(self, *checks: str) -> bool:
        return all(check.passed for check in self.diagnostics if check.name in checks)


def sample(model: UnitModel, engine: StanEngine, jobs: int) -> Sample:
    """At most three tries. Chains are made longer only where smu.toml does not set their length."""
    sampling = model.settings.sampling
    may_lengthen = "draws" not in sampling.model_fields_set
    found = _one_try(model, engine, jobs, sampling.adapt_delta, thinning=1)
    while True:
        if found.draws.divergences and found.adapt_delta < SMALL_STEPS:
            found = _one_try(model, engine, jobs, SMALL_STEPS, found.thinning)
        elif may_lengthen and found.thinning == 1 and not found.passed("max_rhat", "min_ess"):
            found = _one_try(model, engine, jobs, found.adapt_delta, LONGER)
        else:
            return found


def _one_try(model: UnitModel, engine: StanEngine, jobs: int, adapt_delta: float, thinning: int) -> Sample:
    asked = model.settings.sampling
    sampling = asked.model_copy(update={"adapt_delta": adapt_delta, "draws": thinning * asked.draws})
    draws = engine.sample(PROGRAM, model.for_stan(), model.start(), sampling, model.seed, jobs)
    if not all(np.isfinite(values).all() for values in draws.values.values()):
        raise FitError(say("fit.not_numbers", "the sampler returned draws that are not numbers"))
    draws = replace(draws, values={name: values[:, ::thinning] for name, values in draws.values.items()})
    return Sample(draws, convergence(_worth_checking(model, draws)), adapt_delta, thinning)


def _worth_checking(model: UnitModel, draws: Draws) -> Draws:
    """The parameters, and the fish that were not observed. Checking the rest would take as long as sampling them."""
    values = {name: each for name, each in draws.values.items() if name != "ratios"}
    values["errors"] = values["errors"][..., ~model.coordinates.is_observed]
    return replace(draws, values=values)


def _attempt(shared: tuple[StanEngine, int], model: UnitModel) -> Sample | FitError:
    try:
        return sample(model, *shared)
    except FitError as error:
        return error


def _on_a_worker(choices: dict[str, Any], model: UnitModel) -> Sample | FitError:
    """An engine cannot be sent to a cluster, so each task makes its own."""
    return _attempt((Context(**choices).stan(PROGRAM), 1), model)


def sample_each(models: Sequence[UnitModel], context: Context) -> Iterator[Sample | FitError]:
    """In the order of the models. One that fails does not stop the others."""
    if not models:
        return iter(())
    engine = context.stan(PROGRAM)
    if context.scheduler:
        choices = {"engine": engine.name, "cache": context.cache}
        return context.executor.map(_on_a_worker, ((choices, model) for model in models))
    chains_at_once = math.ceil(context.jobs / len(models))  # the draws do not depend on it
    return context.executor.map(_attempt, (((engine, chains_at_once), model) for model in models))
