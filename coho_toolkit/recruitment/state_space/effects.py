"""Covariates of productivity in a model of return years. They come from [recruits], by brood year."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.covariates import Covariate
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment import covariates
from coho_toolkit.recruitment.priors import SampledPrior
from coho_toolkit.recruitment.state_space.coordinates import Coordinates
from coho_toolkit.recruitment.state_space.returns import FEWEST_BROODS
from coho_toolkit.text import runs


@dataclass(frozen=True)
class Effects:
    """A brood cannot be left out of this model, so one that lacks a covariate takes the reference values."""

    name: str
    design: covariates.Design  # of the broods that have every covariate
    known: BoolArray  # which of the fitted broods those are

    def _for_every_brood(self, values: FloatArray) -> FloatArray:
        filled = np.zeros((len(self.known), *values.shape[1:]))
        filled[self.known] = values
        return filled

    def matrix(self) -> FloatArray:
        return self._for_every_brood(self.design.matrix())

    def departures(self) -> dict[str, FloatArray]:
        return {name: self._for_every_brood(each) for name, each in self.design.departures(self.name).items()}

    def priors(self) -> dict[str, SampledPrior]:
        return {
            covariates.PREFIX + name: covariates.coefficient_prior(covariate, self.name, self.design.spread[name])
            for name, covariate in self.design.covariates.items()
        }

    def coefficients(self, values: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        """Per unit of each covariate, from the sampled scalars."""
        sampled = np.array([values[name] for name in self.priors()]).T
        return {name: each[:, 0] for name, each in self.design.coefficients(sampled).items()}


def effects_of(coordinates: Coordinates, table: Broods | None, wanted: Mapping[str, Covariate]) -> Effects | None:
    """Raises CannotError if the table cannot give these covariates a coefficient."""
    if not wanted:
        return None
    returns = coordinates.returns
    if table is not None:
        table = table.select(np.isin(table.years, returns.brood_years) & covariates.complete(table, wanted))
    fewest = FEWEST_BROODS + len(wanted)
    if table is None or len(table) < fewest:
        raise CannotError(
            say(
                "state_space.few_covariates",
                "Only {count} of its broods have every covariate in [recruits]; a fit needs at least {fewest}.",
                count=len(table or ()),
                fewest=fewest,
            )
        )
    known = np.isin(returns.brood_years, table.years)
    table = replace(table, spawners=np.exp(coordinates.counts.centre[: len(known)][known]))
    covariates.require_separable(table, wanted)
    return Effects(returns.name, covariates.Design({returns.name: table}, wanted), known)


def lacking(effects: Effects | None, coordinates: Coordinates) -> Message | None:
    if effects is None or effects.known.all():
        return None
    return say(
        "state_space.covariates_lacking",
        "The broods of {years} lack a covariate, so they took the reference values.",
        years=runs(coordinates.returns.brood_years[~effects.known]),
    )
