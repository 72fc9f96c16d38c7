"""How rows become series."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from support import EXAMPLE, fixed, problems_of, read, ricker, write_smu

import coho_toolkit as coho

SITES = "cu,site,year,spawners\nA,x,2000,10\nA,y,2000,5\nA,x,2001,20\nA,x,2002,30\nA,y,2002,\nA,x,2004,1\nA,y,2004,2\n"


def load(folder, *tables, **settings):
    return coho.load_smu(write_smu(folder, *tables, **{"benchmarks": fixed(1), **settings}))


def test_an_absent_site_is_left_out_and_a_blank_makes_the_sum_missing(tmp_path):
    smu = load(tmp_path, SITES)
    assert_array_equal(smu.spawners.counts[:, 0], [15, 20, np.nan, np.nan, 3])
    assert any("y (2001)" in notice for notice in smu.notices)


def test_an_absent_subpopulation_makes_its_cu_missing(tmp_path):
    assert_array_equal(load(tmp_path, SITES.replace("site", "subpopulation")).spawners.counts[:2, 0], [15, np.nan])


def test_a_repeated_key_is_an_error(tmp_path):
    assert "rows 2 and 3: A, 2000 is repeated" in problems_of(
        write_smu(tmp_path, SITES.replace("site", "reach"), benchmarks=fixed(1))
    )


def test_a_cu_with_no_count_in_the_chosen_years_stays_as_unknown(tmp_path):
    smu = load(tmp_path, {"A": [5, 5, 5], "B": [5]}, first_year=2001)
    assert coho.assess_status(smu)["smu_status"]["status"].to_list() == ["unknown", "unknown"]


def test_empty_years_at_both_ends_are_trimmed(tmp_path):
    assert load(tmp_path, {"A": [None, 5, 6, None]}).spawners.years.tolist() == [2001, 2002]


def test_last_year_keeps_only_broods_that_had_returned():
    assert coho.load_smu(EXAMPLE, {"last_year": 2012}).broods["Fraser Canyon"].years.max() == 2008


def test_row_order_changes_nothing(tmp_path, example):
    tables = [
        read(EXAMPLE / name).sample(fraction=1, shuffle=True, seed=2) for name in ("spawners.csv", "recruits.csv")
    ]
    shuffled = coho.estimate_benchmarks(
        write_smu(tmp_path, *tables, benchmarks={"ricker": {"method": "stock_recruit"}}), engine="embedded"
    )
    assert shuffled["benchmarks"].equals(
        example["benchmarks"].filter(pl.col("estimator") != "pooled", benchmark="ricker")
    )


def test_a_brood_with_an_age_not_yet_back_is_incomplete_even_with_a_total(tmp_path):
    recruits = "Brood.Year,Spn,Rec,rec3,RecAge4\n2000,5,10,6,4\n2001,5,,7,2\n2002,5,6,6,\n2003,5,8,,\n"
    smu = load(tmp_path, {"A": [1]}, recruits)
    assert_array_equal(smu.broods["A"].recruits, [10, 9, np.nan, 8])
    assert any("(2002)" in notice and "cannot be back" in notice for notice in smu.notices)


def test_names_that_differ_between_files_get_the_nearest_match(tmp_path):
    folder = write_smu(
        tmp_path, {"Upper Knight": [1]}, "cu,brood_year,spawners,recruits\nUpper_Night,2000,1,2\n", benchmarks=ricker()
    )
    assert '"Upper_Night" is not in the spawners file' in problems_of(folder)
    assert 'Did you mean "Upper Knight"?' in problems_of(folder)


def test_survival_in_percent_is_refused(tmp_path):
    folder = write_smu(tmp_path, None, "brood_year,spawners,recruits,survival\n2000,1,2,3.1\n", benchmarks=ricker())
    assert "3.1% is 0.031" in problems_of(folder)


@pytest.mark.parametrize(
    ("column", "values", "reason"), [("enhanced", "0 1", "enhanced"), ("PNI", "0.5 0.49", "PNI 0.49 is below 0.5")]
)
def test_enhanced_sites_are_left_out_and_listed(tmp_path, column, values, reason):
    (tmp_path / "sites.csv").write_text("site,{}\nx,{}\ny,{}\n".format(column, *values.split()), encoding="utf-8")
    smu = load(tmp_path, SITES, sites={"file": "sites.csv"})
    assert_array_equal(smu.spawners.counts[:, 0], [10, 20, 30, np.nan, 1])
    assert any(f"y ({reason})" in notice for notice in smu.notices)
