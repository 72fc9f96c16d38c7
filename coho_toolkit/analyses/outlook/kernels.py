"""The outlook's loops over the population step. A trial's luck is drawn once, and every rule meets the same.

Time is in steps: years, or the years of a pink line. Step 0 is the first projected, and the `history` steps before it
are observed. An array by brood starts with the first of those.
"""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.simulation import elementary, outcomes, rules, step, streams, survival
from coho_toolkit.simulation.compiling import LANES, kernel, lean_part, part
from coho_toolkit.simulation.scoring import trailing_geometric_mean

SPAWNERS, GENERATIONAL_MEAN, RUN, CATCH, RATE = range(5)
HIGHEST_RATE = 0.999


class Stocks(NamedTuple):
    """What all trials share."""

    years: int
    history: int
    lead_in: int  # the steps before step 0 at which residuals and survival begin; no fewer than `history`
    generation: int
    shapes: step.Shapes
    ages: IntArray
    shared_age_deviations: bool
    has_recruits: BoolArray  # (unit, observed step): these broods are in `Trials.returns_due`, and are not simulated
    spawner_sd: FloatArray  # (unit, observed step): of the log of each count
    last_residual_step: IntArray  # (unit,): earlier than the lead-in where there is none
    correlation_root: FloatArray
    log_survival: FloatArray  # at each of SURVIVAL_SCORES; empty for no survival term
    survival_lags: IntArray  # (age,)
    shared_survival: bool
    extinction_threshold: float


class Errors(NamedTuple):
    """How a fishery misses its aim."""

    forecast_sd: float
    outcome_cv: float
    multiplier_sd: FloatArray  # (unit,)
    beta_table: FloatArray  # empty, unless realized rates are Beta


class Trials(NamedTuple):
    """What a trial takes from its draw: as (block, unit, lane) in a kernel, and as (draw, unit) in a plan."""

    log_alpha: FloatArray  # of the median curve, at a log survival of zero
    beta: FloatArray
    gamma: FloatArray
    phi: FloatArray
    innovation_sd: FloatArray
    last_residual: FloatArray
    recruit_cap: FloatArray
    age_weights: FloatArray  # with an axis of ages after the units: the median weight of each age in a brood
    age_sd: FloatArray  # likewise: the SD of its log
    spawners: FloatArray  # with an axis of observed steps
    returns_due: FloatArray  # with an axis of the first projected steps


class Luck(NamedTuple):
    """All that is left to chance. Each array starts with the block and ends with the lane."""

    spawners: FloatArray  # (unit, observed step)
    log_productivity: FloatArray  # (brood, unit), with its residual and survival
    age_shares: FloatArray  # (brood, unit, age)
    forecast_error: FloatArray  # (year,): the factor on the run
    outcome_error: FloatArray  # (year,): the factor on every unit's rate
    unit_scores: FloatArray  # (year, unit): normal scores of each unit's own outcome; no years where there is none


class Strategy(NamedTuple):
    """One rule of the user's, with those that come before it."""

    phases: rules.Rules
    phase_in_year: IntArray
    watched: BoolArray  # (phase, unit)
    multiplier: FloatArray  # (phase, unit)


class _Fish(NamedTuple):
    """The state of one block of trials. Each array ends with the lane."""

    due: FloatArray  # (unit, ring of future years)
    runs: FloatArray  # (unit and then the SMU,): this year's
    spawners: FloatArray  # (unit and then the SMU, step from the first observed)


def empty_luck(stocks: Stocks, errors: Errors, blocks: int) -> Luck:
    units, years = len(stocks.has_recruits), stocks.years
    broods = max(stocks.history + years - int(stocks.ages.min()), 0)  # later ones return after the last year
    has_own_outcome = errors.beta_table.size or errors.multiplier_sd.any()
    return Luck(
        spawners=np.empty((blocks, units, stocks.history, LANES)),
        log_productivity=np.empty((blocks, broods, units, LANES)),
        age_shares=np.empty((blocks, broods, units, stocks.ages.size, LANES)),
        forecast_error=np.empty((blocks, years, LANES)),
        outcome_error=np.empty((blocks, years, LANES)),
        unit_scores=np.empty((blocks, years if has_own_outcome else 0, units, LANES)),
    )


@kernel
def draw_luck(stocks: Stocks, errors: Errors, trials: Trials, seed: int, first_block: int, luck: Luck) -> None:
    keys = np.empty(LANES, dtype=np.uint64)
    for block in range(trials.beta.shape[0]):
        streams.fill_keys(seed, first_block + block, keys)
        _draw_spawners(stocks, keys, trials.spawners[block], luck.spawners[block])
        _draw_productivity(stocks, keys, trials, block, luck.log_productivity[block])
        _draw_ages(stocks, keys, trials.age_weights[block], trials.age_sd[block], luck.age_shares[block])
        if stocks.log_survival.size:
            _draw_survival(stocks, keys, trials.gamma[block], luck.log_productivity[block], luck.age_shares[block])
        _draw_errors(errors, keys, luck.forecast_error[block], luck.outcome_error[block], luck.unit_scores[block])


@part
def _draw_spawners(stocks: Stocks, keys: streams.Keys, counts: FloatArray, spawners: FloatArray) -> None:
    """The true spawners of the observed steps are lognormal about the counts."""
    scores = streams.normal_rows(counts.shape[0])
    for past in range(stocks.history):
        if stocks.spawner_sd[:, past].any():
            streams.fill_normals(keys, streams.COUNTS, past - stocks.history, scores)
        for unit in range(counts.shape[0]):
            sd = stocks.spawner_sd[unit, past]
            for lane in range(LANES):
                spawners[unit, past, lane] = counts[unit, past, lane] * elementary.exp(sd * scores[unit, lane])


