"""Stock-recruit fits of either kind as result tables: their broods, curves and priors."""

from collections.abc import Iterator, Mapping

import numpy as np

from coho_toolkit.arrays import evenly
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.recruitment.population import Recruitment
from coho_toolkit.recruitment.priors import SPAN_ORDERS, UsedPrior
from coho_toolkit.results.frames import Piece
from coho_toolkit.verdicts import Interval

_CURVE_POINTS = 60
_MOST_DRAWS = 2000
_BINS = 30
_SHOWN = [0.002, 0.998]  # the quantiles between which a posterior is drawn


def pieces(benchmarks: Mapping[str, Benchmark], interval: Interval) -> dict[str, list[Piece]]:
    """By table; no tables where nothing was fitted."""
    found: dict[str, list[Piece]] = {}
    for benchmark, own in benchmarks.items():
        population = own.population
        for name in population.fitted():
            unit = population.unit(name)
            whose = {"benchmark": benchmark, "cu": unit.cu, "subpopulation": unit.subpopulation}
            for table, piece in _of_unit(population.recruitment[name], own.sensitivities.get(name, {}), interval):
                found.setdefault(table, []).append({**whose, **piece})
    return found


def _of_unit(
    recruitment: Recruitment, sensitivities: Mapping[str, float], interval: Interval
) -> Iterator[tuple[str, Piece]]:
    yield "recruitment_fit", {**_broods(recruitment), **_productivity(recruitment, interval)}
    yield "recruitment_curve", _curve(recruitment, interval)
    for parameter, prior in recruitment.priors.items():
        yield "priors", {"parameter": parameter, **_prior(prior), "sensitivity": sensitivities.get(parameter)}
        if prior.draws is not None and np.ptp(np.quantile(prior.draws, _SHOWN)):
            yield "posterior_density", {"parameter": parameter, **_density(prior)}


def _broods(recruitment: Recruitment) -> Piece:
    assert recruitment.fitted is not None
    broods = recruitment.fitted.broods
    return {
        "brood_year": broods.years,
        "spawners": broods.spawners,
        "recruits": broods.recruits,
        "fitted": np.exp(recruitment.expected_log_recruits()),
        "residual": recruitment.residuals(),
    }


def _productivity(recruitment: Recruitment, interval: Interval) -> Piece:
    """Recruits per spawner without crowding: what the model expects of each brood, and what the brood achieved."""
    fitted, point, draws = recruitment.fitted, recruitment.point, recruitment.draws
    assert fitted is not None
    if point.form.curve == "power":  # it has no finite slope at the origin
        return {}
    change = 0.0 if fitted.productivity is None else fitted.productivity.mean(axis=0)
    effects = fitted.effects(point) + change
    piece = {
        "productivity": np.exp(point.log_alpha + effects),
        "realised_productivity": np.exp(point.median_log_alpha + effects + recruitment.residuals()),
    }
    if draws is not None:
        rows = evenly(draws.beta.size, min(draws.beta.size, _MOST_DRAWS))
        drawn = draws.log_alpha[rows, None] + fitted.effects(draws[rows])
        if fitted.productivity is not None:
            drawn += fitted.productivity[rows]
        limits = np.exp(np.quantile(drawn, interval.quantiles[1:], axis=0))
        piece["productivity_lower"], piece["productivity_upper"] = limits
    return piece


def _curve(recruitment: Recruitment, interval: Interval) -> Piece:
    """At the reference survival: the point estimate, and the posterior's band."""
    assert recruitment.fitted is not None
    spawners = np.linspace(0, 1.15 * recruitment.fitted.broods.spawners.max(), _CURVE_POINTS)
    piece = {"spawners": spawners, "recruits": recruitment.point.recruits(spawners)}
    if recruitment.draws is not None:
        every = -(-len(recruitment.draws.beta) // _MOST_DRAWS)
        drawn = recruitment.draws[::every, None].recruits(spawners)
        piece["lower"], piece["upper"] = np.quantile(drawn, interval.quantiles[1:], axis=0)
    return piece


def _prior(prior: UsedPrior) -> Piece:
    return {
        "quantity": prior.key,
        "qualifier": prior.qualifier,
        "prior": prior.words or prior.density.in_words(),
        **({} if prior.words else prior.density.model_dump()),
        "is_default": prior.is_default,
        "is_shared": prior.is_shared,
    }


def _density(prior: UsedPrior) -> Piece:
    """A smoothed histogram of all but the outermost draws. The bins widen where those span orders of magnitude."""
    draws = prior.draws
    assert draws is not None
    least, most = np.quantile(draws, _SHOWN)
    is_wide = prior.key in SPAN_ORDERS and most > 20 * least > 0
    edges = np.geomspace(least, most, _BINS + 1) if is_wide else np.linspace(least, most, _BINS + 1)
    shares = np.histogram(draws, edges)[0] / draws.size
    smoothed = np.convolve(np.pad(shares, 2, mode="symmetric"), np.array([1, 4, 6, 4, 1]) / 16, mode="valid")
    return {"value": (edges[1:] + edges[:-1]) / 2, "density": smoothed / np.diff(edges)}
