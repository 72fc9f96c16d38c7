"""The operating model of Res. Doc. 2023/010, appendix B."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.simulation import ages, elementary, exploitation, streams
from coho_toolkit.simulation.compiling import LANES, kernel, part

SURVIVAL_SCORES = np.linspace(-streams.LARGEST_NORMAL, streams.LARGEST_NORMAL, 4097)


class OperatingModel(NamedTuple):
    """What all trials share. Arrays must be contiguous and writable, or the kernel compiles a second time."""

    years: int
    warm_up: int  # years before the first projected one, harvested at exactly `mean_rate`
    held_years: int  # first years of the warm-up, with spawners held at each trial's `initial_spawners`
    returns_due: FloatArray  # (CU, year): fish of observed broods, due in the first years
    ages: IntArray
    age_shares: FloatArray  # (CU, age)
    age_tau: FloatArray  # (CU,)
    shared_age_deviations: bool
    log_survival: FloatArray  # at each of SURVIVAL_SCORES; empty for no survival term
    earlier_log_survival: float  # before the first year
    survival_lags: IntArray  # (age,): a brood's fish of that age meet the survival of this many years before
    correlation_root: FloatArray  # lower triangular, (CU, CU)
    autocorrelation: float
    innovation_scale: float  # the SD of each year's new residual, as a share of sigma
    bias_correction: BoolArray  # (CU,)
    mean_rate: float
    rate_tables: FloatArray  # (table, entry)
    rate_table_of: IntArray  # (CU,)
    redraw_cu_rank: bool
    extinction_threshold: float


class Trials(NamedTuple):
    """What differs among trials, each as (block, CU, lane). `log_alpha` is that at a log survival of zero."""

    log_alpha: FloatArray
    beta: FloatArray
    sigma: FloatArray
    gamma: FloatArray
    recruit_cap: FloatArray
    initial_spawners: FloatArray


@kernel
def simulate(
    model: OperatingModel, trials: Trials, seed: int, first_block: int, spawners: FloatArray, recruits: FloatArray
) -> None:
    """Fill `spawners`, and `recruits` by brood unless it is empty, as (block, projected year, CU, lane)."""
    n_cus, n_ages = model.age_shares.shape
    keys = np.empty(LANES, dtype=np.uint64)
    due = np.empty((n_cus, model.ages.max() + 1, LANES))
    effects = np.empty((n_cus, model.survival_lags.max() + 1, LANES))  # a ring of exp(gamma x log survival)
    residuals, ranks, shares = np.empty((n_cus, LANES)), np.empty((n_cus, LANES)), np.empty((n_ages, LANES))
    yearly, scores, age_scores = streams.normal_rows(2), streams.normal_rows(n_cus), streams.normal_rows(n_ages)
    escaped, brood, scratch, log_survival = np.empty(LANES), np.empty(LANES), np.empty(LANES), np.zeros(LANES)

    for block in range(spawners.shape[0]):
        streams.fill_keys(seed, first_block + block, keys)
        _start(model, trials.gamma[block], due, effects)
        for step in range(model.warm_up + model.years):
            year = step - model.warm_up
            streams.fill_normals(keys, streams.YEARLY, year, yearly)
            streams.fill_normals(keys, streams.RESIDUALS, year, scores)
            _advance_residuals(model, step, scores, residuals)
            if year == 0 or (year > 0 and model.redraw_cu_rank):
                streams.fill_uniforms(keys, streams.RANK, year, ranks)
                exploitation.place_ranks(ranks)
            if model.log_survival.size:
                for lane in range(LANES):
                    share = yearly[1, lane] / (2 * streams.LARGEST_NORMAL) + 0.5
                    log_survival[lane] = elementary.look_up(model.log_survival, share)
            for cu in range(n_cus):
                returns = due[cu, step % due.shape[1]]
                if step < model.held_years:
                    _copy(trials.initial_spawners[block, cu], escaped)
                else:
                    _harvest(model, cu, year, returns, yearly[0], ranks[cu], escaped)
                returns[:] = 0.0
                if n_ages > 1 and (cu == 0 or not model.shared_age_deviations):
                    streams.fill_normals(keys, streams.AGES + 16 * cu, year, age_scores)
                ages.vary_shares(model.age_shares[cu], model.age_tau[cu], age_scores, scratch, shares)
                _survival_factor(model, step, trials.gamma[block, cu], log_survival, shares, effects[cu], scratch)
                _recruit(model, trials, block, cu, escaped, residuals[cu], scratch, brood)
                ages.schedule(due[cu], step, model.ages, brood, shares)
                if year >= 0:
                    _copy(escaped, spawners[block, year, cu])
                    if recruits.size:
                        _copy(brood, recruits[block, year, cu])


@part
def _copy(source: FloatArray, target: FloatArray) -> None:
    for lane in range(LANES):
        target[lane] = source[lane]


@part
def _start(model: OperatingModel, gamma: FloatArray, due: FloatArray, effects: FloatArray) -> None:
    for cu in range(due.shape[0]):
        for slot in range(due.shape[1]):
            due[cu, slot, :] = model.returns_due[cu, slot] if slot < model.returns_due.shape[1] else 0.0
        for slot in range(effects.shape[1]):
            for lane in range(LANES):
                effects[cu, slot, lane] = elementary.exp(gamma[cu, lane] * model.earlier_log_survival)


@part
def _advance_residuals(model: OperatingModel, step: int, scores: FloatArray, residuals: FloatArray) -> None:
    """Equations B.6 and B.7, in units of each CU's sigma."""
    scale = model.innovation_scale if step else 1.0
    for cu in range(residuals.shape[0]):
        row = residuals[cu]
        if step == 0:
            row[:] = 0.0
        for lane in range(LANES):
            row[lane] *= model.autocorrelation
        for other in range(cu + 1):
            weight = scale * model.correlation_root[cu, other]
            for lane in range(LANES):
                row[lane] += weight * scores[other, lane]


