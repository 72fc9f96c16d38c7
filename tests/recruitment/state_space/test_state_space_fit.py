"""One CU's fit, from smu.toml to its results, against the exact-count fit and the truth of simulated stocks."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from pytest import approx
from returning import BRIEF, EXACT, ONE_AGE, posterior, published, state_space, surveyed
from support import one, pick, problems_of

import coho_toolkit as coho
from coho_toolkit.engines.embedded import EmbeddedEngine
from coho_toolkit.engines.stan import NO_START, FitError
from perf.returns.stocks import Stock, Survey, observe, simulate, write

SAME_PRIORS = {
    "log_alpha": {"mean": 1.5, "sd": 1},
    "smax": {"median": 10_000, "log_sd": 1},
    "sigma": {"mean": 0, "sd": 1},
}


def fit(folder, observed, ages=None, **options):
    """`ages` is the one age at which all return, in place of the samples."""
    tables, given = observed._asdict(), {}
    if ages:
        tables, given = {"spawners": observed.spawners}, {"ages": {"age": ages}}
    return coho.estimate_benchmarks(write(folder, tables, benchmarks={"fit": state_space(**options)}, **given))


def changed(observed, year, **values):
    cells = {name: pl.when(pl.col("year") == year).then(value).otherwise(name) for name, value in values.items()}
    return observed._replace(spawners=observed.spawners.with_columns(**cells))


def note_of(results):
    return one(results["benchmarks"], quantity="lower_benchmark", in_use=True)["note"]


@pytest.mark.parametrize(
    ("stock", "options"),
    [
        (Stock(ages=(3, 4), maturity=(0.7, 0.3), concentration=2000), {"residuals": "ar1"}),
        (ONE_AGE, {"residuals": "independent", "bias_correction": False}),
    ],
)
def test_exact_counts_give_the_posterior_of_the_brood_table(tmp_path, stock, options):
    """Maturity barely varies, so the unfinished brood is as good as known, and the table can hold it too."""
    generator = np.random.default_rng(1)
    history = simulate(stock, np.arange(1980, 2020), generator)
    broods = pl.DataFrame(
        {"cu": "A", "brood_year": history.years, "spawners": history.spawners, "recruits": history.recruits}
    )
    both = {**options, "priors": SAME_PRIORS, "estimator": "posterior", "sampling": {**BRIEF, "draws": 2000}}
    benchmarks = {method: {"method": method, **both} for method in ("state_space", "stock_recruit")}
    tables = {**observe(history, EXACT, generator)._asdict(), "recruits": broods[: -min(stock.ages)]}
    results = coho.estimate_benchmarks(write(tmp_path, tables, benchmarks=benchmarks, interval=0.8))
    for quantity in ("log_alpha", "beta", "sigma", "sgen", "smsy", "srep"):
        ours, exact = (posterior(results, quantity, benchmark=name) for name in benchmarks)
        assert ours == approx(exact, abs=0.08 * (exact[2] - exact[1])), quantity  # 4 Monte Carlo SEs of a limit
    recruits = pick(results["abundance"], quantity="recruits")["estimate"]
    assert recruits.to_list() == approx(tables["recruits"]["recruits"].to_list(), rel=0.04)


@pytest.mark.parametrize("options", [{}, published("fraser_pink_walk") | {"productivity_years": [2010, 2015]}])
def test_results_do_not_depend_on_the_unit(tmp_path, options):
    in_fish = surveyed(Stock(ages=(3, 4), maturity=(0.5, 0.5)), Survey(), years=18)
    in_thousands = in_fish._replace(spawners=in_fish.spawners.with_columns(pl.col("spawners", "catch") / 1000))
    fish, thousands = fit(tmp_path / "a", in_fish, **options), fit(tmp_path / "b", in_thousands, **options)
    for quantity, factor in {"log_alpha": 1, "sigma": 1, "sgen": 1000, "smsy": 1000, "beta": 0.001}.items():
        assert posterior(fish, quantity) == approx(factor * posterior(thousands, quantity), rel=1e-6)
    assert fish["abundance"]["upper"].to_numpy() == approx(1000 * thousands["abundance"]["upper"].to_numpy(), rel=1e-6)


def test_exact_counts_and_zero_catches_stay_as_they_are_beside_counts_with_error(tmp_path):
    observed = surveyed(ONE_AGE, replace(EXACT, spawners_cv=0.3, catch_cv=0.2))
    observed = changed(changed(observed, 2005, spawners=4321.0, spawners_cv=0.0), 2010, catch=0.0)
    table = fit(tmp_path, observed, ages=3)["abundance"]

    def limits(quantity, year):
        return pick(table, quantity=quantity, year=year).select("lower", "estimate", "upper").row(0)

    assert limits("spawners", 2005) == (4321, 4321, 4321)
    assert limits("catch", 2010) == (0, 0, 0)
    assert limits("run", 2010) == limits("spawners", 2010) == approx(limits("recruits", 2007))
    lower, _, upper = limits("spawners", 2010)
    assert 0.5 < np.log(upper / lower) / (2 * 1.96 * 0.294) < 1.05  # the curve can only add to what the count says


def test_a_walk_finds_a_fall_in_productivity_and_a_covariate_explains_it(tmp_path):
    generator, spawners, catch = np.random.default_rng(1), [5000.0] * 3, [5000.0] * 3
    poor = np.arange(37) >= 20
    for brood in range(37):
        run = spawners[brood] * np.exp(2 - poor[brood] - spawners[brood] / 10_000 + generator.normal(0, 0.1))
        spawners.append(run * generator.uniform(0.2, 0.9))
        catch.append(run - spawners[-1])
    counts = pl.DataFrame({"cu": "A", "year": 1980 + np.arange(40), "spawners": spawners, "catch": catch})
    tables = {
        "spawners": counts,
        "recruits": pl.DataFrame({"cu": "A", "brood_year": 1980 + np.arange(37), "warm": 2.0 * poor}),
    }
    walk = {"productivity": "random_walk", "bias_correction": False}
    benchmarks = {
        "recent": state_space(**walk),
        "early": state_space(**walk, productivity_years=[1980, 1995]),
        "explained": state_space(covariates={"warm": {"reference": 0}}, residuals="independent"),
    }
    held = {"held": state_space(covariates={"warm": {"prior": {"mean": 0.3, "sd": 0.001}}})}
    results = coho.estimate_benchmarks(write(tmp_path, tables, benchmarks=benchmarks | held, ages={"age": 3}))
    found = [posterior(results, "log_alpha", benchmark=name)[0] for name in benchmarks]
    assert found == approx([1, 2, 2], abs=0.15)
    assert posterior(results, "coefficient_warm", benchmark="explained")[0] == approx(-0.5, abs=0.06)
    assert posterior(results, "coefficient_warm", benchmark="held")[0] == approx(0.3, abs=0.003)


def test_the_bias_correction_moves_the_curve_and_not_the_fish(tmp_path):
    observed = surveyed(replace(ONE_AGE, sigma=0.9, phi=0.7), Survey(), years=40)
    median = fit(tmp_path / "a", observed, ages=3, bias_correction=False)
    mean = fit(tmp_path / "b", observed, ages=3)
    assert mean["abundance"].equals(median["abundance"])
    sigma, phi = posterior(median, "sigma")[0], posterior(median, "phi")[0]
    rise = posterior(mean, "log_alpha")[0] - posterior(median, "log_alpha")[0]
    assert rise == approx(sigma**2 / 2 / (1 - phi**2), rel=0.25)


@pytest.fixture
def tries(monkeypatch):
    """The settings of each try. Put in `tries.spoil` what to do to the draws of each."""

    class Tries(list):
        spoil = ()

    found, sample = Tries(), EmbeddedEngine.sample

    def spy(self, program, data, start, sampling, seed, jobs):
        found.append((sampling.adapt_delta, sampling.draws))
        draws = replace(sample(self, program, data, start, sampling, seed, jobs), divergences=0)
        return found.spoil[len(found) - 1](draws) if len(found) <= len(found.spoil) else draws

    monkeypatch.setenv("COHO_CACHE_MB", "0")
    monkeypatch.setattr(EmbeddedEngine, "sample", spy)
    return found


def diverging(draws):
    return replace(draws, divergences=3)


def apart(draws):
    shifts = np.arange(len(draws.values["scalars"]))[:, None, None]
    return replace(draws, values={**draws.values, "scalars": draws.values["scalars"] + shifts})


def failing(draws):
    raise FitError(NO_START)


@pytest.mark.parametrize(
    ("spoil", "sampling", "expected", "note"),
    [
        ([], {}, [(0.8, 1000)], None),
        ([diverging], {}, [(0.8, 1000), (0.99, 1000)], None),
        ([diverging, diverging], {}, [(0.8, 1000), (0.99, 1000)], "3 transitions diverged"),
        ([apart], {}, [(0.8, 1000), (0.8, 3000)], None),
        ([apart], {"draws": 900}, [(0.8, 900)], "The chains disagree"),
        ([failing], {}, [(0.8, 1000)], "The fit failed"),
    ],
)
def test_a_fit_is_tried_again_before_it_is_flagged(tmp_path, tries, spoil, sampling, expected, note):
    tries.spoil = spoil
    options = {"residuals": "independent", "sampling": sampling}
    found = note_of(fit(tmp_path, surveyed(ONE_AGE, EXACT), ages=3, **options)) or ""
    assert tries == expected
    assert note in found if note else "trust" not in found


def test_a_flagged_fit_names_its_rare_ages(tmp_path, tries):
    tries.spoil = [apart]
    observed = surveyed(Stock(ages=(3, 4), maturity=(0.995, 0.005), concentration=2000), EXACT, years=12)
    sampling = {"chains": 2, "warmup": 100, "draws": 100}
    assert "slow the sampler: 4." in note_of(fit(tmp_path, observed, sampling=sampling))


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda observed: changed(observed, 2003, spawners=0.0), "no spawners in 2003"),
        (lambda observed: observed._replace(spawners=observed.spawners.head(8)), "Only 2 broods"),
        (lambda observed: observed._replace(ages=observed.ages.with_columns(pl.col("year") - 100)), "no age sample"),
    ],
)
def test_data_that_cannot_be_fitted_give_no_benchmark_and_say_why(tmp_path, spoil, reason):
    results = fit(tmp_path, spoil(surveyed(Stock(), EXACT)))
    assert one(results["benchmarks"], quantity="lower_benchmark")["estimate"] is None
    assert reason in note_of(results)


@pytest.mark.parametrize(
    ("key", "value", "problem"),
    [
        ("estimator", "mle", "no usable mode"),
        ("hierarchical", True, "each CU is fitted alone"),
        ("productivity_years", [2000, 2010], "needs productivity"),
        ("priors.walk_sd", 0.2, "no part in this model"),
        ("priors.harvest_rate", {"B": "pooled"}, '"B" is not in the data'),
        ("priors.smax", "flat", "add max"),
    ],
)
def test_settings_that_do_not_apply_are_refused(tmp_path, key, value, problem):
    smu = write(tmp_path, surveyed(Stock(), EXACT)._asdict(), benchmarks={"fit": state_space()})
    assert problem in problems_of(smu, {f"benchmarks.fit.{key}": value})


def test_it_asks_for_the_catch_and_the_ages(tmp_path):
    counts = surveyed(Stock(), EXACT).spawners.select("cu", "year", "spawners")
    problems = problems_of(write(tmp_path, {"spawners": counts}, benchmarks={"fit": state_space()}))
    assert "Add [ages]" in problems
    assert "Add a catch column" in problems
