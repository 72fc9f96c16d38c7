"""The operating model of Res. Doc. 2023/010, appendix B."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.simulation import ages, elementary, exploitation, step, streams, survival
from coho_toolkit.simulation.compiling import LANES, kernel, part


class OperatingModel(NamedTuple):
    """What all trials share. Arrays must be contiguous and writable, or the kernel compiles a second time."""

    years: int
    warm_up: int  # years before the first projected one, harvested at exactly `mean_rate`
    held_years: int  # first years of the warm-up, with spawners held at each trial's `initial_spawners`
    returns_due: FloatArray  # (CU, year): fish of observed broods, due in the first years
    shapes: step.Shapes
    ages: IntArray
    age_shares: FloatArray  # (CU, age)
    age_tau: FloatArray  # (CU,)
    shared_age_deviations: bool
    log_survival: FloatArray  # at each of SURVIVAL_SCORES; empty for no survival term
    earlier_log_survival: float  # before the first year
    survival_lags: IntArray  # (age,): a brood's fish of that age meet the survival of this many years before
    correlation_root: FloatArray  # lower triangular, (CU, CU)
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
    sigma: FloatArray  # the SD of the first residual, whose variance the bias correction takes
    gamma: FloatArray
    recruit_cap: FloatArray
    initial_spawners: FloatArray
    phi: FloatArray
    innovation_sd: FloatArray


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
    run, rate, escaped, brood = np.empty(LANES), np.empty(LANES), np.empty(LANES), np.empty(LANES)
    scratch, log_survival = np.empty(LANES), np.zeros(LANES)

    for block in range(spawners.shape[0]):
        streams.fill_keys(seed, first_block + block, keys)
        _start(model, trials.gamma[block], due, effects, residuals)
        sigma, phi, innovation_sd = trials.sigma[block], trials.phi[block], trials.innovation_sd[block]
        for elapsed in range(model.warm_up + model.years):
            year = elapsed - model.warm_up
            streams.fill_normals(keys, streams.YEARLY, year, yearly)
            streams.fill_normals(keys, streams.RESIDUALS, year, scores)
            # Equations B.6 and B.7. The first residual has the whole SD.
            step.advance_residuals(phi, innovation_sd if elapsed else sigma, model.correlation_root, scores, residuals)
            if year == 0 or (year > 0 and model.redraw_cu_rank):
                streams.fill_uniforms(keys, streams.RANK, year, ranks)
                exploitation.place_ranks(ranks)
            if model.log_survival.size:
                survival.look_up_survival(model.log_survival, yearly[1], log_survival)
            for cu in range(n_cus):
                step.take_run(due[cu], elapsed, run)
                if elapsed < model.held_years:
                    step.copy(trials.initial_spawners[block, cu], escaped)
                else:
                    _rate(model, cu, year, yearly[0], ranks[cu], rate)
                    step.harvest(run, rate, model.extinction_threshold, escaped)
                if n_ages > 1 and (cu == 0 or not model.shared_age_deviations):
                    streams.fill_normals(keys, streams.AGES + 16 * cu, year, age_scores)
                ages.vary_shares(model.age_shares[cu], model.age_tau[cu], age_scores, scratch, shares)
                _log_productivity(model, trials, block, cu, residuals[cu], scratch)
                step.recruit(model.shapes, cu, scratch, trials.beta[block, cu], escaped, brood)
                if model.log_survival.size:
                    survival.note_effect(effects[cu], elapsed, trials.gamma[block, cu], log_survival)
                    survival.brood_factor(effects[cu], elapsed, model.survival_lags, shares, scratch)
                    for lane in range(LANES):
                        brood[lane] *= scratch[lane]
                step.limit(trials.recruit_cap[block, cu], model.extinction_threshold, brood)
                step.schedule(due[cu], elapsed, model.ages, brood, shares)
                if year >= 0:
                    step.copy(escaped, spawners[block, year, cu])
                    if recruits.size:
                        step.copy(brood, recruits[block, year, cu])


@part
def _start(
    model: OperatingModel, gamma: FloatArray, due: FloatArray, effects: FloatArray, residuals: FloatArray
) -> None:
    residuals[:] = 0.0
    for cu in range(due.shape[0]):
        for slot in range(due.shape[1]):
            due[cu, slot, :] = model.returns_due[cu, slot] if slot < model.returns_due.shape[1] else 0.0
        for slot in range(effects.shape[1]):
            for lane in range(LANES):
                effects[cu, slot, lane] = elementary.exp(gamma[cu, lane] * model.earlier_log_survival)


@part
def _rate(model: OperatingModel, cu: int, year: int, score: FloatArray, rank: FloatArray, rate: FloatArray) -> None:
    if year < 0:
        rate[:] = model.mean_rate
        return
    table = model.rate_tables[model.rate_table_of[cu]]
    for lane in range(LANES):
        rate[lane] = exploitation.rate(table, score[lane], rank[lane])


@part
def _log_productivity(
    model: OperatingModel, trials: Trials, block: int, cu: int, residual: FloatArray, out: FloatArray
) -> None:
    """Equation B.5, without its density term."""
    log_alpha, sigma = trials.log_alpha[block, cu], trials.sigma[block, cu]
    half = 0.5 * model.bias_correction[cu]
    for lane in range(LANES):
        out[lane] = log_alpha[lane] + residual[lane] - half * sigma[lane] * sigma[lane]
