"""answer.csv and reference_points.csv, from smu.toml."""

import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import norm
from support import ROOT, fixed, one, ricker, run, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.results.answer import answer_of, certainty


def answer(folder, spawners, **settings):
    table = coho.assess_status(write_smu(folder, spawners, **settings))["answer"]
    assert table.height == 1
    return table.row(0, named=True)


def habitat(**srep):
    """With log alpha fixed at 1, Sgen is lognormal about 0.2026 of Srep."""
    capacities = {cu: {"estimate": value, "log_sd": 0.5} for cu, value in srep.items()}
    return {"h": {"method": "habitat", "log_alpha": {"mean": 1.0}, "srep": capacities, "draws": 20_000}}


def test_the_example_is_below_by_rapid_status_as_the_paper_found(example):
    row = example["answer"].row(0, named=True)
    assert example["answer"].columns[:8] == [
        *("year", "benchmark", "method", "status", "p_below", "certainty", "red_cus", "note")
    ]
    assert (row["year"], row["benchmark"], row["method"], row["status"]) == (2016, "ricker", "rapid", "below")
    assert row["red_cus"] == "Fraser Canyon"
    assert "Other methods disagree" in row["note"]


def test_the_basis_is_the_first_benchmark_unless_another_is_declared(tmp_path):
    benchmarks = {"low": fixed(10)["given"], "high": fixed(1000)["given"]}
    first = answer(tmp_path, {"A": [500], "B": [5000]}, benchmarks=benchmarks)
    assert (first["benchmark"], first["method"], first["status"]) == ("low", "benchmark", "above")
    assert (first["p_below"], first["certainty"], first["red_cus"]) == (None, "not_assessed", None)
    assert "Other methods disagree (at p = 0.5): 1 below." in first["note"]
    declared = answer(tmp_path, {"A": [500], "B": [5000]}, benchmarks=benchmarks, answer={"benchmark": "high"})
    assert (declared["status"], declared["red_cus"]) == ("below", "A")


def test_rapid_status_is_the_basis_where_it_is_on(tmp_path):
    settings = {"benchmarks": fixed(10, 20), "rapid_status": {}}
    assert answer(tmp_path, {"A": [500]}, **settings)["status"] == "below"  # under 1,500
    assert answer(tmp_path, {"A": [500]}, **settings, answer={"method": "benchmark"})["status"] == "above"


@pytest.mark.parametrize(("counts", "status"), [((5, None), "below"), ((50, None), "unknown"), ((50, 50), "above")])
def test_an_unknown_cu_never_leaves_the_smu_above(tmp_path, counts, status):
    row = answer(tmp_path, {"A": [50, counts[0]], "B": [50, counts[1]]}, benchmarks=fixed(10))
    assert (row["year"], row["status"]) == (2001, status)
    assert ("no status for B" in row["note"]) == (status == "unknown")


@pytest.mark.parametrize("rapid", [{}, {"rapid_status": {"absolute_abundance": False}}])
@pytest.mark.parametrize(("z", "expected"), [(0.2, "uncertain"), (-0.2, "uncertain"), (1, "clear"), (-1, "clear")])
def test_the_chance_is_that_of_the_benchmark_lying_above_the_count(tmp_path, z, expected, rapid):
    results = coho.estimate_benchmarks(write_smu(tmp_path, {"A": [1]}, benchmarks=habitat(A=10_000)))
    sgen = one(results["benchmarks"], quantity="sgen", in_use=True)["estimate"]
    row = answer(tmp_path, {"A": [sgen * np.exp(0.5 * z)]}, benchmarks=habitat(A=10_000), **rapid)
    assert row["p_below"] == approx(norm.sf(z), abs=0.02)
    assert (row["status"], row["certainty"]) == ("above" if z > 0 else "below", expected)
    assert row["note"].startswith(f"{row['p_below']:.0%} chance that it is below.")