@part
def _harvest(
    model: OperatingModel, cu: int, year: int, returns: FloatArray, score: FloatArray, rank: FloatArray, out: FloatArray
) -> None:
    table = model.rate_tables[model.rate_table_of[cu]]
    if year < 0:
        out[:] = model.mean_rate
    else:
        for lane in range(LANES):
            out[lane] = exploitation.rate(table, score[lane], rank[lane])
    for lane in range(LANES):
        left = returns[lane] * (1 - out[lane])
        out[lane] = 0.0 if left < model.extinction_threshold else left


@part
def _survival_factor(
    model: OperatingModel,
    step: int,
    gamma: FloatArray,
    log_survival: FloatArray,
    shares: FloatArray,
    effects: FloatArray,
    out: FloatArray,
) -> None:
    """The sum over ages of share x survival^gamma (equations B.8 to B.10)."""
    if not model.log_survival.size:
        out[:] = 1.0
        return
    ring = effects.shape[0]
    newest = effects[step % ring]
    for lane in range(LANES):
        newest[lane] = elementary.exp(gamma[lane] * log_survival[lane])
    out[:] = 0.0
    for age in range(shares.shape[0]):
        effect = effects[(step + ring - model.survival_lags[age]) % ring]
        for lane in range(LANES):
            out[lane] += shares[age, lane] * effect[lane]


@part
def _recruit(
    model: OperatingModel,
    trials: Trials,
    block: int,
    cu: int,
    spawners: FloatArray,
    residual: FloatArray,
    factor: FloatArray,
    out: FloatArray,
) -> None:
    """Equations B.5, B.8 and B.13."""
    log_alpha, beta, sigma = trials.log_alpha[block, cu], trials.beta[block, cu], trials.sigma[block, cu]
    cap, half = trials.recruit_cap[block, cu], 0.5 * model.bias_correction[cu]
    for lane in range(LANES):
        exponent = log_alpha[lane] - beta[lane] * spawners[lane] + sigma[lane] * (residual[lane] - half * sigma[lane])
        recruits = elementary.clamp(spawners[lane] * factor[lane] * elementary.exp(exponent), 0.0, cap[lane])
        out[lane] = 0.0 if recruits <= model.extinction_threshold else recruits
