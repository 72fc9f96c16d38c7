"""Brood tables as the data of the Stan programs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray, unit_free
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.benchmarks import StockRecruit
from coho_toolkit.messages import say
from coho_toolkit.recruitment import covariates, structure
from coho_toolkit.recruitment.codes import curve_code
from coho_toolkit.recruitment.curves import Form, Fraction
from coho_toolkit.recruitment.fit_priors import FitPriors
from coho_toolkit.recruitment.population import FittedBroods

FEWEST_BROODS = 4


@dataclass(frozen=True)
class FitData:
    """The usable broods of the units in one fit. Arrays by brood run through the units in turn."""

    broods: Mapping[str, Broods]
    settings: StockRecruit
    capacity_prior: Mapping[str, tuple[float, float]] | None = None  # mean and SD of Srep, in fish

    @property
    def names(self) -> list[str]:
        return list(self.broods)

    @cached_property
    def with_survival(self) -> bool:
        return self.settings.survival and any(each.has_survival for each in self.broods.values())

    @cached_property
    def unit(self) -> IntArray:
        return np.repeat(np.arange(len(self.broods)), [len(each) for each in self.broods.values()])

    def column(self, name: str) -> Any:
        return np.concatenate([getattr(each, name) for each in self.broods.values()] or [np.empty(0)])

    @cached_property
    def time(self) -> IntArray:
        """Each brood's year, counted in its unit's own steps: the broods of a pink line are one step apart."""
        return np.concatenate([each.years // each.step for each in self.broods.values()] or [np.empty(0, np.int64)])

    def fitted_broods(self, unit: int, walk: FloatArray | None = None) -> FittedBroods:
        """One unit's share of the data, and of a random walk (draw, brood)."""
        name = self.names[unit]
        productivity = None if walk is None else walk[:, self.unit == unit]
        return replace(self.as_fitted(name, self.broods[name]), productivity=productivity)

    def as_fitted(self, name: str, broods: Broods) -> FittedBroods:
        """Any broods of a unit, with their survival and covariates about this fit's reference values."""
        survival = broods.survival if self.with_survival else np.empty((len(broods), 0))
        return FittedBroods(
            broods,
            broods.spawners[None],
            broods.recruits[None],
            np.log(survival) - self.reference_log_survival[self.names.index(name)],
            covariates=self.design.departures(name, broods),
        )

    @cached_property
    def design(self) -> covariates.Design:
        return covariates.Design(self.broods, self.settings.covariates)

    @cached_property
    def scale(self) -> FloatArray:
        """Each unit's mean spawners: Stan sees abundances divided by it."""
        return np.array([each.spawners.mean() for each in self.broods.values()])

    @cached_property
    def reference_log_survival(self) -> FloatArray:
        """For each unit, the log survival at which its benchmarks hold."""
        choice = self.settings.reference_survival
        if not self.with_survival:
            return np.zeros(len(self.broods))
        if choice == "mean":
            return np.log([(each.age_shares * each.survival).sum(axis=1).mean() for each in self.broods.values()])
        if choice == "geometric":
            return np.array([np.log(each.survival[:, self.main_age]).mean() for each in self.broods.values()])
        return np.full(len(self.broods), np.log(choice))

    @cached_property
    def main_age(self) -> int:
        """The column of the age at which most fish return."""
        return int(self.column("age_shares").mean(axis=0).argmax())

    @cached_property
    def priors(self) -> FitPriors:
        reference = self.reference_log_survival if self.with_survival else None
        return FitPriors(self.broods, self.settings, reference, self.capacity_prior, self.design)

    def describe(self) -> dict[str, dict[str, Any]]:
        """What the fit took from the data, by unit, for run.json."""
        return {
            name: {
                "broods": len(broods),
                "productivity_years": structure.reference_period(broods, self.settings)
                if self.settings.productivity != "constant"
                else None,
                "reference_survival": float(np.exp(reference)) if self.with_survival else None,
                "capacity_prior": self.capacity_prior
                and dict(zip(("mean", "sd"), self.capacity_prior[name], strict=True)),
                **{f"reference_of_{each}": self.design.reference(name, each) for each in self.settings.covariates},
            }
            for (name, broods), reference in zip(self.broods.items(), self.reference_log_survival, strict=True)
        }

    def _survival_for_stan(self) -> dict[str, Any]:
        no_ages = np.empty((len(self.unit), 0))
        survival = self.column("survival") if self.with_survival else no_ages
        distinct, places = np.unique(unit_free(np.log(survival)), return_inverse=True)
        return {
            "n_ages": survival.shape[1],
            "age_share": unit_free(self.column("age_shares")) if self.with_survival else no_ages,
            "n_survivals": len(distinct),
            "log_survival": distinct,
            "survival_of": places.reshape(survival.shape).T + 1,
            "reference_log_survival": unit_free(self.reference_log_survival) - self.priors.sampled_below,
        }

    def for_stan(self, *, posterior: bool) -> dict[str, Any]:
        spawners = self.column("spawners")
        settings, ar1 = self.settings, self.settings.residuals == "ar1"
        regimes = settings.productivity == "regimes"
        previous, has_previous, gap = (
            each[: None if ar1 or regimes else 0] for each in structure.neighbours(self.unit, self.time)
        )
        in_turn = structure.in_turn(self.unit)[: None if regimes else 0]
        walk = structure.walk_matrix(self.broods, settings)
        design = self.design.matrix()
        log_depensation = -np.log1p(unit_free(settings.depensation / spawners))
        return {
            "n_cus": len(self.broods),
            "n_broods": len(spawners),
            "cu": self.unit + 1,
            "spawners": unit_free(spawners / self.scale[self.unit]),
            "log_recruits_per_spawner": np.log(unit_free(self.column("recruits") / spawners)) - log_depensation,
            "broods_of_cu": np.array([len(each) for each in self.broods.values()], float),
            **self._survival_for_stan(),
            "bias_correction": int(self.settings.bias_correction),
            "curve": curve_code(settings.curve),
            "deriso_shape": settings.deriso_shape,
            **self.priors.for_stan(posterior=posterior),
            "hierarchical": int(settings.hierarchical),
            "ar1": int(ar1),
            "regimes": int(regimes),
            "previous": previous + 1,
            "has_previous": has_previous,
            "gap": gap,
            "n_turns": len(in_turn),
            "in_turn": in_turn.ravel() + 1,
            "n_steps": walk.shape[1],
            "walk": walk,
            "n_effects": design.shape[1],
            "covariates": design,
            "posterior": int(posterior),
        }


