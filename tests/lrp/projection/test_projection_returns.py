"""Exploitation and age at return. Every brood has 1,000 recruits, so the spawners show these alone."""

import numpy as np
import polars as pl
import pytest
from projecting import correlation, project_steady_broods
from pytest import approx
from scipy import stats
from scipy.special import expit, logit
from support import shows

LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


def beta_distribution(mean, cv):
    size = (1 - mean) / (mean * cv**2) - 1
    return stats.beta(mean * size, (1 - mean) * size)


def rates(folder, exploitation, **keys):
    """The exploitation rates of two CUs, each as (trial, year)."""
    projected = project_steady_broods(folder, "AB", exploitation=exploitation, trials=6000, years=4, **keys)
    return [1 - projected.spawners(cu) / 1000 for cu in "AB"]


@shows("exploitation.mean", "exploitation.cv_year")
def test_the_shared_rate_is_drawn_each_year_from_a_beta(tmp_path):
    first, second = rates(tmp_path, {"mean": 0.3, "cv_year": 0.4, "cv_cu": 0.0})
    assert np.quantile(first, LEVELS) == approx(beta_distribution(0.3, 0.4).ppf(LEVELS), abs=0.008)
    assert correlation(first[:, 1:], first[:, :-1]) == approx(0, abs=0.03)
    assert np.allclose(first, second)


@shows("exploitation.cv_cu", "exploitation.redraw_cu_rank")
@pytest.mark.parametrize(("redraw", "between_years"), [(False, 1), (True, 0)])
def test_a_cu_keeps_its_rank_in_exploitation_unless_it_is_redrawn(tmp_path, redraw, between_years):
    cvs = {"A": 0.3, "B": 0.1}
    found = rates(tmp_path, {"mean": 0.3, "cv_year": 0.0, "cv_cu": cvs, "redraw_cu_rank": redraw})
    for own, cv in zip(found, cvs.values(), strict=True):
        assert np.quantile(own, LEVELS) == approx(beta_distribution(0.3, cv).ppf(0.01 + 0.98 * LEVELS), abs=0.008)
        assert correlation(own[:, 1:], own[:, :-1]) == approx(between_years, abs=0.03)
    assert correlation(*found) == approx(0, abs=0.05)


def test_the_cv_among_cus_is_by_default_half_that_among_years(tmp_path):
    given = {"mean": 0.3, "cv_year": 0.4}
    assert np.allclose(rates(tmp_path, given), rates(tmp_path, given | {"cv_cu": 0.2}))


def test_exploitation_is_by_default_that_of_the_brood_table(tmp_path):
    """Years count equally, after averaging over the CUs."""
    table = {"cu": list("AAABBB"), "brood_year": [2000, 2001, 2002] * 2, "spawners": 500, "recruits": 900}
    recruits = pl.DataFrame(table | {"exploitation": [0.1, 0.3, 0.3, 0.3, 0.3, 0.5]})
    found, _ = rates(tmp_path, {"cv_cu": 0.0}, recruits=recruits)
    assert (found.mean(), found.std()) == approx((0.3, np.std([0.2, 0.3, 0.4], ddof=1)), abs=0.003)


def sd_of_returns(share, tau):
    """A year's return is the young of one brood plus the old of another, and each share is logit-normal."""
    scores = stats.norm.ppf((np.arange(10_000) + 0.5) / 10_000)
    return 1000 * np.sqrt(2) * expit(logit(share) + tau * np.sqrt(2) * scores).std()


AGES = {"ages": [1, 2], "age_shares": [0.3, 0.7], "trials": 2000, "years": 20}


@shows("age_tau")
def test_age_shares_vary_by_tau(tmp_path):
    projected = project_steady_broods(tmp_path, "ABC", age_tau={"A": 0.2, "B": 0.8, "C": 0}, **AGES)
    expected = [sd_of_returns(0.3, 0.2), sd_of_returns(0.3, 0.8), 0]
    assert [projected.spawners(cu).std() for cu in "ABC"] == approx(expected, rel=0.02, abs=1e-6)


def test_tau_is_by_default_that_which_gives_the_observed_spread_of_age_shares(tmp_path):
    young = expit(0.5 * np.sqrt(2) * stats.norm.ppf((np.arange(60) + 0.5) / 60))
    table = {"cu": "A", "brood_year": range(1940, 2000), "spawners": 500}
    recruits = pl.DataFrame(table | {"recruits_age1": 900 * young, "recruits_age2": 900 * (1 - young)})
    projected = project_steady_broods(tmp_path, recruits=recruits, trials=2000, years=20)
    assert projected.spawners().std() == approx(sd_of_returns(0.5, 0.5), rel=0.02)


@shows("shared_age_deviations")
@pytest.mark.parametrize(("shared", "expected"), [(None, 1), (False, 0)])
def test_cus_share_their_age_deviations_unless_told_not_to(tmp_path, shared, expected):
    projected = project_steady_broods(tmp_path, "AB", age_tau=0.5, shared_age_deviations=shared, **AGES)
    assert correlation(projected.spawners("A"), projected.spawners("B")) == approx(expected, abs=0.03)
