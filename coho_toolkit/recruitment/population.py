"""A Population: what any model hands on. Status, LRPs and simulations read this, never the files or the settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.lines import TWO_LINES
from coho_toolkit.inputs.series import AgeSamples, Broods, Series, Unit, ages_at_return, shared_line
from coho_toolkit.inputs.settings.features import Model
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.messages import joined, say
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.priors import UsedPrior
from coho_toolkit.recruitment.support import OWN_LIMIT


@dataclass(frozen=True)
class FittedBroods:
    """The broods of one unit that its curve was fitted to."""

    broods: Broods  # the best estimates
    spawners: FloatArray  # (draw, brood); one row where counts are exact
    recruits: FloatArray  # likewise
    log_relative_survival: FloatArray  # (brood, age): log survival less its reference; no columns without that term
    productivity: FloatArray | None = None  # (draw, brood): each brood's log_alpha less the curve's, where it varies
    covariates: Mapping[str, FloatArray] = field(default_factory=dict)  # (brood,): each less its reference value
    # A model of return years also fits the last broods, of which only the younger ages are back. Their recruits are
    # of all ages, so the fish still due are recruits x age_shares. Later broods have spawners only, and are not here.
    age_shares: FloatArray | None = None  # (draw, brood, age), where they are estimated
    unfinished: int = 0  # how many of the last broods are not all back

    def covariate_effects(self, curves: Curves) -> FloatArray:
        """What the covariates add to each brood's log recruits, as (..., brood) from curves (...)."""
        effects = np.zeros((*curves.log_alpha.shape, len(self.broods)))
        for name, departures in self.covariates.items():
            effects += curves.coefficients[name][..., None] * departures
        return effects

    def survival_effects(self, curves: Curves) -> FloatArray:
        """Each age's share of a brood, times its survival effect, as (..., brood, age) from curves (...)."""
        if not self.log_relative_survival.size:
            return self.broods.age_shares
        return np.asarray(self.broods.age_shares * np.exp(curves.gamma[..., None, None] * self.log_relative_survival))

    def effects(self, curves: Curves) -> FloatArray:
        """What survival and the covariates add to each brood's log recruits, as (..., brood) from curves (...)."""
        effects = self.covariate_effects(curves)
        if self.log_relative_survival.size:
            effects += np.log(self.survival_effects(curves).sum(axis=-1))
        return effects

    def expected_log_recruits(self, curves: Curves, spawners: FloatArray) -> FloatArray:
        """The mean of each brood's log recruits at constant productivity, as (..., brood) from curves (...)."""
        return np.asarray(np.log(curves[..., None].median_recruits(spawners)) + self.effects(curves))


@dataclass(frozen=True)
class Maturity:
    """Each brood's shares by age are Dirichlet(concentration x shares)."""

    ages: tuple[int, ...]
    shares: FloatArray  # (draw, age)
    concentration: FloatArray  # (draw,); infinite where there is one age


@dataclass(frozen=True)
class Abundance:
    """One unit's estimated fish by year of the Population, row by row with its curve's draws.

    They are NaN in years that the model does not cover, such as a pink line's off years.
    """

    spawners: FloatArray  # (draw, year)
    catch: FloatArray  # (draw, year)
    observed_spawners: FloatArray  # (year,); NaN where there was no count
    observed_catch: FloatArray
    run_shares: FloatArray  # (draw, year, age)
    samples: AgeSamples  # for the same ages


@dataclass(frozen=True)
class Recruitment:
    """How one unit's spawners turn into recruits.

    The curves also hold the residuals' SD and autocorrelation, and their form holds the bias convention.
    """

    point: Curves  # at the point estimate
    draws: Curves | None = None  # (draw,); None where no posterior was drawn
    fitted: FittedBroods | None = None  # None for a curve that was given, not fitted
    priors: Mapping[str, UsedPrior] = field(default_factory=dict)  # by parameter
    maturity: Maturity | None = None  # where it is estimated
    more_draws: Mapping[str, FloatArray] = field(default_factory=dict)  # of parameters that the curves do not hold
    chains: int = 1  # the draws are of this many chains, one after another

    def expected_log_recruits(self) -> FloatArray:
        """The mean of each brood's log recruits, at the point estimate."""
        assert self.fitted is not None
        expected = self.fitted.expected_log_recruits(self.point, self.fitted.broods.spawners)
        return expected if self.fitted.productivity is None else expected + self.fitted.productivity.mean(axis=0)

    def residuals(self) -> FloatArray:
        """Each brood's log recruits less their mean, at the point estimate."""
        assert self.fitted is not None
        return np.asarray(np.log(self.fitted.broods.recruits) - self.expected_log_recruits())

    def residual_draws(self) -> FloatArray:
        """The residuals of each draw, as (draw, brood). The last column is the state from which they go on."""
        assert self.fitted is not None and self.draws is not None
        expected = self.fitted.expected_log_recruits(self.draws, self.fitted.spawners)
        if self.fitted.productivity is not None:
            expected = expected + self.fitted.productivity
        return np.asarray(np.log(self.fitted.recruits) - expected)


