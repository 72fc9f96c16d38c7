"""Turns one unit's sample into what a Population holds: its curve, its broods and its fish by year."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.engines.stan import Point
from coho_toolkit.inputs.series import AgeSamples, Broods
from coho_toolkit.messages import say
from coho_toolkit.recruitment.curves import Curves, Form, Fraction
from coho_toolkit.recruitment.population import Abundance, FittedBroods, Maturity, Recruitment
from coho_toolkit.recruitment.priors import UsedPrior
from coho_toolkit.recruitment.state_space.coordinates import Fish
from coho_toolkit.recruitment.state_space.returns import Returns
from coho_toolkit.recruitment.state_space.sampling import UnitModel
from coho_toolkit.recruitment.state_space.walk import draw_walk
from coho_toolkit.recruitment.state_space.worded_priors import worded_priors


def reference_period(returns: Returns, chosen: list[int] | None) -> list[int]:
    """The brood years whose mean productivity gives a walk's benchmarks: by default the last generation."""
    last = int(returns.brood_years[-1])
    return chosen or [last - max(returns.ages) + 1, last]


def in_period(returns: Returns, chosen: list[int] | None) -> IntArray:
    """The places of those broods."""
    first, last = reference_period(returns, chosen)
    return np.flatnonzero((returns.brood_years >= first) & (returns.brood_years <= last))