@part
def _draw_productivity(stocks: Stocks, keys: streams.Keys, trials: Trials, block: int, out: FloatArray) -> None:
    """Residuals go on from the last one that is known, and otherwise start from their long-run spread."""
    log_alpha, phi, sd = trials.log_alpha[block], trials.phi[block], trials.innovation_sd[block]
    units = phi.shape[0]
    scores, residuals, long_run_sd = streams.normal_rows(units), np.zeros((units, LANES)), np.empty((units, LANES))
    for unit in range(units):
        for lane in range(LANES):
            long_run_sd[unit, lane] = sd[unit, lane] / np.sqrt(1 - phi[unit, lane] * phi[unit, lane])
    for now in range(-stocks.lead_in, out.shape[0] - stocks.history):
        streams.fill_normals(keys, streams.RESIDUALS, now, scores)
        fresh_sd = long_run_sd if now == -stocks.lead_in else sd
        step.advance_residuals(phi, fresh_sd, stocks.correlation_root, scores, residuals)
        for unit in range(units):
            if now == stocks.last_residual_step[unit]:
                step.copy(trials.last_residual[block, unit], residuals[unit])
            if now >= -stocks.history:
                for lane in range(LANES):
                    out[now + stocks.history, unit, lane] = log_alpha[unit, lane] + residuals[unit, lane]


@part
def _draw_ages(stocks: Stocks, keys: streams.Keys, weights: FloatArray, sd: FloatArray, shares: FloatArray) -> None:
    """A brood's shares are in proportion to weight x exp(sd z)."""
    broods, units, ages, _ = shares.shape
    scores, total = streams.normal_rows(ages), np.empty(LANES)
    if ages == 1:
        shares[:] = 1.0
        return
    is_as_first = np.zeros(units, dtype=np.bool_)
    if stocks.shared_age_deviations:
        for unit in range(1, units):
            is_as_first[unit] = np.array_equal(weights[unit], weights[0]) and np.array_equal(sd[unit], sd[0])
    for brood in range(broods):
        for unit in range(units):
            if is_as_first[unit]:
                for age in range(ages):
                    step.copy(shares[brood, 0, age], shares[brood, unit, age])
                continue
            if unit == 0 or not stocks.shared_age_deviations:
                streams.fill_normals(keys, streams.AGES + 16 * unit, brood - stocks.history, scores)
            for age in range(ages):
                share, weight, spread, score = shares[brood, unit, age], weights[unit, age], sd[unit, age], scores[age]
                for lane in range(LANES):
                    share[lane] = weight[lane] * elementary.exp(spread[lane] * score[lane])
            _make_shares(shares[brood, unit], total)


@lean_part
def _make_shares(weights: FloatArray, inverse_total: FloatArray) -> None:
    """Scale weights (age, lane) so that they add up to one."""
    step.copy(weights[0], inverse_total)
    for age in range(1, weights.shape[0]):
        for lane in range(LANES):
            inverse_total[lane] += weights[age, lane]
    for lane in range(LANES):
        inverse_total[lane] = 1 / inverse_total[lane]
    for age in range(weights.shape[0]):
        for lane in range(LANES):
            weights[age, lane] *= inverse_total[lane]


@part
def _draw_survival(
    stocks: Stocks, keys: streams.Keys, gamma: FloatArray, log_productivity: FloatArray, shares: FloatArray
) -> None:
    """Each age of a brood meets its own year's survival, which changes the brood's size and its shares."""
    broods, units, ages, _ = shares.shape
    ring = stocks.survival_lags.max() + 1
    effects, scores = np.empty((units, ring, LANES)), streams.normal_rows(1 if stocks.shared_survival else units)
    log_survival, inverse_total = np.empty(LANES), np.empty(LANES)
    for brood in range(-ring, broods):
        streams.fill_normals(keys, streams.SURVIVAL, brood - stocks.history, scores)
        for unit in range(units):
            if unit == 0 or not stocks.shared_survival:
                survival.look_up_survival(stocks.log_survival, scores[unit], log_survival)
            survival.note_effect(effects[unit], brood + ring, gamma[unit], log_survival)
            if brood < 0:
                continue
            for age in range(ages):
                effect = effects[unit, (brood + ring - stocks.survival_lags[age]) % ring]
                for lane in range(LANES):
                    shares[brood, unit, age, lane] *= effect[lane]
            _make_shares(shares[brood, unit], inverse_total)
            for lane in range(LANES):
                log_productivity[brood, unit, lane] -= elementary.log(inverse_total[lane])


@part
def _draw_errors(
    errors: Errors, keys: streams.Keys, forecast: FloatArray, outcome: FloatArray, unit_scores: FloatArray
) -> None:
    shared, own = streams.normal_rows(2), streams.normal_rows(unit_scores.shape[1])
    for year in range(forecast.shape[0]):
        streams.fill_normals(keys, streams.YEARLY, year, shared)
        for lane in range(LANES):
            forecast[year, lane] = elementary.exp(errors.forecast_sd * shared[0, lane])
            outcome[year, lane] = max(1 + errors.outcome_cv * shared[1, lane], 0.0)
    for year in range(unit_scores.shape[0]):
        streams.fill_normals(keys, streams.OUTCOME, year, own)
        for unit in range(unit_scores.shape[1]):
            step.copy(own[unit], unit_scores[year, unit])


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
            step.schedule(fish.due[unit], now, stocks.ages, recruits, luck.age_shares[block, now, unit])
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
