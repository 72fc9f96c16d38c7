"""Benchmarks from habitat capacity and an outside estimate of productivity (Res. Doc. 2023/010, section 4.3)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.types import (
    Dynamics,
    UnitBenchmark,
    from_estimates,
    no_benchmark,
    summarise,
)
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.benchmarks import Capacity, Habitat
from coho_toolkit.inputs.sites import Site
from coho_toolkit.recruitment import ricker
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.text import fold, listed
from coho_toolkit.verdicts import Z95

ESTIMATOR = "monte_carlo"


def habitat(unit: Unit, sites: Sequence[Site], settings: Habitat, seed: int) -> UnitBenchmark:
    capacity = _capacity(unit, sites, settings)
    if isinstance(capacity, str):
        return no_benchmark(ESTIMATOR, capacity)
    # A Latin hypercube: each input is spread evenly over its distribution, and the two are paired at random.
    generator = np.random.default_rng(seed)
    ranks = (np.array([generator.permutation(settings.draws) for _ in range(2)]) + 0.5) / settings.draws
    srep = capacity[0] * np.exp(capacity[1] * ndtri(ranks[0]))
    sigma = for_unit(settings.sigma, unit.name)
    shift = settings.productivity_multiple * settings.bias_correction * (sigma or 0) ** 2 / 2
    log_alpha = _productivity(unit.name, settings, shift if sigma is not None else -np.inf, ranks[1])
    if isinstance(log_alpha, str):
        return no_benchmark(ESTIMATOR, log_alpha)
    zeros = np.zeros(settings.draws)
    draws = Curves(log_alpha, (log_alpha - shift) / srep, zeros + (sigma or 0), zeros, zeros)
    points = draws.benchmarks({**_reference_points(draws, srep), "srep": srep})
    unproductive = int((log_alpha <= 0).sum())
    note = f"In {unproductive:,} of {settings.draws:,} draws log_alpha is not positive, and Sgen is taken as Smsy."
    rows = [
        *summarise(points, ESTIMATOR, note if unproductive else None),
        *summarise({"log_alpha": log_alpha, "beta": draws.beta}, ESTIMATOR),
    ]
    middle = np.median(log_alpha)
    point = Curves(*np.array([middle, (middle - shift) / capacity[0], sigma or 0, 0, 0]))
    return from_estimates(
        rows, ESTIMATOR, None, points["lower_benchmark"], None if sigma is None else Dynamics(point, draws)
    )


def _capacity(unit: Unit, sites: Sequence[Site], settings: Habitat) -> tuple[float, float] | str:
    """The median of Srep and its SD on the log scale, or the reason why there is none."""
    given = for_unit(settings.srep, unit.name)
    if isinstance(given, Capacity):
        spreads = [abs(np.log(limit / given.estimate)) / Z95 for limit in (given.lower, given.upper) if limit]
        return given.estimate, float(np.mean(spreads)) if spreads else given.log_sd or 0.0
    if given is not None:
        return given, 0.0
    if settings.area_model is None:
        return "No srep was given for it."
    area = for_unit(settings.watershed_area, unit.name) or watershed_area(unit, sites)
    if isinstance(area, str):
        return area
    model = settings.area_model
    return float(np.exp(model.intercept + model.slope * np.log(area))), for_unit(model.log_sd, unit.name) or 0.0


def watershed_area(unit: Unit, sites: Sequence[Site]) -> float | str:
    """The summed area of the unit's sites that were not left out."""
    own = [
        site
        for site in sites
        if site.left_out is None
        and fold(site.cu or unit.cu) == fold(unit.cu)
        and (fold(site.subpopulation or "") == fold(unit.subpopulation) if unit.subpopulation else site.cu is not None)
    ]
    if lacking := [site.name for site in own if not site.watershed_area > 0]:
        return f"There is no watershed area for {listed(lacking)}."
    return sum(site.watershed_area for site in own) or "No watershed area was given for it."


def _productivity(name: str, settings: Habitat, floor: float, ranks: FloatArray) -> FloatArray | str:
    """Draws of log_alpha from a truncated normal distribution."""
    given, multiple = settings.log_alpha, settings.productivity_multiple
    mean, sd = for_unit(given.mean, name), for_unit(given.sd, name) or 0.0
    if mean is None:
        return "No log_alpha was given for it."
    mean *= multiple
    least, most = for_unit(given.min, name), for_unit(given.max, name)
    low = max(floor, -np.inf if least is None else least)
    high = np.inf if most is None else most * max(1, multiple)
    if mean <= 0:
        return f"The stock does not replace itself (log_alpha {mean:.3g}), so there is no Smsy or Sgen."
    if not (low < high and low - 5 * sd < mean <= high + 5 * sd):
        return f"The mean of log_alpha, {mean:.3g}, lies far outside its bounds, {low:.3g} to {high:.3g}."
    if sd == 0:
        return np.full(ranks.shape, mean)
    bottom, top = ndtr((low - mean) / sd), ndtr((high - mean) / sd)
    return np.asarray(mean + sd * ndtri(bottom + ranks * (top - bottom)))


def _reference_points(draws: Curves, srep: FloatArray) -> dict[str, FloatArray]:
    """Draws with log_alpha <= 0 stay in, as in the paper: Smsy by the same formula, and Sgen equal to it."""
    points = draws.reference_points()
    failing = draws.log_alpha <= 0
    log_alpha = np.minimum(draws.log_alpha[failing], -1e-6)
    points["smsy"][failing] = points["sgen"][failing] = ricker.optimal_rate(log_alpha) / log_alpha * srep[failing]
    points["umsy"][failing] = 0.0
    del points["smax"]
    return points
