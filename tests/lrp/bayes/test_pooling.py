import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.stats import multivariate_normal, truncnorm
from support import one, ricker, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.lrp.bayes.pooling import Pooling, error_correlation, pooled_draws, resample


def flat_prior_draws(estimates, errors, generator):
    return truncnorm.rvs(
        -estimates / errors, np.inf, estimates, errors, size=(10_000, len(errors)), random_state=generator
    )


@pytest.mark.parametrize("correlation", [0, 0.6])
@pytest.mark.parametrize("prior", [Pooling(), Pooling(weak_share=0)])
def test_resampling_gives_the_posterior_of_the_pooled_model(prior, correlation):
    """Against draws from the prior, weighted by a normal likelihood with correlated errors."""
    generator, estimates, errors = np.random.default_rng(1), np.array([0.25, 0.6, 1.0]), np.array([0.2, 0.25, 0.15])
    shape = (1_000_000, 3)
    drawn = generator.lognormal(np.log(prior.median), prior.log_sd, (shape[0], 1))
    drawn = drawn * np.where(
        generator.random(shape) < prior.weak_share,
        generator.lognormal(0, prior.weak_log_sd, shape) / prior.weak_factor,
        generator.lognormal(0, prior.among_cus, shape),
    )
    covariance = np.outer(errors, errors) * (correlation + (1 - correlation) * np.eye(3))
    likelihood = multivariate_normal(estimates, covariance).pdf(drawn)

    flat = flat_prior_draws(estimates, errors, generator)
    found = np.take_along_axis(flat, resample(flat, correlation, prior, 20_000, generator), axis=0)
    for summary in (lambda x: x[:, 0], lambda x: x[:, 2], lambda x: x.min(axis=1), lambda x: x[:, 1] - x[:, 0]):
        limits = np.quantile(summary(found), [0.025, 0.5, 0.975])
        assert [np.average(summary(drawn) < each, weights=likelihood) for each in limits] == [
            approx(0.025, abs=0.01),
            approx(0.5, abs=0.03),
            approx(0.975, abs=0.01),
        ]


def test_many_units_do_not_exhaust_the_draws():
    generator = np.random.default_rng(2)
    flat = flat_prior_draws(generator.uniform(0.2, 1.5, 60), np.full(60, 0.2), generator)
    rows = resample(flat, 0.5, Pooling(), 2000, generator)
    assert min(len(set(column)) for column in rows.T) > 500


def fitted(folder, broods, **options):
    spawners = broods.select("cu", pl.col("brood_year").alias("year"), "spawners")
    smu = coho.load_smu(write_smu(folder, spawners, broods, benchmarks=ricker(**options)))
    return compute_benchmark(smu, "ricker", smu.settings.benchmarks["ricker"], Context(engine="embedded"))


def test_the_error_correlation_is_that_of_repeated_regressions(tmp_path):
    generator, years = np.random.default_rng(3), 400
    spawners = 5000 + 1000 * generator.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], years)
    noise = 0.3 * generator.multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], (2000, years))
    slopes = np.einsum("ryu,yu->ur", noise, spawners - spawners.mean(axis=0))
    recruits = spawners * np.exp(1.4 - 2e-4 * spawners + noise[0])
    broods = simulated_broods(years=years).with_columns(
        pl.col("brood_year") - years, spawners=spawners.T.ravel(), recruits=recruits.T.ravel()
    )
    population = fitted(tmp_path, broods).population
    assert error_correlation(population, population.names) == approx(np.corrcoef(slopes)[0, 1], abs=0.05)


def test_precise_benchmarks_are_not_moved(tmp_path):
    benchmark = fitted(tmp_path, simulated_broods(years=200, sigma=0.15))
    for name, draws in pooled_draws(benchmark, Pooling(), 1000, 1).items():
        assert np.quantile(draws, [0.1, 0.9]) == approx(
            np.quantile(benchmark.units[name].lower_draws, [0.1, 0.9]), 0.01
        )


@pytest.mark.parametrize(
    "options", [{"capacity_prior": {"mean": 7000, "sd": 1000}}, {"hierarchical": True}, {"curve": "beverton_holt"}]
)
def test_a_prior_that_the_user_chose_is_kept(tmp_path, options):
    benchmark = fitted(tmp_path, simulated_broods(), **options)
    np.testing.assert_equal(pooled_draws(benchmark, Pooling(), 500, 1), benchmark.joint_draws(500))


def test_it_names_a_cu_whose_capacity_comes_from_the_prior(tmp_path):
    spawners, noise = np.linspace(4000, 6000, 20), 0.4 * np.resize([1, -1, -1, 1], 20)
    vague = simulated_broods(["Vague"], 20).with_columns(
        spawners=spawners, recruits=spawners * np.exp(1 - 1e-4 * spawners + noise)
    )
    broods = pl.concat([simulated_broods(years=20), vague])
    counts = broods.select("cu", pl.col("brood_year").alias("year"), "spawners")
    long = ricker(sampling={"draws": 5000})  # with the usual 1,200 draws, the chance has a Monte Carlo error of 0.06
    results = coho.logistic_lrps(write_smu(tmp_path, counts, broods, benchmarks=long))
    note = one(results["lrp"], method="logistic_bayes", probability=0.5)["note"]
    assert "The prior drives it: the data say little about the capacity of Vague." in note
    assert one(results["diagnostics"], name="no_density_dependence_p")["value"] == approx(0.26, abs=0.08)
