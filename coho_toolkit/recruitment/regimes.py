"""Two hidden regimes of productivity, between which a CU moves as a Markov chain."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.engines.stan import Draws
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment.population import Recruitment
from coho_toolkit.verdicts import Interval


def in_order(draws: Draws) -> Draws:
    """Stan's draws with the low regime first in each. The two have the same priors, so that is their posterior."""
    first, other = draws.values["log_alpha"], draws.values["other_log_alpha"]
    stay_first, stay_other = np.split(draws.values["stay"], 2, axis=-1)
    swapped = other < first
    stay = [np.where(swapped, stay_other, stay_first), np.where(swapped, stay_first, stay_other)]
    ordered = {
        "log_alpha": np.minimum(first, other),
        "other_log_alpha": np.maximum(first, other),
        "stay": np.concatenate(stay, axis=-1),
    }
    return replace(draws, values={**draws.values, **ordered})


@dataclass(frozen=True)
class Regimes:
    """One unit's parameters, by draw. stan/include/regime_functions.stan is the twin of its filter."""

    gap: FloatArray  # the high regime's log_alpha less the low one's
    sigma: FloatArray
    stay_low: FloatArray
    stay_high: FloatArray

    def moved(self, chance_high: FloatArray | float, steps: int) -> FloatArray:
        """The chance of the high regime, some steps after it was this."""
        leave_either = 2 - self.stay_low - self.stay_high
        long_run = (1 - self.stay_low) / leave_either
        return np.asarray(long_run + (1 - leave_either) ** steps * (chance_high - long_run))

    def filtered(self, residuals: FloatArray, times: IntArray) -> tuple[FloatArray, FloatArray]:
        """The chance of the high regime at each brood, and the brood's log density, given the broods up to it.

        All are (draw, brood). `residuals` are about the low regime's curve.
        """
        sigma = self.sigma[:, None]
        log_root = np.log(sigma * np.sqrt(2 * np.pi))
        in_low = -0.5 * (residuals / sigma) ** 2 - log_root
        in_high = -0.5 * ((residuals - self.gap[:, None]) / sigma) ** 2 - log_root
        chances, log_densities = np.empty_like(residuals), np.empty_like(residuals)
        before = (1 - self.stay_low) / (2 - self.stay_low - self.stay_high)
        for brood in range(len(times)):
            if brood:
                before = self.moved(chances[:, brood - 1], times[brood] - times[brood - 1])
            low, high = np.log1p(-before) + in_low[:, brood], np.log(before) + in_high[:, brood]
            chances[:, brood], log_densities[:, brood] = expit(high - low), np.logaddexp(low, high)
        return chances, log_densities

    def draw_path(self, residuals: FloatArray, times: IntArray, generator: np.random.Generator) -> FloatArray:
        """For each draw, 1 in the broods of the high regime and 0 in the others: filtered forward, drawn backward."""
        chances, _ = self.filtered(residuals, times)
        path, luck = np.empty_like(chances), generator.random(chances.shape)
        path[:, -1] = luck[:, -1] < chances[:, -1]
        for brood in reversed(range(len(times) - 1)):
            steps, next_is_high = times[brood + 1] - times[brood], path[:, brood + 1] == 1
            from_high, from_low = self.moved(1.0, steps), self.moved(0.0, steps)
            high = chances[:, brood] * np.where(next_is_high, from_high, 1 - from_high)
            low = (1 - chances[:, brood]) * np.where(next_is_high, from_low, 1 - from_low)
            path[:, brood] = luck[:, brood] * (low + high) < high
        return path


def chance_high_next(recruitment: Recruitment, steps: int) -> FloatArray:
    """By draw, the chance of the high regime some steps after the last fitted brood."""
    draws, fitted, more = recruitment.draws, recruitment.fitted, recruitment.more_draws
    assert draws is not None and fitted is not None and fitted.productivity is not None
    above_low = draws.log_alpha + fitted.productivity[:, -1] - more["log_alpha_low"]
    chain = Regimes(more["regime_gap"], draws.sigma, more["stay_low"], more["stay_high"])
    return chain.moved((above_low > chain.gap / 2).astype(float), steps)


def if_not_distinct(recruitment: Recruitment, interval: Interval) -> Message | None:
    """A warning where the gap between the regimes may be no more than noise. That is a rule of thumb."""
    if recruitment.draws is None or "regime_gap" not in recruitment.more_draws:
        return None
    lower = np.quantile(recruitment.more_draws["regime_gap"], interval.quantiles[1])
    sigma = np.median(recruitment.draws.sigma)
    if lower >= sigma:
        return None
    return say(
        "fit.regimes_not_distinct",
        "The model always finds two regimes, even where there is one, and these may be noise: the gap between them "
        "could be as small as {gap:.2f}, against a residual SD of {sigma:.2f}.",
        gap=lower,
        sigma=sigma,
    )
