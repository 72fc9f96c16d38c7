import shutil
import subprocess
from pathlib import Path

import polars as pl
import pytest
from support import EXAMPLE, ROOT, fixed, pick, read, reference, ricker, run, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.engines.r import R
from coho_toolkit.recruitment import ricker as exact
from coho_toolkit.simulation import survival

TEMPLATE = Path(__file__).with_name("small_template.cpp").read_text(encoding="utf-8")


@pytest.fixture
def r():
    try:
        return R.find()
    except coho.MissingComponentError as error:
        pytest.skip(str(error))


def crosscheck(tmp_path, *arguments, status=0):
    run("crosscheck", *arguments, "--out", tmp_path / "out", status=status)
    return read(tmp_path / "out" / "crosscheck.csv")


@pytest.mark.parametrize("smu", ["example", "reference"])
def test_tmb_agrees(r, tmp_path, smu):
    table = crosscheck(tmp_path, EXAMPLE if smu == "example" else reference("interior-fraser-coho"))
    fits = table.filter(~pl.col("quantity").str.contains("^projection|^outlook"))
    assert fits["passed"].to_list() == [True] * fits.height
    assert fits["relative_difference"].abs().max() < 1e-4
    assert {
        "sgen",
        "sgen_se",
        "gamma",
        "lrp",
        "lrp_se",
        "box_tidwell_p",
        "max_cooks_distance",
        "loo_hit_ratio_99",
    } <= set(fits["quantity"])
    assert smu == "reference" or pick(table, quantity="projection_lrp", passed=True).height >= 4
    assert smu == "reference" or pick(table, quantity="outlook_above_lrp", passed=True).height == 4


def test_a_perturbed_benchmark_exits_1(r, tmp_path, monkeypatch):
    true = exact.umsy
    monkeypatch.setattr(exact, "optimal_rate", lambda log_alpha, rate=exact.optimal_rate: 1.001 * rate(log_alpha))
    folder = write_smu(tmp_path, None, simulated_broods(['"); quit()', "B"]), benchmarks=ricker())
    failed = pick(crosscheck(tmp_path, folder, status=1), passed=False)
    assert {"sgen", "smsy", true.__name__} <= set(failed["quantity"])
    assert set(failed["cu"]) == {'"); quit()', "B"}


def test_a_perturbed_operating_model_exits_1(r, tmp_path, monkeypatch):
    monkeypatch.setattr(survival, "SURVIVAL_SCORES", survival.SURVIVAL_SCORES + 0.1)
    failed = pick(crosscheck(tmp_path, EXAMPLE, "--benchmark", "ricker", status=1), passed=False)
    assert {"projection_success_share", "outlook_mean_spawners"} <= set(failed["quantity"])


def test_other_options_agree_too(r):
    options = {
        "warm_up": 12,
        "years": 10,
        "gamma_sd": 0.05,
        "autocorrelation": 0.4,
        "generational_means": True,
        "required_share": 0.8,
    }
    options |= {"shared_age_deviations": False, "survival.bounds": "truncate", "bin_width": 1000, "recruit_cap": "srep"}
    changes = {"logistic.model": "binomial", "benchmarks.prior_cap.reference_survival": "geometric"}
    smu = coho.load_smu(EXAMPLE, changes | {f"projection.{key}": value for key, value in options.items()})
    assert coho.cross_check(smu, benchmark="prior_cap")["crosscheck"]["passed"].all()


@pytest.mark.parametrize(("benchmark", "prefix"), [("ricker", ""), ("prior_cap", "#define CAPACITY\n")])
def test_a_users_template(r, tmp_path, benchmark, prefix):
    (tmp_path / "my template.cpp").write_text(prefix + TEMPLATE, encoding="utf-8")
    table = crosscheck(tmp_path, EXAMPLE, "--template", tmp_path / "my template.cpp", "--benchmark", benchmark)
    assert table["passed"].to_list() == [True] * 37


@pytest.mark.parametrize(("prefix", "message"), [("", "stopped abruptly"), ("#include <absent.hpp>\n", "error")])
def test_a_template_that_aborts_or_does_not_compile_is_an_error_message(r, tmp_path, monkeypatch, prefix, message):
    monkeypatch.setenv("INDEX_OUT_OF_RANGE", "1")
    (template := tmp_path / "my template.cpp").write_text(prefix + TEMPLATE, encoding="utf-8")
    assert message in run("crosscheck", EXAMPLE, "--template", template, "--benchmark", "ricker", status=2).stderr


def test_the_reference_runs_in_plain_r(r, tmp_path):
    for folder in ("r", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    done = subprocess.run([r.rscript, "example.R"], cwd=tmp_path / "r", capture_output=True, text=True, check=True)
    assert "LRP at p = 0.5: 13506" in done.stdout


def test_a_comparison_of_nothing_is_an_error(r, tmp_path):
    assert (
        "no number to compare"
        in run("crosscheck", write_smu(tmp_path, {"A": [1]}, benchmarks=fixed(5)), status=2).stderr
    )


def test_without_r_it_exits_3_with_install_steps(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("R_HOME", raising=False)
    assert "r-cran-tmb" in run("crosscheck", EXAMPLE, status=3).stderr
