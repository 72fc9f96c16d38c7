"""Outlooks, projections and harvest grids of fitted models."""

import numpy as np
import polars as pl
import pytest
from every_model import FIT, MODELS, broods, write_models
from outlooks import Outlook
from projecting import run_projection
from pytest import approx
from support import ROOT, fixed, one, pick, reference, run

import coho_toolkit as coho

SHORT = {"years": 6, "trials": 2000}


def test_a_crash_in_the_last_observed_years_shows_in_the_next_returns(tmp_path):
    def first_runs(folder, last_spawners):
        table = broods().with_columns(spawners=pl.when(brood_year=2019).then(last_spawners).otherwise("spawners"))
        return Outlook(coho.outlook(write_models(folder, ["ar1"], table, outlook=SHORT))).path("run")[:3]

    assert first_runs(tmp_path / "crash", 10.0) / first_runs(tmp_path / "usual", 100.0) == approx([1, 0.1, 1], rel=0.03)


@pytest.mark.parametrize("model", ["walk", "regimes", "beverton_holt"])
def test_recent_productivity_finds_the_fall_that_was_simulated(tmp_path, model):
    outlook = SHORT | {"scenarios": {"recent": {"productivity": "recent", "recent_years": [2010, 2017]}}}
    found = Outlook(coho.outlook(write_models(tmp_path, [model], outlook=outlook)))
    fall = np.log(found.path("run", scenario="recent")[0] / found.path("run")[0])
    assert fall == approx(-0.8 * 18 / 27, abs=0.15)  # 9 of the 27 broods came after it
    assert "broods of 2010 to 2017" in one(found.results["outlook_scenarios"], scenario="recent")["conditions"]


def test_a_covariate_may_be_set_and_the_curves_taken_as_known(tmp_path):
    scenarios = {"warm": {"covariates": {"warmth": 1.0}}, "cold": {"covariates": {"warmth": -1.0}}}
    outlook = SHORT | {"parameters": "point", "scenarios": scenarios}
    found = Outlook(coho.outlook(write_models(tmp_path, ["hierarchical"], outlook=outlook)))
    effect = np.log(found.path("run", cu="A", scenario="warm")[0] / found.path("run", cu="A", scenario="cold")[0]) / 2
    assert effect == approx(
        one(found.results["benchmarks"], cu="A", quantity="coefficient_warmth")["estimate"], abs=0.01
    )
    assert found.results.record["estimated_settings"]["outlook"]["default"]["draws"] == 1


def test_a_cu_with_no_curve_is_left_out_by_name(tmp_path):
    parts = [FIT | {"cus": ["A"]}, {"method": "fixed", "lower": 100, "cus": ["B"]}]
    folder = write_models(tmp_path, [], outlook=SHORT)
    results = coho.outlook(coho.load_smu(folder, {"benchmarks.some": {"method": "mixed", "parts": parts}}))
    assert set(results["outlook"]["cu"]) == {None, "A"}
    assert "Outlook: It leaves out B, with no curve." in results.warnings
    assert "leaves out B" in Outlook(results).row("above_lrp")["note"]

    none = coho.load_smu(folder, {"benchmarks": fixed(100)})
    with pytest.raises(coho.InputError, match="No CU has a stock-recruit curve"):
        coho.outlook(none)
    assert "No CU has a stock-recruit curve" in " ".join(coho.assess(none).warnings)


def test_the_answers_aggregate_lrp_is_the_one_that_is_projected(tmp_path):
    projection = {"trials": 2000, "exploitation": {"mean": 0.5}, "parameter_draws": 0}
    folder = write_models(tmp_path, ["ar1"], outlook=SHORT, projection=projection, answer={"method": "projection"})
    lrp = one(coho.projection_lrps(folder)["lrp"], probability=0.5)["estimate"]
    assert lrp > 0 and coho.outlook(folder)["outlook_scenarios"]["lrp"].to_list() == [lrp]


