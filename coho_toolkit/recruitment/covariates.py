"""Covariates of productivity: their values about the reference, and the design matrix of their coefficients."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray, unit_free
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.covariates import Covariate
from coho_toolkit.inputs.settings.priors import Density
from coho_toolkit.messages import say
from coho_toolkit.recruitment.priors import SampledPrior

PREFIX = "coefficient_"  # of a covariate's quantity in benchmarks.csv


def values_of(broods: Broods, name: str, covariate: Covariate) -> FloatArray:
    """A covariate by brood, on the scale on which it acts."""
    values = broods.covariates[covariate.column or name]
    return np.log(values) if covariate.log else values


def complete(broods: Broods, covariates: Mapping[str, Covariate]) -> BoolArray:
    """Which broods have every covariate."""
    present = np.ones(len(broods), dtype=np.bool_)
    for name, covariate in covariates.items():
        present &= np.isfinite(broods.covariates[covariate.column or name])
    return present


def require_separable(broods: Broods, covariates: Mapping[str, Covariate]) -> None:
    """Raise CannotError for a covariate that is constant, or that follows from the spawners and those before it."""
    columns = [np.ones(len(broods)), broods.spawners / broods.spawners.mean()]
    for name, covariate in covariates.items():
        values = values_of(broods, name, covariate)
        columns.append(values / (np.abs(values).max() or 1))
        if np.linalg.matrix_rank(np.column_stack(columns), rtol=1e-9) < len(columns):
            raise CannotError(
                say(
                    "fit.redundant_covariate",
                    "The covariate {covariate} is constant, or repeats the spawners or another covariate. Remove it.",
                    covariate=name,
                )
            )


def coefficient_prior(covariate: Covariate, unit: str, spread: float) -> SampledPrior:
    """The prior on a unit's coefficient, for a sampler that sees the covariate in units of `spread`."""
    prior = for_unit(covariate.prior, unit)
    density = prior.density("covariates", unit) if prior else None
    return SampledPrior("covariates", density or Density(), is_default=density is None, per=spread)


@dataclass(frozen=True)
class Design:
    """The covariates of the units in one fit. Stan sees each in its own SDs, so that its unit does not matter."""

    broods: Mapping[str, Broods]
    covariates: Mapping[str, Covariate]

    def reference(self, unit: str, name: str) -> float:
        """The value at which a unit's benchmarks hold, as the brood table would give it."""
        covariate = self.covariates[name]
        if (given := for_unit(covariate.reference, unit)) is not None:
            return given
        mean = values_of(self.broods[unit], name, covariate).mean()
        return float(np.exp(mean) if covariate.log else mean)

    def departures(self, unit: str, broods: Broods | None = None) -> dict[str, FloatArray]:
        """Each covariate less its reference, in the unit's fitted broods or in these."""
        found = {}
        for name, covariate in self.covariates.items():
            reference = self.reference(unit, name)
            values = values_of(self.broods[unit] if broods is None else broods, name, covariate)
            found[name] = values - (np.log(reference) if covariate.log else reference)
        return found

    @cached_property
    def spread(self) -> dict[str, float]:
        """The SD of each covariate, on average over the units."""
        return {
            name: float(np.mean([values_of(each, name, covariate).std() for each in self.broods.values()]))
            for name, covariate in self.covariates.items()
        }

    @cached_property
    def positions(self) -> dict[str, IntArray]:
        """For each covariate, where each unit's coefficient lies in Stan's vector."""
        positions, first = {}, 0
        for name, covariate in self.covariates.items():
            own = np.arange(len(self.broods))
            positions[name] = first + (np.zeros_like(own) if covariate.shared else own)
            first = positions[name][-1] + 1
        return positions

    def matrix(self) -> FloatArray:
        """From Stan's coefficients to each brood's effect on log recruits, as (brood, coefficient)."""
        count = max((each[-1] + 1 for each in self.positions.values()), default=0)
        blocks = [np.empty((0, count))]
        for index, (unit, broods) in enumerate(self.broods.items()):
            block = np.zeros((len(broods), count))
            for name, departures in self.departures(unit).items():
                block[:, self.positions[name][index]] = departures / self.spread[name]
            blocks.append(block)
        return unit_free(np.concatenate(blocks))

    def coefficients(self, effects: FloatArray) -> dict[str, FloatArray]:
        """Stan's coefficients (..., coefficient) for each covariate as (..., unit), per unit of the covariate."""
        return {name: effects[..., where] / self.spread[name] for name, where in self.positions.items()}