@dataclass(frozen=True)
class Population:
    """An SMU as one benchmark's models see it. Mappings are by the unit's name."""

    generation: int
    spawners: Series
    subpopulations: Series | None
    broods: Mapping[str, Broods]  # with their maturity, survival and exploitation
    models: Mapping[str, Model] = field(default_factory=dict)
    recruitment: Mapping[str, Recruitment] = field(default_factory=dict)  # of the units that have a curve
    joint: Sequence[Sequence[str]] = ()  # groups of units whose draws come from one fit, row by row
    # Of the units whose counts a model corrected. Their `spawners` and `broods` above are posterior medians, and
    # their `spawners_cv` is the posterior's: take their error from `spawner_draws`, never from both.
    abundance: Mapping[str, Abundance] = field(default_factory=dict)
    min_years_in_mean: int | None = None  # by default a generational mean needs every year

    @classmethod
    def counted(cls, smu: Smu) -> "Population":
        """The counts as they were read, with no model."""
        generation, min_years = smu.settings.generation, smu.settings.status.min_years_in_mean
        return cls(generation, smu.spawners, smu.subpopulations, smu.broods, min_years_in_mean=min_years)

    @property
    def years(self) -> IntArray:
        return self.spawners.years

    @property
    def units(self) -> Sequence[Unit]:
        return self.spawners.units

    @property
    def names(self) -> list[str]:
        return self.spawners.names

    @property
    def ages(self) -> list[int]:
        return ages_at_return(self.broods.values(), self.spawners, self.generation)

    def unit(self, name: str) -> Unit:
        return self.units[self.spawners.column(name)]

    def spawners_of(self, name: str) -> FloatArray:
        """One unit's spawners by year."""
        return self.spawners.counts[:, self.spawners.column(name)]

    def spawner_draws(self, name: str) -> FloatArray:
        """One unit's spawners as (draw, year), row by row with its curve's draws. One row unless a model drew them."""
        return self.abundance[name].spawners if name in self.abundance else self.spawners_of(name)[None]

    def uncounted(self, name: str) -> BoolArray:
        """The years in which a unit had no count, but a model estimated its spawners."""
        observed = self.abundance[name].observed_spawners if name in self.abundance else self.spawners_of(name)
        return np.asarray(np.isnan(observed) & np.isfinite(self.spawners_of(name)))

    def subpopulation_counts(self, cu: str) -> FloatArray:
        """Spawners of one CU, as (year, sub-population)."""
        parts = self.subpopulations or self.spawners
        return parts.counts[:, [unit.cu == cu for unit in parts.units]]

    def counts_in_generation(self, units: Sequence[Unit] | None = None) -> int:
        """How many years' counts make a generational mean of these units' total, or of all. For a pink line, one."""
        return 1 if any(unit.line for unit in units or self.units) else self.generation

    def require_aggregate(self) -> None:
        """Raise CannotError if the units' spawners cannot be added up."""
        if len(self.spawners.lines) > 1:
            raise CannotError(TWO_LINES)

    def require_one_calendar(self) -> None:
        """Raise CannotError unless all units spawn in the same years, as a simulation needs."""
        self.require_aggregate()
        if self.spawners.lines and not shared_line(self.units):
            mixed = say("pink.beside_others", "A pink line cannot be simulated beside CUs that spawn every year.")
            raise CannotError(joined(mixed, OWN_LIMIT))

    def fitted(self) -> dict[str, FittedBroods]:
        """The fitted broods of each unit that has some."""
        return {name: each.fitted for name, each in self.recruitment.items() if each.fitted is not None}

    def by_brood_year(self, values: Mapping[str, FloatArray], names: Sequence[str]) -> FloatArray:
        """Each unit's values (..., fitted brood) as (..., brood year, these units); NaN where a unit lacks the year."""
        years = {name: each.broods.years for name, each in self.fitted().items() if name in values}
        all_years = np.unique(np.concatenate([*years.values(), np.empty(0, np.int64)]))
        leading = next((each.shape[:-1] for each in values.values()), ())
        table = np.full((*leading, len(all_years), len(names)), np.nan)
        for column, name in enumerate(names):
            if name in years:
                table[..., np.searchsorted(all_years, years[name]), column] = values[name]
        return table
