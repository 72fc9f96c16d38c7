"""The outlook's loop over the population step, under one rule."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.analyses.outlook.state import Errors, Luck, Stocks, Strategy, Trials
from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.simulation import elementary, outcomes, rules, step
from coho_toolkit.simulation.compiling import LANES, kernel, lean_part
from coho_toolkit.simulation.scoring import trailing_geometric_mean

SPAWNERS, GENERATIONAL_MEAN, RUN, CATCH, RATE = range(5)
HIGHEST_RATE = 0.999


class _Fish(NamedTuple):
    """The state of one block of trials. Each array ends with the lane."""

    due: FloatArray  # (unit, ring of future years)
    runs: FloatArray  # (unit and then the SMU,): this year's
    spawners: FloatArray  # (unit and then the SMU, step from the first observed)


@kernel
def simulate(
    stocks: Stocks,
    errors: Errors,
    strategy: Strategy,
    trials: Trials,
    luck: Luck,
    paths: FloatArray,
    closed: BoolArray,
) -> None:
    """Fill `paths` (quantity, unit and then the SMU, year, block, lane) and `closed` (year, block, lane)."""
    units, history = stocks.has_recruits.shape
    fish = _Fish(
        due=np.empty((units, stocks.ages.max() + 1, LANES)),
        runs=np.empty((units + 1, LANES)),
        spawners=np.empty((units + 1, history + stocks.years, LANES)),
    )
    scratch = np.empty((4, LANES))
    for block in range(trials.beta.shape[0]):
        _simulate_block(stocks, errors, strategy, trials, luck, block, fish, scratch, paths, closed)


@lean_part
def _simulate_block(
    stocks: Stocks,
    errors: Errors,
    strategy: Strategy,
    trials: Trials,
    luck: Luck,
    block: int,
    fish: _Fish,
    scratch: FloatArray,
    paths: FloatArray,
    closed: BoolArray,
) -> None:
    units, history = stocks.has_recruits.shape
    forecast, target, rate, recruits = scratch[0], scratch[1], scratch[2], scratch[3]
    fish.due[:] = 0.0
    fish.spawners[units] = 0.0
    for now in range(history + stocks.years):
        year = now - history
        _return(fish, trials.returns_due[block], now, year)
        if year < 0:
            for unit in range(units):
                step.copy(luck.spawners[block, unit, now], fish.spawners[unit, now])
        else:
            phase = strategy.phase_in_year[year]
            _forecast(fish.runs, strategy.watched[phase], luck.forecast_error[block, year], forecast)
            _aim(strategy.phases, phase, forecast, target, closed[year, block])
            for unit in range(units):
                _realized_rate(errors, luck, block, year, unit, strategy.multiplier[phase, unit], target, rate)
                step.harvest(fish.runs[unit], rate, stocks.extinction_threshold, fish.spawners[unit, now])
                _record(paths, unit, year, block, fish.runs[unit], rate)
            _record_total(paths, year, block, fish.runs[units])

        for unit in range(units):
            _add(fish.spawners[unit, now], fish.spawners[units, now])
            if now >= luck.log_productivity.shape[1] or (year < 0 and stocks.has_recruits[unit, now]):
                continue
            productivity, beta = luck.log_productivity[block, now, unit], trials.beta[block, unit]
            step.recruit(stocks.shapes, unit, productivity, beta, fish.spawners[unit, now], recruits)
            step.limit(trials.recruit_cap[block, unit], 0.0, recruits)
            age_shares = luck.age_shares[block, now, stocks.age_pattern[unit]]
            step.schedule(fish.due[unit], now, stocks.ages, recruits, age_shares)
    _record_spawners(stocks, fish.spawners, block, paths)


@lean_part
def _return(fish: _Fish, returns_due: FloatArray, now: int, year: int) -> None:
    """Each unit's run, of the simulated broods and the known ones, and the SMU's."""
    total = fish.runs[returns_due.shape[0]]
    total[:] = 0.0
    for unit in range(returns_due.shape[0]):
        step.take_run(fish.due[unit], now, fish.runs[unit])
        if 0 <= year < returns_due.shape[1]:
            _add(returns_due[unit, year], fish.runs[unit])
        _add(fish.runs[unit], total)


@lean_part
def _aim(phases: rules.Rules, phase: int, forecast: FloatArray, target: FloatArray, closed: BoolArray) -> None:
    rules.directed_rate(phases, phase, forecast, target)
    for lane in range(LANES):
        closed[lane] = target[lane] <= 0
    rules.add_incidental(phases, phase, forecast, target)


@lean_part
def _add(values: FloatArray, total: FloatArray) -> None:
    for lane in range(LANES):
        total[lane] += values[lane]


@lean_part
def _forecast(runs: FloatArray, watched: BoolArray, error: FloatArray, forecast: FloatArray) -> None:
    forecast[:] = 0.0
    for unit in range(watched.size):
        if watched[unit]:
            _add(runs[unit], forecast)
    for lane in range(LANES):
        forecast[lane] *= error[lane]


@lean_part
def _realized_rate(
    errors: Errors, luck: Luck, block: int, year: int, unit: int, multiplier: float, target: FloatArray, out: FloatArray
) -> None:
    """The target times the shared error and the unit's multiplier, or a Beta variate. Zero stays zero."""
    shared, sd = luck.outcome_error[block, year], errors.multiplier_sd[unit]
    if errors.beta_table.size:
        scores = luck.unit_scores[block, year, unit]
        for lane in range(LANES):
            out[lane] = outcomes.beta_rate(errors.beta_table, target[lane] * multiplier, scores[lane])
    elif sd > 0:
        scores = luck.unit_scores[block, year, unit]
        for lane in range(LANES):
            out[lane] = target[lane] * shared[lane] * (multiplier + sd * scores[lane])
    else:
        for lane in range(LANES):
            out[lane] = target[lane] * shared[lane] * multiplier
    for lane in range(LANES):
        out[lane] = elementary.clamp(out[lane], 0.0, HIGHEST_RATE)


@lean_part
def _record(paths: FloatArray, unit: int, year: int, block: int, run: FloatArray, rate: FloatArray) -> None:
    catch = paths[CATCH, unit, year, block]
    for lane in range(LANES):
        catch[lane] = run[lane] * rate[lane]
    step.copy(run, paths[RUN, unit, year, block])
    step.copy(rate, paths[RATE, unit, year, block])


@lean_part
def _record_total(paths: FloatArray, year: int, block: int, run: FloatArray) -> None:
    smu = paths.shape[1] - 1
    catch, rate = paths[CATCH, smu, year, block], paths[RATE, smu, year, block]
    catch[:] = 0.0
    for unit in range(smu):
        _add(paths[CATCH, unit, year, block], catch)
    for lane in range(LANES):
        rate[lane] = rules.as_rate(catch[lane], run[lane])
    step.copy(run, paths[RUN, smu, year, block])


@lean_part
def _record_spawners(stocks: Stocks, spawners: FloatArray, block: int, paths: FloatArray) -> None:
    """The first generational means take in the last observed years."""
    for unit in range(spawners.shape[0]):
        for year in range(stocks.years):
            now, mean = stocks.history + year, paths[GENERATIONAL_MEAN, unit, year, block]
            step.copy(spawners[unit, now], paths[SPAWNERS, unit, year, block])
            if stocks.generation == 1:
                step.copy(spawners[unit, now], mean)
            else:
                trailing_geometric_mean(spawners[unit], now, stocks.generation, mean)
