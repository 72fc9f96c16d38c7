"""The coordinates in which the fish are sampled: by return year, about what was observed.

`for_stan` lays them out for state_space.stan, and `fish` turns its draws back into fish.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray, unit_free
from coho_toolkit.engines.stan import Point
from coho_toolkit.recruitment.state_space.returns import Returns

# These are no priors. They give each coordinate an SD near 1, which shortens the sampler's warm-up.
_USUAL_CONCENTRATION = 20.0
_OUTSIDE_SD = 0.5


class Fish(NamedTuple):
    """Draws of the true numbers, in fish."""

    spawners: FloatArray  # (draw, year)
    catch: FloatArray  # (draw, year)
    run_shares: FloatArray  # (draw, year, age)
    recruits: FloatArray  # (draw, brood that has spawners)
    age_shares: FloatArray  # (draw, that brood, age)


class Block(NamedTuple):
    """Logs that are each centre + sd x a sampled number, or the centre itself where they are not free."""

    centre: FloatArray
    sd: FloatArray
    free: BoolArray

    @property
    def size(self) -> int:
        return int(self.free.sum())

    @property
    def places(self) -> IntArray:
        """Each one's place among the sampled numbers; one past the last for those that are not free."""
        return np.where(self.free, np.cumsum(self.free) - 1, self.size)

    def logs(self, sampled: FloatArray) -> FloatArray:
        """From (draw, sampled number)."""
        padded = np.column_stack([sampled, np.zeros(len(sampled))])
        return np.asarray(self.centre + self.sd * padded[:, self.places])


