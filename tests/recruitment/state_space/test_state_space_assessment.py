"""The bundled simulated example: its truth is recovered, and status and every LRP work from its Population."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure
from pytest import approx
from returning import BRIEF, EXACT, ONE_AGE, SIMULATED, posterior, state_space, surveyed
from support import one, pick, read

import coho_toolkit as coho
from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.report.language import Language
from coho_toolkit.report.state_space import state_space as state_space_report
from perf.returns import coverage
from perf.returns.stocks import Stock, write


def example(**overrides):
    return coho.load_smu(SIMULATED, {"benchmarks.state_space.sampling": BRIEF, **overrides})


@pytest.fixture(scope="module")
def results():
    return coho.assess(example(interval=0.95))


def with_truth(results, quantity):
    truth = read(SIMULATED / "true_fish.csv").select("cu", "year", truth=quantity)
    return pick(results["abundance"], quantity=quantity).join(truth, on=["cu", "year"])


def test_the_limits_hold_most_of_the_true_values(results):
    held = [
        posterior(results, quantity, cu=true["cu"])[1] < true[quantity] < posterior(results, quantity, cu=true["cu"])[2]
        for true in read(SIMULATED / "true_values.csv").iter_rows(named=True)
        for quantity in ("log_alpha", "sigma", "phi", "concentration", "sgen", "smsy")
    ]
    assert sum(held) >= 15  # of 18, with limits of 95%


@pytest.mark.parametrize("quantity", ["spawners", "catch", "recruits"])
def test_the_limits_hold_most_of_the_true_fish(results, quantity):
    table = with_truth(results, quantity)
    assert len(table) == 3 * (31 if quantity == "recruits" else 35)
    assert table.select(pl.col("truth").is_between("lower", "upper")).mean().item() > 0.88


def test_the_estimates_are_nearer_the_truth_than_noisy_counts_are(results):
    table = with_truth(results, "spawners").filter(pl.col("cu") != "Weir").drop_nulls("observed")
    errors = table.select((pl.col("estimate", "observed") / pl.col("truth")).log().pow(2).mean())
    assert errors["estimate"].item() < errors["observed"].item()


@pytest.mark.parametrize("method", ["benchmark", "rapid"])
def test_a_year_with_no_count_has_a_status_that_is_marked(results, method):
    gaps = read(SIMULATED / "spawners.csv").filter(pl.col("spawners").is_null()).select("cu", "year")
    statuses = pick(results["cu_status"], method=method)
    marked = statuses.filter("estimated")
    assert sorted(marked.select("cu", "year").rows()) == sorted(gaps.rows())
    assert "unknown" not in statuses.filter(pl.col("year") >= 1994)["status"]
    assert marked["note"].str.contains("Estimated by the model").all()
    estimates = pick(results["abundance"], quantity="spawners").sort("cu", "year")["estimate"]
    assert statuses.sort("cu", "year")["spawners"].to_list() == approx(estimates.to_list())


def test_the_chance_of_red_takes_spawners_and_benchmark_from_the_same_draw(results):
    smu = example(cus=["Remote"])
    fitted = compute_benchmark(smu, "state_space", smu.settings.benchmarks["state_space"], Context())
    sgen, spawners = fitted.units["Remote"].lower_draws, fitted.population.spawner_draws("Remote")
    means = np.array([np.exp(np.log(spawners[:, last - 5 : last]).mean(axis=1)) for last in range(5, 36)])
    found = pick(results["cu_status"], method="benchmark", cu="Remote")["p_below"][4:].to_numpy()
    assert found == approx(1 - (means > sgen).mean(axis=1))
    assert np.abs(found - 1 + (np.median(means, axis=1)[:, None] > sgen).mean(axis=1)).max() > 0.02


def test_the_age_fit_follows_the_samples(results):
    table = results["age_fit"]
    assert table["estimate"].null_count() == 0
    sampled = table.drop_nulls("observed")
    assert len(sampled) == 3 * len(read(SIMULATED / "ages.csv"))
    assert np.corrcoef(sampled["observed"], sampled["estimate"])[0, 1] > 0.97


def test_the_logistic_lrps_use_the_estimates_of_every_year(results):
    estimates = pick(results["abundance"], quantity="spawners").group_by("year").agg(pl.sum("estimate")).sort("year")
    assert results["logistic_fit"]["aggregate"].to_list() == approx(estimates["estimate"].to_list())
    for method in ("logistic", "logistic_bayes"):
        assert one(results["lrp"], method=method, probability=0.5)["estimate"] > 0


def test_a_projection_takes_ages_and_harvest_from_the_fit():
    projected = coho.projection_lrps(example(projection={"trials": 2000}))
    assert one(projected["lrp"], probability=0.5)["estimate"] > 0
    taken = projected.record["estimated_settings"]["projection"]["default"]["state_space"]
    assert taken["age_shares"]["Weir"] == approx([0.25, 0.5, 0.25], abs=0.05)
    assert taken["exploitation"]["mean"] == approx(0.4, abs=0.05)


def test_in_a_mixed_benchmark_a_cu_has_the_fit_that_it_has_alone(results):
    parts = [
        {"cus": ["Weir"], "method": "fixed", "lower": 1000},
        state_space(cus=["Remote"], bias_correction=False),
    ]
    mixed = coho.assess(example(interval=0.95, **{"benchmarks.state_space": {"method": "mixed", "parts": parts}}))
    assert mixed["abundance"].equals(pick(results["abundance"], cu="Remote"))
    last = pick(mixed["cu_status"], method="benchmark", year=2024)
    assert last["lower_benchmark"].to_list() == [None, posterior(results, "sgen", cu="Remote")[0], 1000]
    assert one(last, cu="Weir")["spawners"] == one(read(SIMULATED / "spawners.csv"), cu="Weir", year=2024)["spawners"]


def test_an_earlier_year_sees_no_later_data(tmp_path):
    observed = surveyed(ONE_AGE, EXACT)
    settings = {"ages": {"age": 3}, "benchmarks": {"fit": state_space()}}
    then = write(tmp_path / "then", {"spawners": observed.spawners.head(18)}, **settings)
    now = write(tmp_path / "now", {"spawners": observed.spawners}, last_year=2017, **settings)
    assert coho.estimate_benchmarks(now)["benchmarks"].equals(coho.estimate_benchmarks(then)["benchmarks"])


@pytest.mark.parametrize("age", [2, 3])
def test_a_last_year_with_a_catch_but_no_count_is_assessed(tmp_path, age):
    counts = surveyed(replace(ONE_AGE, ages=(age,)), replace(EXACT, spawners_cv=0.2)).spawners
    counts = counts.gather_every(2 if age == 2 else 1)  # a pink line
    counts = counts.with_columns(spawners=pl.when(pl.col("year") < 2024).then("spawners"))
    smu = write(tmp_path, {"spawners": counts}, generation=1, ages={"age": age}, benchmarks={"fit": state_space()})
    last = one(coho.assess(smu)["cu_status"], year=2024)
    assert last["estimated"]
    assert last["status"] != "unknown"


def test_a_revised_catch_cv_or_age_sample_is_a_cause_of_change(tmp_path):
    counts, ages = surveyed(Stock(ages=(3, 4), maturity=(0.5, 0.5)), replace(EXACT, sample_size=100), years=16)
    old = {"spawners": counts.head(15), "ages": ages.head(15)}
    in_2003 = pl.when(year=2003)
    revised = {"catch": in_2003.then(9.0).otherwise("catch"), "catch_cv": in_2003.then(0.2).otherwise("catch_cv")}
    shifted = {"age3": in_2003.then(1).otherwise("age3"), "age4": in_2003.then(99).otherwise("age4")}
    new = {"spawners": counts.with_columns(**revised), "ages": ages.with_columns(**shifted)}
    for name, tables in {"old": old, "new": new}.items():
        smu = write(tmp_path / "smu", tables, benchmarks={"fit": state_space()})
        coho.save_results(coho.assess(smu), tmp_path / name)
    table = coho.diff_results(tmp_path / "old", tmp_path / "new")["diff"]
    assert pick(table, section="revised_values").select("quantity", "year", "new").rows() == [
        ("catch", 2003, 9),
        ("catch_cv", 2003, 0.2),
        ("sampled_age3", 2003, 1),
        ("sampled_age4", 2003, 99),
    ]
    lower = one(table, quantity="lower_benchmark")
    assert lower["from_revised_values"] != 0 != lower["from_new_years"]


def test_the_figures_show_each_cu_once_with_its_counts_and_its_gaps(results):
    twice = {
        name: pl.concat([results[name].with_columns(benchmark=pl.lit("other")), results[name]])
        for name in ("abundance", "age_fit")
    }
    (section,) = state_space_report(replace(results, tables={**results.tables, **twice}), Language())
    spawners, ages, checks = section.blocks[:3]
    assert '"state_space"' in spawners.caption
    assert "95% limits" in ages.caption
    assert checks.rows[0][0] == "Largest R-hat"
    spawners.draw(canvas := Figure())
    lines = {line.get_label(): line for line in canvas.axes[0].lines}
    counts = pick(read(SIMULATED / "spawners.csv"), cu="Aerial")
    assert lines["Counted"].get_ydata() == approx(counts["spawners"].to_numpy(), nan_ok=True)
    assert lines["No count"].get_xdata().tolist() == pick(counts, spawners=None)["year"].to_list()
    ages.draw(canvas := Figure())
    assert len(canvas.axes) == 3 * 3


def test_the_brood_table_of_the_coverage_study_is_true_where_counts_are_exact():
    generator, stock = np.random.default_rng(1), coverage.stock_from_prior(np.random.default_rng(1))
    history = coverage.simulate(stock, coverage.YEARS, generator)
    table = coverage.brood_table(coverage.observe(history, EXACT, generator), stock.ages)
    assert table["recruits"].to_list() == approx(history.recruits[:-6], rel=0.01)
