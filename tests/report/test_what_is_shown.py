"""The report shows what the assessment decided, under the user's own names."""

import shutil
from itertools import pairwise

import polars as pl
import pytest
from support import QUICK, ROOT, fixed, one, pick, ricker, run, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.results.migrations import migrated

CASES = ROOT / "tests/cases"


@pytest.mark.parametrize("hierarchical", [False, True])
def test_the_table_of_reference_points_shows_what_status_used(tmp_path, hierarchical):
    overrides = {"benchmarks.ricker.hierarchical": hierarchical, "benchmarks.ricker.sampling": QUICK}
    results = coho.assess(coho.load_smu(CASES / "estimator-shown", overrides))
    used = pick(results["cu_status"], cu="A", subpopulation="Upper")["lower_benchmark"][0]
    shown = one(results["benchmarks"], cu="A", subpopulation="Upper", quantity="lower_benchmark", in_use=True)
    assert (shown["estimator"], shown["estimate"]) == ("posterior", used)
    coho.save_results(results, tmp_path, report=True)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (
        f"<td>{float(f'{used:.3g}'):,.0f} (" in page.partition("Benchmark ricker: spawners")[2].partition("</table>")[0]
    )
    as_released = {"benchmarks": results["benchmarks"].with_columns(in_use=pl.lit(None, pl.Boolean))}
    fitted = pl.col("estimate").is_not_null()
    assert (
        migrated(as_released, results.record)["benchmarks"].filter(fitted).equals(results["benchmarks"].filter(fitted))
    )


def test_a_folder_of_the_first_release_gains_in_use(tmp_path):
    table = coho.read_results(shutil.copytree(ROOT / "tests/results/format-1", tmp_path / "stored"))["benchmarks"]
    assert table["in_use"].null_count() == 0
    assert table["in_use"].to_list() == (table["estimator"] != "posterior").to_list()


def test_numbered_cus_keep_their_names_in_french(tmp_path):
    run("assess", CASES / "numbered-cus", "--out", tmp_path)
    run("report", tmp_path, "--language", "fr")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "4.1, 4.2" in page and "4,1" not in page.partition("<main>")[2]


@pytest.mark.parametrize("name", ["red", "1,500", "Generational mean 3"])
def test_a_name_that_reads_like_a_message_is_not_translated(tmp_path, name):
    results = coho.assess(write_smu(tmp_path, {name: [5, 5]}, benchmarks=fixed(10)))
    coho.save_results(results, tmp_path / "out", report=True, language="fr")
    assert f"{name}." in (tmp_path / "out" / "report.html").read_text(encoding="utf-8").partition("Zone rouge")[2][:40]


@pytest.mark.parametrize("smax", [2e6, 5e7])
def test_ticks_in_the_millions_do_not_run_together(tmp_path, smax):
    benchmarks = ricker(priors={"smax": {"median": smax, "log_sd": 1}})
    broods = simulated_broods(["A", "B", "C"], beta=1 / smax)
    results = coho.estimate_benchmarks(write_smu(tmp_path, None, broods, benchmarks=benchmarks))
    for figure in map(results.figure, ("stock-recruit", "priors")):
        for panel in filter(lambda each: each.get_title("left"), figure.axes):
            least, most = panel.get_xlim()
            shown = [label for label in panel.get_xticklabels() if least <= label.get_position()[0] <= most]
            boxes = [label.get_window_extent() for label in shown]
            assert len(boxes) >= 2
            assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