def form_of(settings: StockRecruit) -> Form:
    (lower,), (upper,) = settings.lower.items(), settings.upper.items()
    return Form(
        curve=settings.curve,
        deriso_shape=settings.deriso_shape,
        depensation=settings.depensation,
        bias_corrected=settings.bias_correction,
        lower=Fraction(*lower),
        upper=Fraction(*upper),
    )


def usable_broods(broods: Broods | None, settings: StockRecruit) -> Broods:
    """The broods that the fit can use. Raises CannotError if they cannot support one."""
    if broods is None:
        raise CannotError(say("fit.no_rows", "The brood table has no rows for it."))
    broods = broods.between(*(settings.brood_years or (None, None)))
    broods = broods.select(broods.usable(settings.survival) & covariates.complete(broods, settings.covariates))
    fewest = FEWEST_BROODS + len(settings.covariates)
    if len(broods) < fewest:
        raise CannotError(
            say(
                "fit.few_broods",
                "Only {count} broods are usable; a fit needs at least {fewest}.",
                count=len(broods),
                fewest=fewest,
            )
        )
    if np.ptp(broods.spawners) == 0:
        raise CannotError(say("fit.no_contrast", "Spawners are the same in every brood, so no curve can be fitted."))
    covariates.require_separable(broods, settings.covariates)
    if settings.productivity_years and not len(broods.between(*settings.productivity_years)):
        raise CannotError(say("fit.no_reference_brood", "No usable brood lies in productivity_years."))
    return broods