@dataclass(frozen=True)
class Coordinates:
    returns: Returns

    @cached_property
    def counts(self) -> Block:
        """Spawners, then catches. A missing one is free about the usual value."""
        returns = self.returns
        observed = unit_free(np.concatenate([returns.spawners, returns.catch]) / returns.scale)
        cvs = unit_free(np.concatenate([returns.spawners_cv, returns.catch_cv]))
        missing = np.isnan(observed)
        logs = np.log(np.where(observed > 0, observed, np.nan)).reshape(2, -1)
        centre = np.concatenate([_interpolated(each) for each in logs])
        sd = np.where(missing, 1.0, np.sqrt(np.log1p(cvs**2)))
        return Block(centre, sd, missing | ((observed > 0) & (cvs > 0)))

    @property
    def is_observed(self) -> BoolArray:
        """Which of the sampled counts have an observation."""
        return np.asarray(np.isfinite(np.concatenate([self.returns.spawners, self.returns.catch]))[self.counts.free])

    @cached_property
    def rough_run(self) -> FloatArray:
        """Each year's run at the centre, in units of mean spawners."""
        spawners, catch = np.exp(self.counts.centre).reshape(2, -1)
        return np.asarray(spawners + self.returns.fished * catch)

    @cached_property
    def mean_shares(self) -> FloatArray:
        totals = unit_free(self.returns.age_counts).sum(axis=0) + 0.5
        return np.asarray(totals / totals.sum())

    @cached_property
    def ratios(self) -> Block:
        """Each age against the commonest, in the run of each year. One age follows another."""
        weights = unit_free(self.returns.age_counts) + _USUAL_CONCENTRATION * self.mean_shares
        commonest = self.mean_shares.argmax()
        centre = np.log(weights / weights[:, [commonest]])
        sd = np.sqrt(1 / (weights + 0.5) + 1 / weights[:, [commonest]])
        free = np.broadcast_to(np.arange(len(self.mean_shares)) != commonest, weights.shape)
        return Block(centre.T.ravel(), sd.T.ravel(), free.T.ravel())

    @cached_property
    def mean_ratios(self) -> Block:
        """Each age against the commonest, in the mean maturity of the broods."""
        weights = _USUAL_CONCENTRATION * self.mean_shares
        sd = np.sqrt((1 / (weights + 0.5) + 1 / weights.max()) * 2 / len(self.returns.years))
        return Block(np.log(self.mean_shares), sd, np.arange(len(weights)) != weights.argmax())

    @cached_property
    def _return_steps(self) -> IntArray:
        """The step at which each age of each brood returns, as (age, brood). The first year is step 0."""
        returns = self.returns
        spawned = np.arange(-returns.early, len(returns.brood_years))
        return np.asarray(returns.lags[:, None] + spawned)

    @cached_property
    def _is_outside(self) -> BoolArray:
        return np.asarray((self._return_steps < 0) | (self._return_steps >= len(self.returns.years)))

    @cached_property
    def cell_places(self) -> IntArray:
        """Where each age of each brood lies among the years' cells, followed by those outside the years."""
        years, ages = self.returns.age_counts.shape
        places = years * np.arange(ages)[:, None] + self._return_steps
        places[self._is_outside] = years * ages + np.arange(self._is_outside.sum())
        return np.asarray(places.ravel())

    @cached_property
    def outside_centre(self) -> FloatArray:
        """A cell outside the years is centred on its age's usual share of the nearest year's run."""
        nearest = np.clip(self._return_steps, 0, len(self.rough_run) - 1)
        return np.asarray(np.log(self.mean_shares[:, None] * self.rough_run[nearest])[self._is_outside])

    def for_stan(self) -> dict[str, Any]:
        returns = self.returns
        years, ages = returns.age_counts.shape
        return {
            "n_years": years,
            "n_ages": ages,
            "n_broods": returns.early + len(returns.brood_years),
            "n_early": returns.early,
            "n_fitted": len(returns.brood_years),
            "n_errors": self.counts.size,
            "n_ratios": self.ratios.size,
            "n_outside": len(self.outside_centre),
            "count_centre": self.counts.centre,
            "count_sd": self.counts.sd,
            "error_of": self.counts.places + 1,
            "is_observed": self.is_observed.astype(float),
            "is_fished": returns.fished.astype(float),
            "ratio_centre": self.ratios.centre,
            "ratio_sd": self.ratios.sd,
            "ratio_of": self.ratios.places + 1,
            "year_of": np.tile(np.arange(years), ages) + 1,
            "age_counts": unit_free(returns.age_counts).T.ravel(),
            "outside_centre": self.outside_centre,
            "cell_of": self.cell_places + 1,
            "outside_sd": _OUTSIDE_SD,
            "maturity_centre": self.mean_ratios.centre,
            "maturity_sd": self.mean_ratios.sd,
            "maturity_of": self.mean_ratios.places + 1,
            "older": np.triu(np.ones((ages, ages))),
        }

    def start(self) -> dict[str, FloatArray]:
        return {
            "errors": np.zeros(self.counts.size),
            "ratios": np.zeros(self.ratios.size),
            "outside": np.zeros(len(self.outside_centre)),
            "maturity": np.zeros(len(self.mean_shares) - 1),
        }

    def fish(self, draws: Point) -> Fish:
        returns, count = self.returns, len(draws["errors"])
        ages = len(returns.ages)
        counts = returns.scale * np.exp(self.counts.logs(draws["errors"]))
        observed = np.concatenate([returns.spawners, returns.catch])
        spawners, catch = np.split(np.where(self.counts.free, counts, observed), 2, axis=1)
        weights = np.exp(self.ratios.logs(draws["ratios"])).reshape(count, ages, -1)
        run_shares = weights / weights.sum(axis=1, keepdims=True)
        within = (run_shares * (spawners + catch)[:, None]).reshape(count, -1)
        outside = returns.scale * np.exp(self.outside_centre + _OUTSIDE_SD * draws["outside"])
        cells = np.column_stack([within, outside])[:, self.cell_places].reshape(count, ages, -1)[..., returns.early :]
        recruits = cells.sum(axis=1)
        return Fish(spawners, catch, run_shares.swapaxes(1, 2), recruits, (cells / recruits[:, None]).swapaxes(1, 2))

    def maturity(self, draws: Point) -> FloatArray:
        """The mean shares by age, as (draw, age)."""
        weights = np.exp(self.mean_ratios.logs(draws["maturity"]))
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _interpolated(values: FloatArray) -> FloatArray:
    """Gaps filled from their neighbours; zeros if there is nothing else."""
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(len(values)), known, values[known]) if known.size else np.zeros(len(values))
