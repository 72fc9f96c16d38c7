"""Benchmarks from habitat capacity and an outside estimate of productivity (Res. Doc. 2023/010, section 4.3)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.types import Findings, UnitBenchmark, from_estimates, no_benchmark, summarise
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.benchmarks import Capacity, Habitat
from coho_toolkit.inputs.sites import Site
from coho_toolkit.messages import say
from coho_toolkit.recruitment import ricker
from coho_toolkit.recruitment.curves import Curves, does_not_replace_itself
from coho_toolkit.recruitment.population import Recruitment
from coho_toolkit.text import fold
from coho_toolkit.verdicts import Z95, Interval

ESTIMATOR = "monte_carlo"


def habitat(
    units: Sequence[Unit], sites: Sequence[Site], settings: Habitat, seeds: Sequence[int], interval: Interval
) -> Findings:
    """Without sigma there are benchmarks, but no recruitment that could be simulated."""
    found = Findings()
    for unit, seed in zip(units, seeds, strict=True):
        try:
            found.units[unit.name], recruitment = _one_unit(unit, sites, settings, seed, interval)
        except CannotError as error:
            found.units[unit.name] = no_benchmark(ESTIMATOR, error.reason)
            continue
        if for_unit(settings.sigma, unit.name) is not None:
            found.recruitment[unit.name] = recruitment
    return found


def _one_unit(
    unit: Unit, sites: Sequence[Site], settings: Habitat, seed: int, interval: Interval
) -> tuple[UnitBenchmark, Recruitment]:
    median_srep, log_sd = _capacity(unit, sites, settings)
    # A Latin hypercube: each input is spread evenly over its distribution, and the two are paired at random.
    generator = np.random.default_rng(seed)
    ranks = (np.array([generator.permutation(settings.draws) for _ in range(2)]) + 0.5) / settings.draws
    srep = median_srep * np.exp(log_sd * ndtri(ranks[0]))
    sigma = for_unit(settings.sigma, unit.name)
    shift = settings.productivity_multiple * settings.bias_correction * (sigma or 0) ** 2 / 2
    log_alpha = _productivity(unit.name, settings, shift if sigma is not None else -np.inf, ranks[1])
    zeros = np.zeros(settings.draws)
    draws = Curves(log_alpha, (log_alpha - shift) / srep, zeros + (sigma or 0), zeros, zeros)
    points = draws.benchmarks({**_reference_points(draws, srep), "srep": srep})
    note = None
    if unproductive := int((log_alpha <= 0).sum()):
        note = say(
            "habitat.unproductive_draws",
            "In {count:,} of {draws:,} draws log_alpha is not positive, and Sgen is taken as Smsy.",
            count=unproductive,
            draws=settings.draws,
        )
    rows = [
        *summarise(points, ESTIMATOR, interval, note),
        *summarise({"log_alpha": log_alpha, "beta": draws.beta}, ESTIMATOR, interval),
    ]
    middle = np.median(log_alpha)
    point = Curves(*np.array([middle, (middle - shift) / median_srep, sigma or 0, 0, 0]))
    benchmark = from_estimates(rows, ESTIMATOR, None, points["lower_benchmark"])
    return replace(benchmark, curves=draws), Recruitment(point, draws)


def _capacity(unit: Unit, sites: Sequence[Site], settings: Habitat) -> tuple[float, float]:
    """The median of Srep, and its SD on the log scale."""
    given = for_unit(settings.srep, unit.name)
    if isinstance(given, Capacity):
        spreads = [abs(np.log(limit / given.estimate)) / Z95 for limit in (given.lower, given.upper) if limit]
        return given.estimate, float(np.mean(spreads)) if spreads else given.log_sd or 0.0
    if given is not None:
        return given, 0.0
    if settings.area_model is None:
        raise CannotError(say("habitat.no_srep", "No srep was given for it."))
    area = for_unit(settings.watershed_area, unit.name) or watershed_area(unit, sites)
    model = settings.area_model
    return float(np.exp(model.intercept + model.slope * np.log(area))), for_unit(model.log_sd, unit.name) or 0.0


def watershed_area(unit: Unit, sites: Sequence[Site]) -> float:
    """The summed area of the unit's sites that were not left out."""
    own = [
        site
        for site in sites
        if site.left_out is None
        and fold(site.cu or unit.cu) == fold(unit.cu)
        and (fold(site.subpopulation or "") == fold(unit.subpopulation) if unit.subpopulation else site.cu is not None)
    ]
    if not own:
        raise CannotError(say("habitat.no_area", "No watershed area was given for it."))
    if lacking := [site.name for site in own if not site.watershed_area > 0]:
        raise CannotError(say("habitat.sites_without_area", "There is no watershed area for {sites}.", sites=lacking))
    return sum(site.watershed_area for site in own)


def _productivity(name: str, settings: Habitat, floor: float, ranks: FloatArray) -> FloatArray:
    """Draws of log_alpha from a truncated normal distribution."""
    given, multiple = settings.log_alpha, settings.productivity_multiple
    mean, sd = for_unit(given.mean, name), for_unit(given.sd, name) or 0.0
    if mean is None:
        raise CannotError(say("habitat.no_log_alpha", "No log_alpha was given for it."))
    mean *= multiple
    least, most = for_unit(given.min, name), for_unit(given.max, name)
    low = max(floor, -np.inf if least is None else least)
    high = np.inf if most is None else most * max(1, multiple)
    if mean <= 0:
        raise CannotError(does_not_replace_itself(mean))
    if not (low < high and low - 5 * sd < mean <= high + 5 * sd):
        raise CannotError(
            say(
                "habitat.outside_bounds",
                "The mean of log_alpha, {mean:.3g}, lies far outside its bounds, {low:.3g} to {high:.3g}.",
                mean=mean,
                low=low,
                high=high,
            )
        )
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
