"""The SMU's catch, exploitation and recruits by year."""

import polars as pl
from pytest import approx
from support import fixed, one, write_smu

import coho_toolkit as coho


def test_exploitation_is_the_catch_over_catch_and_spawners(tmp_path):
    spawners = "cu,year,spawners,catch\nA,2000,600,100\nB,2000,150,150\n"
    row = one(coho.assess_status(write_smu(tmp_path, spawners, benchmarks=fixed(10)))["aggregate"], year=2000)
    assert (row["spawners"], row["catch"], row["exploitation"]) == approx((750, 250, 0.25))


def test_without_a_catch_column_each_age_is_caught_in_the_year_it_returns(tmp_path):
    broods = {
        "brood_year": [2000, 2001, 2002],
        "spawners": 500,
        "recruits_age2": [100, 200, 300],
        "recruits_age3": [800, 700, 600],
        "exploitation_age2": [0.1, 0.2, 0.3],
        "exploitation_age3": [0.5, 0.4, 0.6],
    }
    folder = write_smu(tmp_path, {"A": [500] * 6}, pl.DataFrame(broods), benchmarks=fixed(10))
    table = coho.assess_status(folder)["aggregate"]
    in_2003, in_2004 = 0.5 * 800 + 0.2 * 200, 0.4 * 700 + 0.3 * 300
    assert table["catch"].to_list() == approx([None, None, None, in_2003, in_2004, None])
    assert table["exploitation"][3:5].to_list() == approx([in_2003 / 1000, in_2004 / 1000])
    assert table["recruits"].to_list() == [900, 900, 900, None, None, None]