@dataclass(frozen=True)
class Posterior:
    model: UnitModel
    draws: Point  # Stan's parameters, as (draw, element)

    @cached_property
    def fish(self) -> Fish:
        return self.model.coordinates.fish(self.draws)

    @cached_property
    def _values(self) -> dict[str, FloatArray]:
        return self.model.scalars.values(self.draws["scalars"])

    @cached_property
    def _without_productivity(self) -> Curves:
        """The curves with a log_alpha of zero."""
        model, values = self.model, self._values
        (lower,), (upper,) = model.settings.lower.items(), model.settings.upper.items()
        zeros = np.zeros(len(values["beta"]))
        return Curves(
            log_alpha=zeros,
            beta=np.exp(values["beta"]) / model.returns.scale,
            sigma=np.exp(values["sigma"]),
            gamma=zeros,
            reference_log_survival=zeros,
            phi=np.tanh(values["phi"]) if "phi" in values else None,
            form=Form(bias_corrected=model.settings.bias_correction, lower=Fraction(*lower), upper=Fraction(*upper)),
            coefficients=model.effects.coefficients(values) if model.effects else {},
        )

    @cached_property
    def correction(self) -> FloatArray:
        """What the bias correction adds to the log_alpha of the median curve; zero where it is off."""
        return self.model.settings.bias_correction * self._without_productivity.variance / 2

    @property
    def _correction_as_sampled(self) -> FloatArray:
        return self.model.scalars.samples_mean_curve * self.correction

    @cached_property
    def _departures(self) -> dict[str, FloatArray]:
        return self.model.effects.departures() if self.model.effects else {}

    @property
    def _brood_spawners(self) -> FloatArray:
        return self.fish.spawners[:, : len(self.model.returns.brood_years)]

    @cached_property
    def _walk(self) -> FloatArray | None:
        """Each brood's log_alpha of the median curve, as (draw, brood), where it varies."""
        if not self.model.settings.walks:
            return None
        curves, first = self._without_productivity, self.model.scalars.first_of_walk
        seen = np.log(self.fish.recruits / self._brood_spawners) + curves.beta[:, None] * self._brood_spawners
        for name, departures in self._departures.items():
            seen -= curves.coefficients[name][:, None] * departures
        first_mean = (first.first if first else self._values["log_alpha"]) - self._correction_as_sampled
        walk_sd, generator = np.exp(self._values["walk_sd"]), np.random.default_rng([self.model.seed, 1])
        return draw_walk(seen, first_mean, first.second if first else 0.0, walk_sd, curves.sigma, generator)

    @cached_property
    def _median_log_alpha(self) -> FloatArray:
        if self._walk is None:
            return self._values["log_alpha"] - self._correction_as_sampled
        period = in_period(self.model.returns, self.model.settings.productivity_years)
        return np.asarray(self._walk[:, period].mean(axis=1))

    @cached_property
    def curves(self) -> Curves:
        return replace(self._without_productivity, log_alpha=self._median_log_alpha + self.correction)

    def other_parameters(self) -> dict[str, FloatArray]:
        """Those for benchmarks.csv that the curves do not hold."""
        return {name: np.exp(self._values[name]) for name in ("walk_sd", "concentration") if name in self._values}

    def _used_priors(self) -> dict[str, UsedPrior]:
        returns, values = self.model.returns, dict(self._values)
        if self._walk is not None:
            values["log_alpha"] = self._walk[:, 0] + self._correction_as_sampled
        if returns.early == 1:
            values["early_mean"] = np.log((self.fish.spawners[:, 0] + self.fish.catch[:, 0]) / returns.scale)
        priors = {**self.model.scalars.priors, **self.model.scalars.effects}
        used = {name: prior.used(values[name]) for name, prior in priors.items()}
        if self._walk is not None:
            used["log_alpha"] = replace(used["log_alpha"], qualifier=say("prior.first_brood", "first brood"))
        return used | worded_priors(self.model.settings, returns)

    @cached_property
    def _broods(self) -> Broods:
        """The medians of every brood that has spawners and some fish back, with mean shares and rates by age."""
        returns, fish = self.model.returns, self.fish
        count = len(returns.brood_years)
        rates = np.median(fish.catch / (fish.catch + fish.spawners), axis=0)
        rates = np.append(rates, np.full(returns.early, np.nan))
        return Broods(
            ages=returns.ages,
            years=returns.brood_years,
            spawners=np.median(self._brood_spawners, axis=0),
            recruits=np.median(fish.recruits, axis=0),
            age_shares=fish.age_shares.mean(axis=0),
            survival=np.empty((count, 0)),
            exploitation=rates[np.arange(count)[:, None] + returns.lags],
            step=returns.step,
        )

    def brood_table(self) -> Broods:
        """The broods that are all back, as a file of them would be."""
        return self._broods.returned_by(int(self.model.returns.years[-1]))

    def recruitment(self) -> Recruitment:
        returns, fish = self.model.returns, self.fish
        fitted = FittedBroods(
            broods=self._broods,
            spawners=self._brood_spawners,
            recruits=fish.recruits,
            log_relative_survival=np.empty((len(self._broods), 0)),
            productivity=None if self._walk is None else self._walk - self._median_log_alpha[:, None],
            covariates=self._departures,
            age_shares=fish.age_shares,
            unfinished=returns.unfinished,
        )
        concentration = self.other_parameters().get("concentration", np.full(len(fish.recruits), np.inf))
        return Recruitment(
            point=self.curves.map(np.median),
            draws=self.curves,
            fitted=fitted,
            priors=self._used_priors(),
            maturity=Maturity(returns.ages, self.model.coordinates.maturity(self.draws), concentration),
            more_draws=self.other_parameters(),
            chains=self.model.settings.sampling.chains,
        )

    def abundance(self, years: IntArray) -> Abundance:
        """By these years, which include the model's."""
        returns, fish = self.model.returns, self.fish

        def by_year(values: FloatArray) -> FloatArray:
            spread = np.full((len(values), len(years), *values.shape[2:]), np.nan)
            spread[:, np.searchsorted(years, returns.years)] = values
            return spread

        sampled = returns.age_counts.sum(axis=1) > 0
        return Abundance(
            spawners=by_year(fish.spawners),
            catch=by_year(fish.catch),
            observed_spawners=by_year(returns.spawners[None])[0],
            observed_catch=by_year(returns.catch[None])[0],
            run_shares=by_year(fish.run_shares),
            samples=AgeSamples(returns.ages, returns.years[sampled], returns.age_counts[sampled]),
        )