def test_a_chance_that_contradicts_the_call_is_uncertain_and_never_green(tmp_path):
    """Each of six CUs is a little above its benchmark, so one of them is probably below."""
    cus = dict.fromkeys("ABCDEF", 10_000)
    row = answer(tmp_path, {cu: [3000] for cu in cus}, benchmarks=habitat(**cus))
    assert (row["status"], row["certainty"]) == ("above", "uncertain")
    assert row["p_below"] > 0.67
    assert "uncertain" in run("assess", tmp_path, "--out", tmp_path / "out").stdout.splitlines()[0]
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert 'class="headline uncertain"' in page and 'class="headline above"' not in page


def test_unknown_cus_beside_a_red_one_leave_a_least_chance(tmp_path):
    row = answer(tmp_path, {"A": [1200, 1200], "B": [9000, None]}, benchmarks=habitat(A=10_000, B=10_000))
    assert (row["status"], row["p_below"]) == ("below", None)
    assert "is at least 8" in row["note"] or "is at least 9" in row["note"]


@given(st.floats(0, 1), st.sampled_from(["above", "below"]))
def test_a_clear_answer_has_two_chances_in_three_of_being_right(p_below, status):
    right = p_below if status == "below" else 1 - p_below
    assert (certainty(status, p_below) == "clear") == (right > 0.67) or 0.66 < right < 0.68


def test_an_aggregate_lrp_can_be_the_basis(example, tmp_path):
    overrides = {"answer.method": "logistic", "answer.probability": 0.9}
    row = coho.assess_status(coho.load_smu(ROOT / "data/interior-fraser-coho", overrides), engine="embedded")["answer"]
    status = one(example["smu_status"], benchmark="ricker", method="logistic", probability=0.9, year=2016)
    assert row.select("method", "status", "p_below").row(0) == ("logistic", "below", approx(status["p_below"]))


def test_a_fit_that_failed_a_check_is_named_in_the_answer(tmp_path):
    short = ricker(sampling={"chains": 2, "warmup": 100, "draws": 100})
    results = coho.assess_status(write_smu(tmp_path, None, simulated_broods("A"), benchmarks=short))
    assert "failed a check" in results["answer"]["note"][0]


def test_a_folder_of_the_first_release_gets_the_default_basis(tmp_path):
    results = coho.read_results(shutil.copytree(ROOT / "tests/results/format-1", tmp_path / "stored"))
    row, first = answer_of(results), next(iter(results.record["settings"]["benchmarks"]))
    assert row["benchmark"] == first
    stored = one(results["smu_status"], benchmark=first, method=row["method"], year=row["year"])
    assert row["status"] == stored["status"]


def test_managers_values_are_used_and_an_inversion_is_flagged(tmp_path):
    given = {"upper_stock_reference": 150, "removal_reference": 0.3, "target": 900}
    table = coho.assess(write_smu(tmp_path, {"A": [500], "B": [500]}, benchmarks=fixed(100), answer=given))
    table = table["reference_points"]
    assert dict(table.select("quantity", "estimate").rows()) == given
    assert "below the sum of the lower benchmarks, 200" in one(table, quantity="upper_stock_reference")["note"]
    assert one(table, quantity="target")["note"] is None


def test_without_managers_values_one_cu_has_its_own_smsy_and_umsy(tmp_path):
    """For log alpha = 1, Umsy = 1 - W(1) = 0.4329, and Smsy is that share of Srep."""
    benchmarks = {"h": {"method": "habitat", "log_alpha": {"mean": 1.0}, "srep": {"A": 10_000}, "draws": 100}}
    table = coho.assess(write_smu(tmp_path, {"A": [5000]}, benchmarks=benchmarks))["reference_points"]
    assert one(table, quantity="removal_reference")["estimate"] == approx(0.4329, abs=0.006)
    assert one(table, quantity="upper_stock_reference")["estimate"] == approx(4329, rel=0.02)
