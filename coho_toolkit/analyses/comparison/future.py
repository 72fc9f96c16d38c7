"""One-step-ahead prediction (leave-future-out): each recent brood year, from a fit to the years before it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from coho_toolkit.analyses.comparison.performance import Prediction, log_likelihood, predict
from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.stock_recruit import stock_recruit
from coho_toolkit.engines.context import Context
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.stock_recruit import StockRecruit
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.recruitment.population import FittedBroods, Recruitment
from coho_toolkit.recruitment.regimes import chance_high_next

FEWEST_BEFORE = 10  # broods of a unit that must precede one that is predicted
MOST_YEARS = 15
_MOST_SAMPLING = {"chains": 2, "warmup": 300, "draws": 500}  # a predictive density needs fewer draws than a limit does


class Forecast(NamedTuple):
    """Of one brood's log recruits; NaN where the earlier broods gave no fit."""

    elpd: float = np.nan  # the log of its predictive density
    error: float = np.nan  # the observed value less the predictive mean


Forecasts = dict[tuple[str, int], Forecast]  # by unit and brood year


def forecasts(data: FitData, name: str, context: Context) -> Forecasts:
    """Each year's fit is made anew, with any prior and reference value that comes from the data."""
    years = sorted({int(year) for broods in data.broods.values() for year in broods.years[FEWEST_BEFORE:]})
    years, found = years[-MOST_YEARS:], Forecasts()
    with context.progress(f"Predicting ahead with {name}", len(years)) as advance:
        for year in years:
            found |= _of_year(data, year, context, context.seed_for("ahead", name, str(year)))
            advance(1)
    return found


def _for_refits(settings: StockRecruit) -> StockRecruit:
    shorter = {key: min(getattr(settings.sampling, key), most) for key, most in _MOST_SAMPLING.items()}
    changes = {"estimator": "posterior", "productivity_years": None}
    return settings.model_copy(update={**changes, "sampling": settings.sampling.model_copy(update=shorter)})


def _of_year(data: FitData, year: int, context: Context, seed: int) -> Forecasts:
    before = {name: broods.between(None, year - 1) for name, broods in data.broods.items()}
    found, refit = {}, stock_recruit(before, data.names, _for_refits(data.settings), context, seed)
    for name, broods in data.broods.items():
        if year in broods.years[FEWEST_BEFORE:]:
            recruitment, found[name, year] = refit.recruitment.get(name), Forecast()
            if recruitment is not None and recruitment.draws is not None:
                extended = refit.fits[0].data.as_fitted(name, broods.between(None, year))
                found[name, year] = forecast(recruitment, extended)
    return found


def forecast(recruitment: Recruitment, extended: FittedBroods) -> Forecast:
    """Of the last of these broods, from a fit to the others."""
    assert recruitment.draws is not None
    observed = np.log(extended.broods.recruits[-1])
    _, mean, sd = (each[:, -1] for each in predict(extended, recruitment.draws))
    chances, shifts, variance = _next_productivity(recruitment, extended.broods)
    by_state = log_likelihood(observed, Prediction(mean, mean + shifts, np.sqrt(sd**2 + variance)))
    elpd = logsumexp(by_state, b=chances) - np.log(len(mean))
    return Forecast(float(elpd), float(observed - np.mean(mean + (chances * shifts).sum(axis=0))))


def _next_productivity(recruitment: Recruitment, broods: Broods) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The chance and the mean of each state that log_alpha can move to, as (state, draw), and the move's variance.

    Means are departures from the curve's log_alpha.
    """
    assert recruitment.draws is not None and recruitment.fitted is not None
    more: Mapping[str, FloatArray] = recruitment.more_draws
    path, steps = recruitment.fitted.productivity, int(broods.years[-1] - broods.years[-2]) // broods.step
    nothing = np.zeros_like(recruitment.draws.log_alpha)
    if path is None:
        return 1 + nothing[None], nothing[None], nothing
    if "walk_sd" in more:
        return 1 + nothing[None], path[None, :, -1], steps * more["walk_sd"] ** 2
    high = chance_high_next(recruitment, steps)
    levels = np.array([more["log_alpha_low"], more["log_alpha_high"]])
    return np.array([1 - high, high]), levels - recruitment.draws.log_alpha, nothing
