import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx
from scipy.special import expit, logit
from support import EXAMPLE, fixed, one, pick, read, ricker, write_smu

import coho_toolkit as coho
from coho_toolkit.engines.embedded import EmbeddedEngine
from coho_toolkit.inputs.settings.benchmarks import Sampling
from coho_toolkit.lrp.bayes.estimate import posterior_of
from coho_toolkit.lrp.bayes.grid import Prior, integrate
from coho_toolkit.lrp.bayes.margins import Margins
from coho_toolkit.lrp.bayes.prior import Widths, year_weight
from coho_toolkit.verdicts import likelihood

AGGREGATE = np.linspace(0.4, 1.8, 20)
PATTERNS = np.array([[0, 0, 0, 1, 0, 0, 1, 1, 0] + [1] * 11, [0] * 20, [1] * 20, [0] * 8 + [1] * 12], dtype=bool)


def prior_at(*centres):
    return Prior(np.array(centres), sd_above=0.25, sd_below=0.45, steepness_median=4, steepness_log_sd=0.6)


@pytest.mark.parametrize(("outcomes", "weight"), list(zip(PATTERNS, [0.5, 1, 0.7, 1], strict=True)))
def test_the_grid_is_the_stan_model(outcomes, weight):
    prior = prior_at(-0.2)
    data = {
        "n_years": 20,
        "aggregate": AGGREGATE,
        "all_above": outcomes.astype(int),
        "prior_centre": -0.2,
        "weight": weight,
        **prior._asdict(),
    }
    start = {"log_lrp": np.array([0.1]), "log_steepness": np.array([1.0])}
    draws = (
        EmbeddedEngine().sample("logistic_bayes", data, start, Sampling(draws=10_000, adapt_delta=0.95), 1, 1).pooled()
    )
    grid = integrate(AGGREGATE, outcomes[None], prior, weight)
    for p in (0.5, 0.9):
        lrps = np.exp(draws["log_lrp"]) * (1 + logit(p) / np.exp(draws["log_steepness"]))
        assert [(lrps < each).mean() for each in grid.limits(p)] == [
            approx(0.5, abs=0.015),
            approx(0.025, abs=0.005),
            approx(0.975, abs=0.005),
        ]


def test_the_regression_does_not_feed_back_into_the_benchmarks():
    """A draw whose outcomes fit badly keeps its whole weight."""
    at, patterns = np.array([0.6, 1, 2]), np.array([PATTERNS[3], ~PATTERNS[3]])
    each = [integrate(AGGREGATE, pattern[None], prior_at(0), 1).chance_above(0.5, at) for pattern in patterns]
    assert integrate(AGGREGATE, patterns, prior_at(0, 0), 1).chance_above(0.5, at) == approx(
        np.mean(each, axis=0), abs=0.005
    )


def lrps(folder, totals, outcomes):
    small = np.where(outcomes, 2000, 500)
    return coho.logistic_lrps(write_smu(folder, {"A": small, "B": totals - small}, benchmarks=fixed(1000)))["lrp"]


def test_with_fixed_benchmarks_and_a_long_series_it_agrees_with_logistic(tmp_path):
    generator = np.random.default_rng(1)
    totals = generator.uniform(5000, 40_000, 990)
    table = lrps(tmp_path, totals, generator.random(990) < expit((totals - 20_000) / 4000))
    published, bayes = (
        pick(table, method=method).select("estimate", "lower", "upper").to_numpy()
        for method in ("logistic", "logistic_bayes")
    )
    assert bayes == approx(published, rel=0.02)


@pytest.mark.parametrize(
    ("outcomes", "flag"),
    [
        ([1] * 15, "no contrast"),
        ([0] * 15, "no contrast"),
        ([0, 1], "only 2 years"),
        ([0, 1] * 10, "do not show that aggregate abundance predicts"),
        ([1] * 10 + [0] * 10, "do not show that aggregate abundance predicts"),
    ],
)
def test_it_answers_and_says_when_the_prior_drives_it(tmp_path, outcomes, flag):
    row = one(lrps(tmp_path, 5000 + 500 * np.arange(len(outcomes)), outcomes), method="logistic_bayes", probability=0.5)
    assert 0 < row["lower"] < row["estimate"] < row["upper"]
    assert "The prior drives it" in row["note"]
    assert flag in row["note"]


def test_complete_separation_gives_an_lrp_in_the_gap_with_no_flag(tmp_path):
    totals = np.concatenate([np.linspace(5000, 9000, 10), np.linspace(12_000, 20_000, 10)])
    row = one(lrps(tmp_path, totals, totals > 10_000), method="logistic_bayes", probability=0.5)
    assert 9000 < row["estimate"] < 12_000
    assert row["note"] is None


