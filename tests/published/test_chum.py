"""Res. Doc. 2023/010, section 5 and appendix E: Inside South Coast chum."""

import polars as pl
import pytest
from pytest import approx
from support import estimates, one, pick, read, reference, run, years_with

import coho_toolkit as coho

CUS = {
    1: "1 - Southern Coastal Streams",
    2: "2 - North East Vancouver Island",
    3: "3 - Upper Knight",
    4: "4 - Loughborough",
    5: "5 - Bute Inlet",
    6: "6 - Georgia Strait",
    7: "7 - Howe Sound-Burrard Inlet",
}


def chum(file):
    return reference(f"inside-chum/{file}")


@pytest.fixture(scope="module")
def infilled(tmp_path_factory):
    out = tmp_path_factory.mktemp("chum") / "prepared"
    options = ["--sheet", "Updated 2018", "--column", "site=NME", "--site-key", "Rabcode", "--site-key", "GroupName"]
    options += ["--keep", "SummerRun=false", "--keep", "Source=Wild", "--zero-is-missing"]
    options += [f"--drop=NME={name} RIVER" for name in ("QUALICUM", "LITTLE QUALICUM", "PUNTLEDGE")]
    options += ["--drop", "CU_Name=8 - Lower Fraser", "--drop", "CU_Name=9 - Fraser Canyon"]
    run("prepare", "infill", chum("Chum Escapement Data With Areas(CleanedFeb152021).xlsx"), *options, "--out", out)
    return out / "infilled_spawners.csv"


def test_infilling_gives_the_authors_totals(infilled):
    theirs = read(chum("wild_spawners_CU_infilled_by_site_CU.csv")).sort("CU_Name", "Year")
    assert read(infilled)["spawners"].to_list() == approx(theirs["SiteEsc"].to_list(), rel=1e-9)
    assert read(infilled)["cu_infilled"].to_list() == theirs["Escape"].is_null().to_list()


@pytest.mark.parametrize("ages", [None, "AgeComp_2018.csv"])
def test_the_brood_table_gives_the_authors_recruits(ages):
    ours = coho.make_brood_table(chum("SRdatWild.csv"), ages=ages and chum(ages))["brood_table"]
    theirs = read(chum("SRdatWild.csv")).sort("CU", "Year")
    assert ours["recruits"].to_numpy() == approx(theirs["Recruit"].to_numpy(), rel=1e-9, nan_ok=True)


def test_percentile_benchmarks_and_logistic_diagnostics_match_table_14():
    results = coho.assess(chum("smu.toml"))
    assert estimates(results["benchmarks"], quantity="lower_benchmark") == approx(
        [29_213.5, 22_969.0, 218_020.2, 96_783.5], abs=0.05
    )
    assert years_with(results["smu_status"], method="benchmark", status="above") == [
        1960,
        *range(1985, 1994),
        1995,
        2004,
    ]
    expected = {
        "box_tidwell_p": 0.021,
        "max_deviance_residual": 1.692,
        "ar1": 0.136,
        "wald_p": 0.133,
        "fit_p": 0.130,
        "pseudo_r2": 0.031,
    }
    assert {name: one(results["diagnostics"], name=name)["value"] for name in expected} == approx(expected, abs=6e-4)
    assert one(results["diagnostics"], name="hit_ratio_50")["value"] == approx(0.70, abs=0.005)
    assert pick(results["lrp"], method="logistic")["note"].str.contains("Unusable").all()
    assert pick(results["lrp"], method="logistic_bayes")["note"].str.contains("The prior drives it").all()


def scenario(infilled, number, **more):
    """Our SMU status and count of red CUs beside the authors', by year."""
    cus = {1: (2, 4, 6, 7), 2: (2, 4, 6, 7), 3: (2, 3, 4, 6, 7), 4: (2, 3, 4, 6, 7), 5: (1, 2, 4, 6, 7), 6: CUS}[number]
    overrides = {
        "spawners": {"file": str(infilled), "leave_out_infilled_cus": True},
        "cus": [CUS[cu] for cu in cus],
        f'benchmarks.percentile.lower."{CUS[3]}"': 50,
        "status.skip_unknown_cus": True,
        **more,
    }
    results, method = (
        coho.assess_status(coho.load_smu(chum("smu.toml"), overrides)),
        "benchmark" if number in (2, 4) else "rapid",
    )
    reds = pick(results["cu_status"], method=method).group_by("year").agg(reds=(pl.col("status") == "red").sum())
    theirs = pick(read(chum("LRP_compare_methods.csv")), scenario=number)
    return theirs.join(pick(results["smu_status"], method=method), on="year").join(reds, on="year").sort("year")


@pytest.mark.parametrize("number", [1, 2, 3, 4])
def test_status_matches_the_authors_in_every_year_of_table_13s_first_four_scenarios(infilled, number):
    table = scenario(infilled, number)
    assert table.height >= 59
    assert table["status"].to_list() == table["lrp_status"].to_list()
    assert number != 4 or table["reds"].to_list() == table["Red"].to_list()


@pytest.mark.parametrize(("number", "years"), [(5, [1968, 1983]), (6, [1968, 1983, 1991, 1999, 2002, 2003, 2004])])
def test_status_matches_in_the_last_two_scenarios_with_more_red_cus_in_the_documented_years(infilled, number, years):
    table = scenario(infilled, number)
    assert table["status"].to_list() == table["lrp_status"].to_list()
    assert table.filter(pl.col("reds") > pl.col("Red"))["year"].to_list() == years
    assert (table["reds"] >= table["Red"]).all()
