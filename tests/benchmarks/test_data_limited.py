import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.stats import truncnorm
from support import QUICK, estimates, long_table, one, pick, problems_of, ricker_sgen, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.benchmarks.percentile import recommended


def assess(folder, spawners, benchmark, recruits=None, **settings):
    return coho.assess(write_smu(folder, spawners, recruits, benchmarks={"b": benchmark}, **settings))


@pytest.mark.parametrize(
    ("productivity", "by_rate"),
    [(5, [25, 25, 25, None]), (3, [25, 25, None, None]), (2, [50, None, None, None]), (1.2, [None] * 4)],
)
def test_productivity_and_harvest_rate_choose_the_published_percentiles(productivity, by_rate):
    assert [recommended(productivity, rate) for rate in (0.1, 0.3, 0.5, 0.7)] == [
        each and (each, 50) for each in by_rate
    ]


def test_a_cu_with_no_recommended_percentile_has_no_benchmark_and_says_why(tmp_path):
    benchmark = {"method": "percentile", "productivity": {"A": 3.0, "B": 1.2}, "harvest_rate": 0.3}
    results = assess(tmp_path, {"A": range(1, 22), "B": range(1, 22)}, benchmark)
    assert estimates(results["benchmarks"], cu="A") == [6, 11]
    assert "Table 12" in one(results["benchmarks"], cu="B", quantity="lower_benchmark")["note"]
    assert [one(results["smu_status"], year=year)["status"] for year in (2000, 2020)] == ["below", "unknown"]


def test_percentiles_of_earlier_years_only(tmp_path):
    benchmark = {"method": "percentile", "lower": 50, "earlier_years_only": True, "min_years": 3}
    table = assess(tmp_path, {"A": [10, 20, 30, 25, 5]}, benchmark)["cu_status"]
    assert table["lower_benchmark"].to_list() == [None, None, None, 20, 22.5]
    assert table["status"].to_list() == ["unknown"] * 3 + ["amber", "red"]


def test_habitat_without_uncertainty_is_the_closed_form(tmp_path):
    table = assess(tmp_path, {"A": [1]}, {"method": "habitat", "log_alpha": {"mean": 1}, "srep": {"A": 1000}})[
        "benchmarks"
    ]
    assert estimates(table, quantity="sgen") == approx([193.17], abs=0.01)


def test_habitat_from_an_area_model_keeps_its_uncertainty(tmp_path):
    model = {"intercept": 2.0, "slope": 0.9, "log_sd": 0.3}
    benchmark = {"method": "habitat", "log_alpha": {"mean": 1}, "area_model": model, "watershed_area": {"A": 100}}
    table = assess(tmp_path, {"A": [1], "B": [1]}, benchmark)["benchmarks"]
    row = one(table, cu="A", quantity="srep")
    assert [row["lower"], row["estimate"], row["upper"]] == approx(
        np.exp(2 + 0.9 * np.log(100) + np.array([-0.588, 0, 0.588])), rel=1e-3
    )
    assert "No watershed area" in one(table, cu="B", quantity="lower_benchmark")["note"]


def test_a_mixed_smu_gives_each_cu_its_own_method_or_none(tmp_path):
    parts = [
        {"cus": ["A"], "method": "stock_recruit", "sampling": QUICK},
        {"cus": ["B"], "method": "percentile", "lower": 25},
        {"cus": ["C"], "method": "fixed", "lower": 5},
    ]
    spawners = dict.fromkeys("ABCD", range(5000, 5012))
    expert = {"expert": [{"cu": "D", "year": 2011, "status": "amber", "source": "2012 review"}]}
    results = assess(
        tmp_path, spawners, {"method": "mixed", "parts": parts}, simulated_broods(["A"]), status=expert, logistic={}
    )
    lower = pick(results["benchmarks"], quantity="lower_benchmark").drop_nulls("estimate")
    assert lower.select("cu", "estimator").rows() == [
        ("A", "mle"),
        ("A", "posterior"),
        ("B", "empirical"),
        ("C", "fixed"),
    ]
    assert pick(results["smu_status"], method="benchmark")["status"][-2:].to_list() == ["unknown", "above"]
    assert "2012 review" in one(results["cu_status"], cu="D", year=2011)["note"]
    assert "D has no benchmark" in results["lrp"]["note"][0]
    assert "in two parts" in problems_of(tmp_path, {"benchmarks.b.parts": [parts[1], parts[1]]})


