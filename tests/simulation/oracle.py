"""The operating model in plain NumPy, with exact Beta quantiles, on the kernel's own random numbers."""

import numpy as np
from scipy import stats

from coho_toolkit.simulation import streams


def beta_quantile(mean, cv, share):
    if cv == 0 or np.all(mean == 0):
        return mean + 0 * share
    shape = (1 - mean) / cv**2 - mean
    return stats.beta.ppf(share, shape, shape * (1 / mean - 1))


def simulate(model, trials, seed, cv_year, cv_cu, survival):
    """Spawners as (trial, year, CU). `survival` is the centre, SD and bounds of log survival, or None."""
    blocks, n_cus, lanes = trials.beta.shape
    log_alpha, beta, sigma, gamma, cap, initial, phi, innovation_sd = (
        streams.by_trial(each, blocks * lanes) for each in trials
    )

    def random(stream, year, rows, normal=True):
        return streams.by_trial(streams.variates(seed, 0, blocks, stream, year, rows, normal), blocks * lanes)

    recruits_by_age, log_survival, history, residual = {}, {}, [], 0
    for year in range(-model.warm_up, model.years):
        step, yearly = year + model.warm_up, random(streams.YEARLY, year, 2)
        returns = np.zeros_like(beta)
        for index, age in enumerate(model.ages):
            returns += recruits_by_age[year - age][..., index] if year - age in recruits_by_age else 0
        if step < model.returns_due.shape[1]:
            returns += model.returns_due[:, step]
        rate = model.mean_rate
        if year >= 0:
            shared = np.minimum(beta_quantile(model.mean_rate, cv_year, stats.norm.cdf(yearly[:, :1])), 0.95)
            rate = beta_quantile(
                shared, cv_cu, 0.01 + 0.98 * random(streams.RANK, year * model.redraw_cu_rank, n_cus, False)
            )
        spawners = returns * (1 - rate)
        spawners = initial if step < model.held_years else np.where(spawners < model.extinction_threshold, 0, spawners)
        sources = [0 if model.shared_age_deviations else cu for cu in range(n_cus)]
        scores = np.stack([random(streams.AGES + 16 * cu, year, len(model.ages)) for cu in sources], axis=1)
        shares = model.age_shares * np.exp(model.age_tau[:, None] * scores)
        shares /= shares.sum(axis=2, keepdims=True)
        factor = 1
        if survival:
            log_survival[year] = np.clip(survival[0] + survival[1] * yearly[:, 1:], *survival[2:])
            met = [log_survival.get(year - lag, model.earlier_log_survival) for lag in model.survival_lags]
            factor = sum(shares[..., index] * np.exp(gamma * each) for index, each in enumerate(met))
        fresh = random(streams.RESIDUALS, year, n_cus) @ model.correlation_root.T
        residual = phi * residual + (innovation_sd if step else sigma) * fresh
        exponent = log_alpha - beta * spawners + residual - model.bias_correction * sigma**2 / 2
        recruits = np.minimum(cap, spawners * factor * np.exp(exponent))
        recruits_by_age[year] = np.where(recruits > model.extinction_threshold, recruits, 0)[..., None] * shares
        history.append(spawners)
    return np.stack(history[model.warm_up :], axis=1)
