"""The metapopulation model of Res. Doc. 2014/090. Every rule meets the same chance events, which are drawn once."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.simulation import elementary, streams
from coho_toolkit.simulation.compiling import LANES, kernel, part
from coho_toolkit.simulation.rules import Rules, as_rate, follow_table

POSTERIOR, PRODUCTIVITY, CAPACITY, LENGTH, SHARED, FRESHWATER, MARINE, HARVEST = range(1000, 1008)

MEASURES = ("catch", "catch_cv", "escapement", "failure", "extirpation", "realized_rate")
_CATCH, _SPREAD, _ESCAPEMENT, _FAILURE, _EXTIRPATION, _RATE = range(6)
_TINY = 1e-300


class Metapopulation(NamedTuple):
    """What all trials share, under the names of [policies]."""

    years: int
    generation: int
    extirpation_run_years: int
    initial_density: float
    marine_survival: float
    sigma_marine: float
    rho_year_freshwater: float
    rho_year_marine: float
    rho_population_freshwater: float
    rho_population_marine: float
    sigma_forecast: float
    sigma_harvest_mean: float
    sigma_harvest_population: float
    max_harvest_rate: float
    max_stray_rate: float
    stray_half_density: float
    conservation_limit: float
    extirpation_limit: float
    min_spawners: float


class Populations(NamedTuple):
    """What differs among trials, each as (block, population, lane)."""

    alpha: FloatArray
    beta: FloatArray
    sigma: FloatArray
    km: FloatArray


@kernel
def simulate(
    model: Metapopulation,
    rules: Rules,
    populations: Populations,
    seed: int,
    first_block: int,
    measures: FloatArray,
    totals: FloatArray,
) -> None:
    """Fill `measures` (block, rule, measure, lane) and, unless it is empty, `totals` (block, rule, year, 3, lane).

    The totals are recruits, catch and spawners. Inside, abundances are per km.
    """
    n_rules, count = rules.cap.size, populations.km.shape[1]
    keys = np.empty(LANES, dtype=np.uint64)
    lines = np.empty((n_rules, model.generation, count, LANES))
    empty_years, fished_years = np.empty((n_rules, count, LANES)), np.empty((n_rules, LANES))
    survival, errors, floor = np.empty((count, LANES)), np.empty((count, LANES)), np.empty((count, LANES))
    scores, freshwater, marine = streams.normal_rows(4), streams.normal_rows(count), streams.normal_rows(count)
    harvest, trends, forecast_error = streams.normal_rows(count), np.zeros((2, LANES)), np.empty(LANES)
    recruits, catch, spawners = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    forecast, target, strays, total_km = np.empty(LANES), np.empty(LANES), np.empty(LANES), np.empty(LANES)

    for block in range(measures.shape[0]):
        streams.fill_keys(seed, first_block + block, keys)
        km, alpha, beta = populations.km[block], populations.alpha[block], populations.beta[block]
        _measure_habitat(model, km, total_km, floor)
        lines[:] = model.initial_density
        empty_years[:] = 0.0
        fished_years[:] = 0.0
        measures[block] = 0.0
        for year in range(model.years):
            streams.fill_normals(keys, SHARED, year, scores)
            streams.fill_normals(keys, FRESHWATER, year, freshwater)
            streams.fill_normals(keys, MARINE, year, marine)
            streams.fill_normals(keys, HARVEST, year, harvest)
            _advance(trends[0], model.rho_year_freshwater if year else 0.0, scores[0])
            _advance(trends[1], model.rho_year_marine if year else 0.0, scores[1])
            _survival(model, populations.sigma[block], trends, freshwater, marine, survival)
            _management_errors(model, scores, harvest, forecast_error, errors)
            for rule in range(n_rules):
                fish, own = lines[rule, year % model.generation], measures[block, rule]
                _recruit(alpha, beta, km, survival, fish, recruits)
                _set_target(rules, rule, recruits, forecast_error, forecast, target)
                _fish_and_stray(model, km, target, errors, fish, catch, strays)
                _spawn(km, total_km, floor, strays, fish, spawners)
                _watch(model, fish, empty_years[rule], own[_FAILURE])
                _score(year, recruits, catch, spawners, fished_years[rule], own)
                if totals.size:
                    for lane in range(LANES):
                        totals[block, rule, year, 0, lane] = recruits[lane]
                        totals[block, rule, year, 1, lane] = catch[lane]
                        totals[block, rule, year, 2, lane] = spawners[lane]
        for rule in range(n_rules):
            _finish(model, empty_years[rule], fished_years[rule], measures[block, rule])


@part
def _measure_habitat(model: Metapopulation, km: FloatArray, total_km: FloatArray, floor: FloatArray) -> None:
    """`floor` is the density below which a cycle line ends (equation 6)."""
    total_km[:] = 0.0
    for row in range(km.shape[0]):
        for lane in range(LANES):
            total_km[lane] += km[row, lane]
            floor[row, lane] = max(model.extirpation_limit, model.min_spawners / km[row, lane])


@part
def _advance(trend: FloatArray, rho: float, scores: FloatArray) -> None:
    fresh = np.sqrt(1 - rho * rho)
    for lane in range(LANES):
        trend[lane] = rho * trend[lane] + fresh * scores[lane]


@part
def _survival(
    model: Metapopulation,
    sigma: FloatArray,
    trends: FloatArray,
    freshwater: FloatArray,
    marine: FloatArray,
    out: FloatArray,
) -> None:
    """Recruits for each expected smolt."""
    rho_f, rho_m, sigma_m = model.rho_population_freshwater, model.rho_population_marine, model.sigma_marine
    own_f, own_m = np.sqrt(1 - rho_f * rho_f), np.sqrt(1 - rho_m * rho_m)
    for row in range(out.shape[0]):
        for lane in range(LANES):
            sigma_f = sigma[row, lane]
            in_stream = sigma_f * (rho_f * trends[0, lane] + own_f * freshwater[row, lane] - sigma_f / 2)
            at_sea = sigma_m * (rho_m * trends[1, lane] + own_m * marine[row, lane] - sigma_m / 2)
            out[row, lane] = model.marine_survival * elementary.exp(in_stream + at_sea)


@part
def _management_errors(
    model: Metapopulation, shared: FloatArray, own: FloatArray, forecast: FloatArray, harvest: FloatArray
) -> None:
    """Lognormal factors with a mean of one."""
    kappa, common, eta = model.sigma_forecast, model.sigma_harvest_mean, model.sigma_harvest_population
    for lane in range(LANES):
        forecast[lane] = elementary.exp(kappa * (shared[2, lane] - kappa / 2))
    for row in range(harvest.shape[0]):
        for lane in range(LANES):
            exponent = common * (shared[3, lane] - common / 2) + eta * (own[row, lane] - eta / 2)
            harvest[row, lane] = elementary.exp(exponent)


@part
def _recruit(
    alpha: FloatArray, beta: FloatArray, km: FloatArray, survival: FloatArray, fish: FloatArray, total: FloatArray
) -> None:
    """Turns `fish` from spawners into their recruits."""
    total[:] = 0.0
    for row in range(fish.shape[0]):
        for lane in range(LANES):
            uncrowded = alpha[row, lane] * fish[row, lane]
            fish[row, lane] = survival[row, lane] * uncrowded * beta[row, lane] / (beta[row, lane] + uncrowded)
            total[lane] += km[row, lane] * fish[row, lane]


@part
def _set_target(
    rules: Rules, rule: int, recruits: FloatArray, error: FloatArray, forecast: FloatArray, target: FloatArray
) -> None:
    """A quota is set from the forecast, and taken from the true recruits."""
    for lane in range(LANES):
        forecast[lane] = recruits[lane] * error[lane]
    follow_table(rules, rule, forecast, target)
    if rules.in_fish[rule]:
        for lane in range(LANES):
            target[lane] = as_rate(target[lane], recruits[lane])


@part
def _fish_and_stray(
    model: Metapopulation,
    km: FloatArray,
    target: FloatArray,
    errors: FloatArray,
    fish: FloatArray,
    catch: FloatArray,
    strays: FloatArray,
) -> None:
    """Turns `fish` from recruits into those that escape the fishery and go home."""
    catch[:] = 0.0
    strays[:] = 0.0
    for row in range(fish.shape[0]):
        for lane in range(LANES):
            caught = fish[row, lane] * elementary.clamp(target[lane] * errors[row, lane], 0.0, model.max_harvest_rate)
            left = elementary.clamp(fish[row, lane] - caught, 0.0, np.inf)
            leaving = left * model.max_stray_rate * left / (left + model.stray_half_density)
            fish[row, lane] = left - leaving
            catch[lane] += km[row, lane] * caught
            strays[lane] += km[row, lane] * leaving


@part
def _spawn(
    km: FloatArray,
    total_km: FloatArray,
    floor: FloatArray,
    strays: FloatArray,
    fish: FloatArray,
    total: FloatArray,
) -> None:
    """Strays spread evenly over the habitat, and cycle lines that are too sparse end."""
    for lane in range(LANES):
        strays[lane] /= total_km[lane]
        total[lane] = 0.0
    for row in range(fish.shape[0]):
        for lane in range(LANES):
            density = fish[row, lane] + strays[lane]
            fish[row, lane] = 0.0 if (density < floor[row, lane]) | (density <= _TINY) else density
            total[lane] += km[row, lane] * fish[row, lane]


@part
def _watch(model: Metapopulation, spawners: FloatArray, empty_years: FloatArray, failures: FloatArray) -> None:
    """A run of empty years that is long enough to be an extirpation is never forgotten."""
    enough = float(model.extirpation_run_years)
    for row in range(spawners.shape[0]):
        for lane in range(LANES):
            density, run = spawners[row, lane], empty_years[row, lane]
            failures[lane] += 1.0 if density < model.conservation_limit else 0.0
            empty_years[row, lane] = run + 1 if (density == 0) | (run >= enough) else 0.0


@part
def _score(
    year: int, recruits: FloatArray, catch: FloatArray, spawners: FloatArray, fished_years: FloatArray, sums: FloatArray
) -> None:
    """Catch keeps a running mean and sum of squares, by Welford's method."""
    weight = 1 / (year + 1)
    for lane in range(LANES):
        gap = catch[lane] - sums[_CATCH, lane]
        sums[_CATCH, lane] += gap * weight
        sums[_SPREAD, lane] += gap * gap * (1 - weight)
        sums[_ESCAPEMENT, lane] += spawners[lane]
    for lane in range(LANES):
        fished_years[lane] += 1.0 if recruits[lane] > 0 else 0.0
        sums[_RATE, lane] += catch[lane] / (recruits[lane] + _TINY)


@part
def _finish(model: Metapopulation, empty_years: FloatArray, fished_years: FloatArray, sums: FloatArray) -> None:
    count = empty_years.shape[0]
    for lane in range(LANES):
        for row in range(count):
            sums[_EXTIRPATION, lane] += 1.0 if empty_years[row, lane] >= model.extirpation_run_years else 0.0
        sums[_EXTIRPATION, lane] /= count
        sums[_SPREAD, lane] = np.sqrt(sums[_SPREAD, lane] / (model.years - 1)) / sums[_CATCH, lane]
        sums[_ESCAPEMENT, lane] /= model.years
        sums[_FAILURE, lane] /= model.years * count
        sums[_RATE, lane] /= fished_years[lane]
