"""Random SMUs with known benchmarks. The simulator shares no code with the toolkit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

Floats = NDArray[np.float64]

# Shares by age, like those of coho, sockeye and Chinook.
MATURITIES = ({3: 0.85, 4: 0.15}, {4: 0.8, 5: 0.2}, {3: 0.15, 4: 0.5, 5: 0.35})
CONCENTRATION = 40  # of each brood's shares about those
AGED_FISH = 100  # a year, in each CU
WARM_UP = 15  # years before the first count
FEWEST_SPAWNERS = 10  # an SMU with a smaller count is drawn again


@dataclass(frozen=True)
class Conditions:
    """What one SMU is like. Arrays are by CU."""

    years: int
    maturity: dict[int, float]
    log_alpha: Floats  # of the mean curve, before any decline
    smax: Floats
    sigma: Floats  # the stationary SD of the residuals
    correlation: float
    phi: float
    decline: float  # the share of productivity that is lost over the years that are counted
    count_cv: float  # of spawners and catch
    rates: tuple[float, float]  # mean exploitation before and after a change halfway

    @classmethod
    def drawn(cls, luck: np.random.Generator) -> "Conditions":
        def sometimes(chance: float, least: float, most: float) -> float:
            return float(luck.uniform(least, most) * (luck.random() < chance))

        cus = int(luck.integers(2, 7))
        log_alpha = luck.normal(luck.uniform(1.0, 2.0), luck.uniform(0.1, 0.4), cus).clip(0.7, None)
        early, late = 1 - np.exp(-luck.uniform(0.1, 0.7, 2) * log_alpha.mean())
        return cls(
            years=int(luck.integers(20, 41)),
            maturity=MATURITIES[luck.integers(len(MATURITIES))],
            log_alpha=log_alpha,
            smax=luck.lognormal(np.log(20_000), 1, cus),
            sigma=luck.uniform(0.35, 0.8, cus),
            correlation=luck.uniform(0.1, 0.7),
            phi=sometimes(1 / 2, 0.3, 0.7),
            decline=sometimes(1 / 3, 0.3, 0.6),
            count_cv=sometimes(1 / 2, 0.1, 0.4),
            rates=(early, late if luck.random() < 1 / 2 else early),
        )

    @property
    def ages(self) -> list[int]:
        return list(self.maturity)

    @property
    def generation(self) -> int:
        return max(self.maturity, key=self.maturity.__getitem__)

    def productivity(self, year: float) -> Floats:
        """Each CU's log_alpha in a year, counted from the first count."""
        return np.asarray(self.log_alpha + np.log1p(-self.decline) * np.clip(year / (self.years - 1), 0, 1))


@dataclass(frozen=True)
class World:
    """One SMU's history. Arrays are (year, CU), with the age after those."""

    conditions: Conditions
    true_spawners: Floats
    spawners: Floats  # as counted
    catch: Floats
    aged: NDArray[np.int64]
    habitat_smax: Floats  # by CU: an outside estimate, with a log SD of 0.5

    @property
    def sgen(self) -> Floats:
        """At the productivity of the last generation of broods that are all back; infinite if it cannot replace itself."""
        conditions, oldest = self.conditions, max(self.conditions.ages)
        log_alpha = conditions.productivity(conditions.years - 1 - oldest - (conditions.generation - 1) / 2)
        return np.array([_sgen_over_smax(each) for each in log_alpha]) * conditions.smax

    @property
    def is_red(self) -> NDArray[np.bool_]:
        return np.asarray(np.exp(np.log(self.true_spawners[-self.conditions.generation :]).mean(axis=0)) <= self.sgen)

    @property
    def recruits(self) -> Floats:
        """Of the broods that are all back, as a biologist would work them out from the counts and the age samples."""
        ages = self.conditions.ages
        by_age = (self.spawners + self.catch)[..., None] * self.aged / AGED_FISH
        broods = self.conditions.years - max(ages)
        return np.asarray(np.sum([by_age[age : age + broods, :, column] for column, age in enumerate(ages)], axis=0))


def _sgen_over_smax(log_alpha: float) -> float:
    if log_alpha <= 0:
        return np.inf
    smsy = brentq(lambda spawners: (1 - spawners) * np.exp(log_alpha - spawners) - 1, 0, 1)
    return float(brentq(lambda spawners: spawners * np.exp(log_alpha - spawners) - smsy, 0, smsy))


def _residuals(conditions: Conditions, years: int, luck: np.random.Generator) -> Floats:
    shared, own = luck.standard_normal((years, 1)), luck.standard_normal((years, len(conditions.sigma)))
    scores = np.sqrt(conditions.correlation) * shared + np.sqrt(1 - conditions.correlation) * own
    for year in range(1, years):
        scores[year] = conditions.phi * scores[year - 1] + np.sqrt(1 - conditions.phi**2) * scores[year]
    return np.asarray(conditions.sigma * scores - conditions.sigma**2 / 2)


def _rates(conditions: Conditions, years: int, luck: np.random.Generator) -> Floats:
    """Fishing mortality varies about its mean with a log SD of 0.2 among years, and of 0.1 among CUs."""
    mean = np.where(np.arange(years) < WARM_UP + conditions.years / 2, *conditions.rates)[:, None]
    error = luck.normal(0, 0.2, (years, 1)) + luck.normal(0, 0.1, (years, len(conditions.sigma)))
    return np.asarray(1 - (1 - mean) ** np.exp(error))


def simulate(conditions: Conditions, luck: np.random.Generator) -> World:
    ages, shares = np.array(conditions.ages), np.array(list(conditions.maturity.values()))
    years, cus = WARM_UP + conditions.years, len(conditions.smax)
    residuals, rates = _residuals(conditions, years, luck), _rates(conditions, years, luck)
    escaping = 1 - conditions.rates[0]
    equilibrium = np.maximum(conditions.log_alpha + np.log(escaping), 0.1) * conditions.smax
    run, spawners = np.zeros((years + ages.max(), cus, len(ages))), np.empty((years, cus))
    run[: ages.max()] = (equilibrium / escaping)[:, None] * shares
    for year in range(years):
        spawners[year] = run[year].sum(axis=1) * (1 - rates[year])
        log_ratio = conditions.productivity(year - WARM_UP) - spawners[year] / conditions.smax + residuals[year]
        recruits = spawners[year] * np.exp(log_ratio)
        run[year + ages, :, np.arange(len(ages))] = recruits * luck.dirichlet(CONCENTRATION * shares, cus).T
    run, spawners = run[WARM_UP:years], spawners[WARM_UP:]
    total = run.sum(axis=2)
    errors = luck.lognormal(0, np.sqrt(np.log1p(conditions.count_cv**2)), (2, *spawners.shape))
    return World(
        conditions,
        true_spawners=spawners,
        spawners=spawners * errors[0],
        catch=(total - spawners) * errors[1],
        aged=luck.multinomial(AGED_FISH, run / total[..., None]),
        habitat_smax=conditions.smax * luck.lognormal(0, 0.5, cus),
    )


def world(seed: int) -> World:
    luck = np.random.default_rng(seed)
    while True:
        found = simulate(Conditions.drawn(luck), luck)
        if found.spawners.min() >= FEWEST_SPAWNERS and found.recruits.min() > 0:
            return found
