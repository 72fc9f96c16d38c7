import polars as pl
from pytest import approx
from support import EXAMPLE, one, pick, read, reference, run

import coho_toolkit as coho


def test_each_look_is_the_assessment_of_that_year_and_those_cus(tmp_path):
    run("retro", EXAMPLE, "--from", 2006, "--drop-cus", 1, "--method", "logistic", "--out", tmp_path / "out")
    table = pick(read(tmp_path / "out" / "retro.csv"), benchmark="prior_cap", probability=0.5)
    assert table.height == 11 * 6
    assert "Too few years" in one(table, year=2006, dropped=None)["note"]
    assert table.filter(pl.col("estimate").is_null())["note"].is_not_null().all()
    row = table.drop_nulls(["estimate", "dropped"]).filter(pl.col("year") < 2016).row(-1, named=True)
    kept = [cu for cu in coho.load_smu(EXAMPLE).cus if cu != row["dropped"]]
    then = coho.logistic_lrps(coho.load_smu(EXAMPLE, {"last_year": row["year"], "cus": kept}))
    assert row["estimate"] == approx(
        one(then["lrp"], benchmark="prior_cap", method="logistic", probability=0.5)["estimate"]
    )
    assert row["status_ratio"] == approx(then["aggregate"]["generational_mean"][-1] / row["estimate"])


def test_every_method_of_the_file_is_looked_back_on():
    table = coho.retrospective(coho.load_smu(EXAMPLE, {"projection.trials": 3000}), first_year=2016)["retro"]
    assert set(table.drop_nulls("estimate")["method"]) == {"logistic", "logistic_bayes", "projection"}
    assert "one must stay" in run("retro", EXAMPLE, "--drop-cus", 5, status=2).stderr


def test_logistic_bayes_has_an_estimate_in_all_22_coho_fits():
    table = pick(coho.retrospective(reference("interior-fraser-coho"))["retro"], probability=0.5).filter(
        pl.col("benchmark") != "ifcrt"
    )
    assert [pick(table, method=method)["estimate"].count() for method in ("logistic", "logistic_bayes")] == [19, 22]
