"""Draws all that the outlook's trials leave to chance. It is drawn once, and every rule meets the same."""

import numpy as np

from coho_toolkit.analyses.outlook.state import Errors, Luck, Stocks, Trials
from coho_toolkit.arrays import FloatArray
from coho_toolkit.simulation import elementary, step, streams, survival
from coho_toolkit.simulation.compiling import LANES, kernel, lean_part, part


def empty_luck(stocks: Stocks, errors: Errors, blocks: int) -> Luck:
    units, years = len(stocks.has_recruits), stocks.years
    broods = max(stocks.history + years - int(stocks.ages.min()), 0)  # later ones return after the last year
    has_own_outcome = errors.beta_table.size or errors.multiplier_sd.any()
    return Luck(
        spawners=np.empty((blocks, units, stocks.history, LANES)),
        log_productivity=np.empty((blocks, broods, units, LANES)),
        age_shares=np.empty((blocks, broods, stocks.age_pattern.max() + 1, stocks.ages.size, LANES)),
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
            step.copy(counts[unit, past], spawners[unit, past])
            if sd > 0:
                for lane in range(LANES):
                    spawners[unit, past, lane] *= elementary.exp(sd * scores[unit, lane])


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
    broods, patterns, ages, _ = shares.shape
    scores, total = streams.normal_rows(ages), np.empty(LANES)
    if ages == 1:
        shares[:] = 1.0
        return
    for brood in range(broods):
        for pattern in range(patterns):
            if pattern == 0 or not stocks.shared_age_deviations:
                streams.fill_normals(keys, streams.AGES + 16 * pattern, brood - stocks.history, scores)
            for age in range(ages):
                share, weight, spread = shares[brood, pattern, age], weights[pattern, age], sd[pattern, age]
                for lane in range(LANES):
                    share[lane] = weight[lane] * elementary.exp(spread[lane] * scores[age, lane])
            _make_shares(shares[brood, pattern], total)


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
