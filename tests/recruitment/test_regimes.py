"""Two hidden regimes: against a sum over every path, and on simulated stocks."""

from itertools import product

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats
from support import one, problems_of, ricker, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.engines.embedded import Density
from coho_toolkit.inputs.settings.benchmarks import StockRecruit
from coho_toolkit.recruitment.data import FitData
from coho_toolkit.recruitment.regimes import Regimes
from coho_toolkit.recruitment.starts import sampler_start

TIMES = np.array([2000, 2001, 2002, 2005, 2006, 2008])
PATHS = np.array(list(product((0, 1), repeat=len(TIMES))))


def density_of_each_path(residuals, gap, sigma, stay):
    moves = np.array([[stay[0], 1 - stay[0]], [1 - stay[1], stay[1]]])
    chance = np.linalg.matrix_power(moves, 500)[0, PATHS[:, 0]]
    for brood, steps in enumerate(np.diff(TIMES)):
        chance = chance * np.linalg.matrix_power(moves, steps)[PATHS[:, brood], PATHS[:, brood + 1]]
    return chance * stats.norm.pdf(residuals, gap * PATHS[:, : len(residuals)], sigma).prod(axis=1)


@pytest.mark.parametrize("stay", [(0.9, 0.6), (0.2, 0.3)])
def test_the_filter_and_the_drawn_paths_agree_with_a_sum_over_every_path(stay):
    residuals, count = np.array([0.1, 0.9, 0.5, -0.2, 0.6, 1.2]), 20_000
    exact = density_of_each_path(residuals, 0.8, 0.4, stay)
    chain, repeated = Regimes(*np.outer([0.8, 0.4, *stay], np.ones(count))), np.tile(residuals, (count, 1))
    assert chain.filtered(repeated, TIMES)[1][0].sum() == approx(np.log(exact.sum()))
    drawn = chain.draw_path(repeated, TIMES, np.random.default_rng(1))
    shares = np.bincount((drawn @ 2 ** np.arange(6)[::-1]).astype(int), minlength=64) / count
    assert shares == approx(exact / exact.sum(), abs=0.01)


def test_the_stan_program_has_the_density_of_the_model(tmp_path):
    table = simulated_broods(["A", "B"], 9).filter(pl.col("brood_year").is_in(TIMES.tolist()))[:-1]
    broods = coho.load_smu(write_smu(tmp_path, None, table, benchmarks=ricker())).broods
    data = FitData(broods, StockRecruit(productivity="regimes", bias_correction=False))
    program, generator, differences = (
        Density("stock_recruit", data.for_stan(posterior=True)),
        np.random.default_rng(1),
        [],
    )
    for _ in range(4):
        (first, other), (density, sigma) = generator.normal(1.4, 0.5, (2, 2)), generator.uniform(0.3, 1.5, (2, 2))
        stay = generator.uniform(0.1, 0.9, (2, 2))
        expected = stats.norm.logpdf([first, other], 1.5, 1.5).sum() + np.log(stay * stay * (1 - stay)).sum()
        expected += np.sum(stats.gamma.logpdf(sigma**-2, 0.1, scale=10) - 2 * np.log(sigma) + np.log(density))
        for cu, own in enumerate(broods.values()):
            residuals = (
                np.log(own.recruits / own.spawners) - first[cu] + density[cu] * own.spawners / own.spawners.mean()
            )
            expected += np.log(density_of_each_path(residuals, other[cu] - first[cu], sigma[cu], stay[:, cu]).sum())
        point = {"log_alpha": first, "other_log_alpha": other, "density": density, "log_sigma": np.log(sigma)}
        point = sampler_start(data) | point | {"stay": stay.ravel()}
        differences.append(program.with_gradient(program.unconstrain(point))[0] - expected)
    assert np.ptp(differences) < 1e-6


def test_real_regimes_are_found_and_noise_is_warned_of(tmp_path):
    is_low = (pl.col("brood_year") // 10 % 2 == 1) & (pl.col("cu") == "Shifts")
    broods = simulated_broods(["Shifts", "Steady"], 40, log_alpha=2.0).with_columns(
        pl.col("recruits") * pl.when(is_low).then(np.exp(-1.2)).otherwise(1)
    )
    model = {"productivity": "regimes", "sampling": {"chains": 2, "warmup": 150, "draws": 250}}
    benchmarks = ricker(**model) | {"early": ricker(**model, productivity_years=[2000, 2014], cus=["Shifts"])["ricker"]}
    results = coho.estimate_benchmarks(write_smu(tmp_path, None, broods, benchmarks=benchmarks))

    def found(quantity, benchmark="ricker"):
        return one(results["benchmarks"], benchmark=benchmark, cu="Shifts", quantity=quantity)["estimate"]

    # Least squares with the regimes known, and the bias correction.
    own = broods.with_columns(is_low=is_low).filter(cu="Shifts")
    design = np.column_stack([own["is_low"], ~own["is_low"], own["spawners"]])
    (low, high, _), (squares,), *_ = np.linalg.lstsq(design, np.log(own["recruits"] / own["spawners"]).to_numpy())
    low, high = np.array([low, high]) + squares / (own.height - 3) / 2
    assert [found("log_alpha_low"), found("log_alpha_high"), found("log_alpha")] == approx([low, high, low], abs=0.06)
    assert found("log_alpha", "early") == approx((10 * high + 5 * low) / 15, abs=0.06)
    assert min(found("stay_low"), found("stay_high")) > 0.8
    (warning,) = [each for each in results.warnings if "always finds two regimes" in each]
    assert "Steady" in warning


def test_regimes_have_no_mode_and_no_srep_prior(tmp_path):
    folder = write_smu(tmp_path, None, simulated_broods(), benchmarks=ricker(productivity="regimes"))
    assert "no usable mode" in problems_of(folder, {"benchmarks.ricker.estimator": "mle"})
    assert "use priors.smax" in problems_of(folder, {"benchmarks.ricker.capacity_prior": {"mean": 9, "cv": 1}})