def test_a_constant_aggregate_is_flagged(tmp_path):
    row = one(lrps(tmp_path, np.full(12, 5000), [0, 1] * 6), method="logistic_bayes", probability=0.5)
    assert "do not show that aggregate abundance predicts" in row["note"]


def test_it_scales_exactly_with_the_unit(tmp_path):
    found = []
    for unit in (1, 1000):
        tables = [
            read(EXAMPLE / name).with_columns(pl.col("^(spawners|recruits).*$") / unit)
            for name in ("spawners.csv", "recruits.csv")
        ]
        table = coho.logistic_lrps(write_smu(tmp_path, *tables, benchmarks=ricker()))["lrp"]
        found.append(pick(table, method="logistic_bayes").select("estimate", "lower", "upper").to_numpy() * unit)
    assert found[0] == approx(found[1], rel=1e-9)


def test_it_carries_all_of_a_benchmarks_uncertainty(tmp_path):
    """With one CU the LRP is its benchmark, even if no year came near it."""
    habitat = {"method": "habitat", "log_alpha": {"mean": 1}, "srep": {"A": {"estimate": 1000, "log_sd": 0.5}}}
    results = coho.logistic_lrps(write_smu(tmp_path, {"A": np.linspace(2000, 4000, 60)}, benchmarks={"h": habitat}))
    row = one(results["lrp"], method="logistic_bayes", probability=0.5)
    expected = 193.17 * np.exp(0.5 * np.array([-1.96, 0, 1.96]))
    assert [row["lower"], row["estimate"], row["upper"]] == approx(expected, rel=0.07)


def margins_of(counts, lower, years=None):
    margins = (counts / lower[:, None]).min(axis=-1)
    return Margins(np.arange(len(counts)) if years is None else years, counts.sum(axis=1), margins, margins[0], 0)


@pytest.mark.parametrize("run", [1, 2, 4])
def test_a_run_of_equal_years_counts_as_one(run):
    counts = np.random.default_rng(1).lognormal(7, 0.5, (20_000, 3)).repeat(run, axis=0)
    assert year_weight(margins_of(counts, np.ones((1, 3))), generation=1) == approx(1 / run, rel=0.05)


def test_years_far_apart_are_independent():
    counts = np.random.default_rng(1).lognormal(7, 0.5, (5, 3)).repeat(4, axis=0)
    assert year_weight(margins_of(counts, np.ones((1, 3)), np.arange(0, 200, 10)), generation=3) == 1


@given(
    arrays(float, st.tuples(st.integers(1, 30), st.just(2)), elements=st.integers(0, 10**7)).filter(np.any),
    arrays(float, (3, 2), elements=st.integers(1, 10**7)),
)
def test_any_counts_give_ordered_limits_that_rise_with_the_probability(counts, lower):
    margins = margins_of(counts, lower)
    posterior = posterior_of(margins, Widths(), year_weight(margins, 3))
    median, low, high = posterior.limits(0.5)
    assert 0 < low <= median <= high < np.inf
    assert (posterior.limits(0.9) >= posterior.limits(0.5)).all()


def test_the_chance_of_red_follows_the_benchmarks_distribution(tmp_path):
    habitat = {
        "method": "habitat",
        "log_alpha": {"mean": 1},
        "srep": {cu: {"estimate": 1000, "log_sd": 0.5} for cu in "AB"},
    }
    counts = 193.17 * np.exp(0.5 * np.array([0, 1.2816, -3]))
    results = coho.assess_status(
        write_smu(tmp_path, {"A": counts, "B": [*counts[:2], None]}, benchmarks={"h": habitat})
    )
    assert pick(results["cu_status"], cu="A")["p_below"].to_list() == approx([0.5, 0.1, 0.9987], abs=0.015)
    assert results["smu_status"]["p_below"].to_list()[:2] == approx([0.75, 0.19], abs=0.015)
    assert results["smu_status"]["likelihood"].to_list() == ["likely", "unlikely", None]


def test_the_chance_of_below_agrees_with_each_lrps_limits(example):
    table = (
        example["smu_status"]
        .join(example["lrp"], on=["benchmark", "method", "probability"])
        .join(example["aggregate"], on="year")
    )
    mean, chance = pl.col("generational_mean"), pl.col("p_below")
    table = table.drop_nulls(["p_below"]).filter(pl.col("method") != "projection")  # its limits are Monte Carlo error
    assert set(table["method"]) == {"logistic", "logistic_bayes"}
    assert table.select(((chance > 0.5) == (pl.col("status") == "below")).all()).item()
    assert table.select(((chance < 0.025) == (mean > pl.col("upper"))).all()).item()


def test_the_likelihood_words():
    assert [likelihood(p) for p in (0.005, 0.05, 0.5, 0.66, 0.9, 0.99)] == [
        "exceptionally unlikely",
        "very unlikely",
        "about as likely as not",
        "likely",
        "very likely",
        "virtually certain",
    ]
