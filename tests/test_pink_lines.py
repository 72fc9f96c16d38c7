"""A pink line exists only every second year, in every analysis."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from support import ROOT, fixed, one, pick, ricker, run, simulated_broods, write_smu

import coho_toolkit as coho

CASE = ROOT / "tests/cases/pink-line"


def on_alternate_years(counts, between=None):
    return [each for count in counts for each in (count, between)][:-1]


def as_line(broods):
    return broods.with_columns(brood_year=2 * pl.col("brood_year") - 2049)


def twins(tmp_path, line=(), annual=(), generation=1, **settings):
    """The same broods as an odd line, and as a stock that lives one year."""
    broods = simulated_broods(["A", "B"], sigma=0.6)
    return (
        write_smu(tmp_path / "line", None, as_line(broods), generation=generation, **settings | dict(line)),
        write_smu(tmp_path / "annual", None, broods, **settings | dict(annual)),
    )


@pytest.mark.parametrize("generation", [1, 2])
@pytest.mark.parametrize("between", [None, 0])
def test_status_is_for_the_years_of_the_line_and_the_others_are_not_missing(tmp_path, generation, between):
    counts = [*on_alternate_years([50, 5, 50, 60, 70], between), between]
    results = coho.assess_status(write_smu(tmp_path, {"A": counts}, generation=generation, benchmarks=fixed(10)))
    smu = results["smu_status"]
    assert smu["status"].to_list() == on_alternate_years(["above", "below", "above", "above", "above"], "unknown")
    assert one(smu, year=2001)["note"] == one(results["cu_status"], year=2001)["note"] == "Not a year of the even line."
    assert one(results["aggregate"], year=2008)["generational_mean"] == 70
    assert not any("missing" in warning for warning in results.warnings)


def test_a_gap_in_the_line_is_still_missing(tmp_path):
    folder = write_smu(tmp_path, {"A": on_alternate_years([50, None, 50, 60])}, benchmarks=fixed(10))
    assert any("missing" in notice and "A (2002)" in notice for notice in coho.load_smu(folder).notices)


def test_a_long_lived_stock_that_is_counted_every_second_year_is_no_line(tmp_path):
    folder = write_smu(tmp_path, {"A": on_alternate_years([50] * 6)}, generation=4, benchmarks=fixed(10))
    assert set(coho.assess_status(folder)["smu_status"]["status"]) == {"unknown"}


def test_a_red_line_keeps_the_smu_below_in_the_other_lines_year(tmp_path):
    even, odd = [*on_alternate_years([50, 50, 5, 50, 50]), None], [None, *on_alternate_years([50] * 5)]
    folder = write_smu(tmp_path, {"Even": even, "Odd": odd}, benchmarks=fixed(10))
    found = coho.assess_status(folder)["smu_status"]["status"].to_list()
    assert found == ["unknown", *["above"] * 3, "below", "below", *["above"] * 4]
    assert coho.logistic_lrps(folder)["lrp"]["note"].str.contains("never spawn together").all()


@pytest.mark.parametrize("model", [{"residuals": "ar1"}, {"productivity": "random_walk"}])
def test_broods_of_a_line_are_neighbours_in_a_fit(tmp_path, model):
    line, annual = (
        coho.estimate_benchmarks(each)["benchmarks"] for each in twins(tmp_path, benchmarks=ricker(**model))
    )
    assert line["estimate"].to_list() == approx(annual["estimate"].to_list())


def test_logistic_lrps_and_their_checks_step_along_the_line(tmp_path):
    line, annual = (coho.logistic_lrps(each) for each in twins(tmp_path, benchmarks=fixed(3000)))
    assert one(line["diagnostics"], name="ar1")["value"] == approx(one(annual["diagnostics"], name="ar1")["value"])
    assert line["lrp"]["estimate"].to_list() == approx(annual["lrp"]["estimate"].to_list())


@pytest.mark.parametrize("generation", [1, 2])
@pytest.mark.parametrize("start", [{}, {"initial_spawners": 3000.0}])
def test_a_projection_steps_along_the_line(tmp_path, generation, start):
    projection = {"trials": 500, "exploitation": {"mean": 0.3}, "autocorrelation": -0.5, "generational_means": True}
    years = {"projection.years": 20, "projection.warm_up": 24 * len(start)}
    halved = {"projection.years": 10, "projection.warm_up": 12 * len(start)}
    folders = twins(tmp_path, years, halved, generation, benchmarks=ricker(), projection=projection | start)
    line, annual = (coho.projection_lrps(each) for each in folders)
    assert line["projection_curve"]["records"].sum() == approx(annual["projection_curve"]["records"].sum(), rel=0.05)
    assert start or line["projection_curve"].equals(annual["projection_curve"])
    assert line["lrp"].select("horizon_start", "horizon_end").row(0) == (2 if start else 4, 20)


def test_a_projection_has_fish_only_in_the_years_of_the_line(tmp_path):
    run("lrp", "projection", CASE, "--out", tmp_path)
    years = pl.read_parquet(tmp_path / "trajectories_ricker.parquet")["year"].unique().sort()
    assert (2021 + years).to_list() == [2025, 2027, 2029, 2031]


def test_ages_that_would_leave_the_line_are_refused():
    with pytest.raises(coho.InputError, match="odd age"):
        coho.projection_lrps(coho.load_smu(CASE, {"projection.ages": [3]}))


def test_the_grid_and_the_history_step_along_the_line(tmp_path):
    harvest = {"trials": 64, "exploitation": [0.2, 0.7]}
    line, annual = twins(tmp_path, {"harvest.years": 20}, {"harvest.years": 10}, benchmarks=ricker(), harvest=harvest)
    assert coho.harvest_grid(line)["harvest_grid"].equals(coho.harvest_grid(annual)["harvest_grid"])
    line, annual = (coho.harvest_history(each)["harvest_history_years"] for each in (line, annual))
    assert line["spawners"].to_list() == approx(annual["spawners"].to_list())
    assert set(line["year"] % 2) == {1}


def test_allowable_harm_counts_calendar_years(tmp_path):
    smolts = simulated_broods(["A"], log_alpha=4).drop("cu").rename({"recruits": "smolts"})
    smolts = smolts.with_columns(survival=np.random.default_rng(1).uniform(0.02, 0.06, smolts.height))
    harm = {"smolts": {"file": "smolts.csv"}, "threshold": 2000, "bootstraps": 3, "trajectories": 64}
    line, annual = twins(tmp_path, {"harm.years": [8]}, {"harm.years": [4]}, harm=harm)
    as_line(smolts).write_csv(line / "smolts.csv")
    smolts.write_csv(annual / "smolts.csv")
    line, annual = (coho.allowable_harm(each)["allowable_harm"].drop("years") for each in (line, annual))
    assert line.equals(annual)


def test_a_retrospective_looks_back_to_the_years_of_the_line():
    years = coho.retrospective(CASE, first_year=2016, methods=["logistic"])["retro"]["year"]
    assert set(years) == {2017, 2019, 2021}


def test_a_prepared_brood_table_is_read_beside_spawners_that_name_no_cu(tmp_path):
    run("prepare", "brood-table", CASE / "returns.csv", "--age-share", "2=1", "--out", tmp_path / "made")
    broods = (tmp_path / "made" / "brood_table.csv").read_text(encoding="utf-8")
    spawners = (CASE / "returns.csv").read_text(encoding="utf-8")
    results = coho.estimate_benchmarks(write_smu(tmp_path / "smu", spawners, broods, benchmarks=ricker()))
    assert results["recruitment_fit"]["brood_year"].to_list() == list(range(1971, 2021, 2))
    assert set(coho.read_results(tmp_path / "made")["brood_table"]["brood_year"] % 2) == {1}


def test_infilling_invents_no_fish_between_the_years_of_a_line(tmp_path):
    rows = [("Pink", "a", year, 100 + year % 7) for year in range(2001, 2012, 2)]
    rows += [("Other", "b", year, 500) for year in range(2001, 2012)]
    pl.DataFrame(rows, schema=["cu", "site", "year", "spawners"], orient="row").write_csv(tmp_path / "streams.csv")
    filled = pick(coho.infill_streams(tmp_path / "streams.csv")["infilled_spawners"], cu="Pink")
    assert set(filled.drop_nulls("spawners")["year"] % 2) == {1}