def test_projections_and_the_harvest_grid_take_every_model(tmp_path):
    projection = {"trials": 1000, "years": 20, "exploitation": {"mean": 0.5}, "parameter_draws": 0}
    harvest = {"trials": 64, "years": 20, "exploitation": [0.0, 0.9]}
    folder = write_models(tmp_path, MODELS, projection=projection, harvest=harvest)
    lrps, grid = coho.projection_lrps(folder)["lrp"], coho.harvest_grid(folder)["harvest_grid"]
    assert set(pick(lrps, probability=0.5).drop_nulls("estimate")["benchmark"]) == set(MODELS)
    for model in MODELS:
        unfished, overfished = pick(grid, benchmark=model)["mean"]
        assert unfished > 0.8 and overfished < 0.2


def test_a_projection_keeps_the_fits_curve_and_autocorrelation(tmp_path):
    keys = {"trials": 500, "years": 60, "parameters": "point", "recruit_cap": "none", "save_trajectories": True}
    projection = keys | {"exploitation": {"mean": 0.0, "cv_year": 0.0}, "parameter_draws": 0}
    model = FIT | {"curve": "beverton_holt", "residuals": "ar1"}
    folder = write_models(tmp_path, [], projection=projection, **{"benchmarks.model": model})
    found = run_projection(folder, "model")
    rows = pick(coho.estimate_benchmarks(folder)["benchmarks"], cu="A", estimator="mle")
    fit = dict(zip(rows["quantity"], rows["estimate"], strict=True))
    spawners = found.spawners()
    residuals = np.log(spawners[:, 3:] / spawners[:, :-3] * (1 + fit["beta"] * spawners[:, :-3])) - fit["log_alpha"]
    variance = fit["sigma"] ** 2 / (1 - fit["phi"] ** 2)
    assert (residuals.mean(), residuals.var()) == approx((-variance / 2, variance), abs=0.015)
    assert np.corrcoef(residuals[:, 1:].ravel(), residuals[:, :-1].ravel())[0, 1] == approx(fit["phi"], abs=0.02)


def test_projections_and_the_grid_take_a_state_space_model():
    overrides = {
        "projection": {"trials": 1000, "parameter_draws": 0},
        "harvest": {"trials": 64, "exploitation": [0, 0.9]},
    }
    smu = coho.load_smu(ROOT / "data" / "simulated-chinook", overrides)
    truth = pl.read_csv(ROOT / "data" / "simulated-chinook" / "true_values.csv")
    lrps = coho.projection_lrps(smu)["lrp"]
    # One CU is weak and independent of the rest, so the curve levels off near 0.9 and may not reach it.
    even, likely = (one(lrps, probability=each)["estimate"] for each in (0.5, 0.66))
    assert truth["sgen"].sum() < even < likely < (truth["log_alpha"] * truth["smax"]).sum()
    unfished, overfished = coho.harvest_grid(smu)["harvest_grid"]["mean"]
    assert unfished > 0.8 and overfished < 0.2


@pytest.mark.parametrize(("stock", "years"), [("fraser-pink", (2025, 2033)), ("yukon-chinook", (2025, 2050))])
def test_an_assessment_runs_unchanged_from_raw_files_to_advice(tmp_path, stock, years):
    output = run("assess", reference(stock), "--out", tmp_path).output
    advice = f"The chance of being above the LRP in {years[1]} is"
    assert advice in " ".join(output.split()) and advice in (tmp_path / "report.html").read_text(encoding="utf-8")
    results = coho.read_results(tmp_path)
    assert (results["outlook"]["year"].min(), results["outlook"]["year"].max()) == years
    if stock == "fraser-pink":  # from other priors, it comes near table 5 as described: 17% and 2.1 million
        assert Outlook(results).estimate("below_sgen", "current") == approx(0.17, abs=0.06)
        assert Outlook(results).estimate("median_catch", "current") == approx(2.1e6, rel=0.6)
