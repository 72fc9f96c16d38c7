"""What a fit of either kind hands to the reader: its priors, its productivity over time, and its draws."""

import shutil
import subprocess

import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure as Canvas
from pytest import approx
from scipy import stats
from support import QUICK, fixed, one, pick, read, ricker, run, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.report.blocks import Figure, Table
from coho_toolkit.report.language import Language
from coho_toolkit.report.priors import prior_sentences
from coho_toolkit.report.recruitment import recruitment

FALLEN, STEADY = "Rivière, lower", "Steady"
PRIORS = {"smax": {"median": {FALLEN: 6000}, "log_sd": 0.5}, "log_alpha": {"mean": 1, "sd": 2, "min": 0}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Productivity is 5 at first. In one CU it falls by 60% halfway."""
    folder, fall = tmp_path_factory.mktemp("fits"), (pl.col("cu") == FALLEN) & (pl.col("brood_year") >= 2015)
    broods = simulated_broods([FALLEN, STEADY], 30, log_alpha=np.log(5), sigma=0.2)
    broods = broods.with_columns(pl.col("recruits") * pl.when(fall).then(0.4).otherwise(1))
    benchmarks = ricker(priors=PRIORS, productivity="random_walk") | fixed(100)
    write_smu(folder, None, broods, benchmarks=benchmarks, interval=0.8)
    run("benchmarks", folder, "--save-draws", "--out", folder / "out")
    return folder / "out"


def blocks(results, kind, code="en"):
    return [
        each for each in next(recruitment(results, Language(code).for_notes_of(results))).blocks if type(each) is kind
    ]


def drawn(results, name):
    (figure,) = [each for each in blocks(results, Figure) if each.name == name]
    figure.draw(canvas := Canvas())
    return figure.caption, canvas


def test_a_fall_in_productivity_is_in_the_table_and_heads_its_panel(folder):
    results = coho.read_results(folder)
    early, late = (one(results["recruitment_fit"], cu=FALLEN, brood_year=year) for year in (2005, 2025))
    assert [early["productivity"], late["productivity"]] == approx([5, 2], rel=0.2)
    assert late["productivity_lower"] < late["productivity"] < late["productivity_upper"] < early["productivity_lower"]
    caption, canvas = drawn(results, "productivity")
    changes = [int(panel.get_title("right").replace("\N{MINUS SIGN}", "-").rstrip("%")) for panel in canvas.axes]
    assert changes == approx([-60, 0], abs=15) and "80%" in caption


def test_the_stock_recruit_points_show_their_years(folder):
    caption, canvas = drawn(coho.read_results(folder), "stock-recruit")
    last = one(coho.read_results(folder)["recruitment_fit"], cu=FALLEN, brood_year=2029)
    assert {each.get_text(): each.xy for each in canvas.axes[0].texts}["2029"] == (last["spawners"], last["recruits"])
    assert "80%" in caption and "95%" not in caption


def test_each_prior_is_stated_in_words_in_both_languages(folder):
    results = coho.read_results(folder)
    assert prior_sentences(results, "ricker", Language().for_notes_of(results)) == [
        "Prior on log \N{GREEK SMALL LETTER ALPHA}: normal with mean 1 and SD 2, above 0.",
        f"Prior on Smax for {FALLEN}: lognormal with median 6,000 and log SD 0.5.",
        "Prior on \N{GREEK SMALL LETTER BETA} for Steady: flat, above 0.",
        "The other priors are the defaults.",
    ]
    assert prior_sentences(results, "given", Language()) == []
    place = [table.title for table in blocks(results, Table)].index("Priors of ricker")
    english, french = (blocks(results, Table, code)[place].rows for code in ("en", "fr"))
    assert ["SD of the random walk", "all", "normal with mean 0 and SD 0.3, above 0", "default"] in english
    assert "médiane" in french[1][2] and "0,5" in french[1][2]


def test_each_prior_is_drawn_on_the_scale_of_its_posterior(folder):
    results = coho.read_results(folder)
    (panel,) = [
        each for each in drawn(results, "priors")[1].axes if each.get_title() + each.get_title("left") == "Smax"
    ]
    (x, posterior), (along, prior) = (line.get_data() for line in panel.lines)
    area = np.trapezoid(posterior, x)
    assert prior / area == approx(stats.lognorm.pdf(along, 0.5, scale=6000), rel=0.06)
    smax = 1 / read(folder / "draws_ricker.csv")[f"beta[{FALLEN}]"]
    assert np.trapezoid(x * posterior, x) / area == approx(smax.mean(), rel=0.02)


def test_the_draws_are_those_behind_the_estimates(folder):
    draws = read(folder / "draws_ricker.csv")
    assert draws.columns[:3] == [".chain", ".iteration", ".draw"] and not (folder / "draws_given.csv").exists()
    assert draws.row(QUICK["draws"])[:3] == (2, 1, QUICK["draws"] + 1)
    for row in pick(coho.read_results(folder)["benchmarks"], benchmark="ricker").iter_rows(named=True):
        assert draws[f"{row['quantity']}[{row['cu']}]"].median() == approx(row["estimate"])


def test_r_reads_the_draws(folder):
    if not shutil.which("Rscript") or subprocess.run(["Rscript", "-e", "library(posterior)"], check=False).returncode:
        pytest.skip("R's posterior package is absent")
    script = (
        'x <- posterior::as_draws_df(read.csv("draws_ricker.csv", check.names = FALSE));'
        'cat(posterior::nchains(x), median(posterior::extract_variable(x, "sgen[Steady]")))'
    )
    printed = subprocess.run(["Rscript", "-e", script], cwd=folder, capture_output=True, check=True).stdout
    sgen = one(coho.read_results(folder)["benchmarks"], cu=STEADY, quantity="sgen")["estimate"]
    assert list(map(float, printed.split())) == approx([2, sgen])


def test_a_state_space_fit_beside_another_has_priors_and_draws_too(tmp_path):
    generator = np.random.default_rng(1)
    returns = pl.DataFrame({"cu": "A", "year": range(2000, 2020), "spawners": generator.lognormal(8, 0.5, 20)})
    returns = pl.concat([returns, returns.with_columns(cu=pl.lit("B"))]).with_columns(catch=1000.0)
    parts = [
        {"cus": ["A"], "method": "state_space", "sampling": {"chains": 3, "warmup": 100, "draws": 100}},
        {"cus": ["B"], **ricker()["ricker"]},
    ]
    benchmarks = {"both": {"method": "mixed", "parts": parts}}
    write_smu(tmp_path, returns, simulated_broods(["B"], 18), benchmarks=benchmarks, ages={"age": 1})
    results = coho.estimate_benchmarks(tmp_path, save_draws=True)
    coho.save_results(results, tmp_path / "out", report=True)
    draws = read(tmp_path / "out" / "draws_both.csv")
    assert draws.height == 200 and {"phi[A]", "sgen[A]", "sgen[B]"} <= set(draws.columns)
    assert one(results["priors"], cu="A", parameter="harvest_rate")["prior"] == "flat, from 0 to 1"
    assert set(pick(results["posterior_density"], cu="A")["parameter"]) >= {"log_alpha", "beta", "sigma", "phi"}


def test_draws_are_saved_only_on_request_and_their_lack_is_said(tmp_path):
    write_smu(tmp_path, None, simulated_broods(), benchmarks=ricker())
    assert not [name for name in coho.assess_status(tmp_path).attachments if "draws" in name]
    results = coho.assess_status(coho.load_smu(tmp_path, {"benchmarks": fixed(100)}), save_draws=True)
    assert any("No draws were saved" in each for each in results.warnings)