def test_the_distribution_rule_decides_when_it_can(tmp_path):
    counts = {2000: "1000,5,2000", 2001: "1000,5,999", 2002: "1000,,2000", 2003: "1000,,5", 2004: "5,,5"}
    rows = [
        f"A,{part},{year},{count}"
        for year, row in counts.items()
        for part, count in zip("xyz", row.split(","), strict=True)
    ]
    results = assess(
        tmp_path, "\n".join(["cu,subpopulation,year,spawners", *rows]), {"method": "distribution", "threshold": 1000}
    )
    assert results["cu_status"]["status"].to_list() == ["amber", "red", "amber", "unknown", "red"]


def test_percentiles_use_only_the_chosen_years(tmp_path):
    benchmark = {"method": "percentile", "lower": 25, "upper": 50, "years": [2004, 2016]}
    assert estimates(assess(tmp_path, {"A": range(1, 22)}, benchmark)["benchmarks"]) == [8, 11]


def habitat(folder, settings=None, **keys):
    benchmark = {"method": "habitat", "log_alpha": {"mean": 1}, "srep": {"A": 1000}} | keys
    return assess(folder, {"A": [1]}, benchmark, **settings or {})["benchmarks"]


def limits(table, quantity):
    row = one(table, quantity=quantity)
    return [row["lower"], row["estimate"], row["upper"]]


def test_the_95_percent_limits_of_a_given_srep_come_back(tmp_path):
    table = habitat(tmp_path, srep={"A": {"estimate": 1000, "lower": 500, "upper": 2000}})
    assert limits(table, "srep") == approx([500, 1000, 2000], rel=1e-3)
    assert one(table, quantity="srep")["estimate"] == approx(1000, rel=1e-6)


def test_habitat_productivity_is_a_truncated_normal(tmp_path):
    table = habitat(tmp_path, log_alpha={"mean": 1, "sd": 0.5, "min": 0.5, "max": 2})
    assert limits(table, "log_alpha") == approx(truncnorm(-1, 2, 1, 0.5).ppf([0.025, 0.5, 0.975]), rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "log_alpha", "beta"),
    [
        ({"sigma": 0.6}, 1, (1 - 0.6**2 / 2) / 1000),
        ({"sigma": 0.6, "bias_correction": False}, 1, 1 / 1000),
        ({"productivity_multiple": 1.5}, 1.5, 1.5 / 1000),
    ],
)
def test_the_median_habitat_curve_replaces_itself_at_srep(tmp_path, keys, log_alpha, beta):
    assert estimates(habitat(tmp_path, **keys), quantity="sgen") == approx([ricker_sgen(log_alpha, beta)])


def test_the_watershed_area_is_that_of_the_sites_that_were_not_left_out(tmp_path):
    sites = "site,cu,watershed_area,pni\nUpper,A,30,0.9\nLower,A,70,0.8\nHatchery,A,400,0.2\n"
    (tmp_path / "sites.csv").write_text(sites, encoding="utf-8")
    table = habitat(tmp_path, {"sites": {"file": "sites.csv"}}, srep={}, area_model={"intercept": 2.0, "slope": 0.9})
    assert estimates(table, quantity="srep") == approx([np.exp(2) * 100**0.9])


def test_both_logistic_methods_judge_a_year_by_the_distribution_rule(tmp_path):
    """Two of the three sub-populations must reach 100. One always does and one never, so the middle one decides."""
    middle = [20, 40, 99, 60, 100, 150, 80, 300, 200, 250, 400, 120]
    counts = {"x": [1000] * 12, "y": middle, "z": [10] * 12}
    spawners = long_table(counts).rename({"cu": "subpopulation"}).with_columns(cu=pl.lit("A"))
    results = assess(tmp_path, spawners, {"method": "distribution", "threshold": 100}, logistic={})
    assert results["logistic_fit"]["outcome"].to_list() == [count >= 100 for count in middle]
    assert one(results["diagnostics"], method="logistic_bayes", name="rarer_outcomes")["value"] == 5
