import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from support import fixed, one, read, run, write_smu

import coho_toolkit as coho
from coho_toolkit.status.metrics import long_term_trend, percent_change
from coho_toolkit.status.tree import Metrics, classify

NO = np.nan


@pytest.mark.parametrize(
    ("metrics", "leaf"),
    [
        ((1499, 1499, 10, 20, 300, 0), (3, "red", "high")),
        ((1500, 1500, 2000, 3000, 300, 0), (23, "red", "high")),
        ((9999, 9999, 10, 20, 300, 0), (22, "amber", "high")),
        ((5000, NO, NO, NO, 78, 0), (21, "red", "moderate")),
        ((5000, NO, NO, NO, 79, -90), (20, "amber", "moderate")),
        ((5000, NO, NO, NO, NO, 0), (20, "unknown", None)),
        ((10_000, 10_000, 10_001, 20_000, 300, 0), (19, "red", "high")),
        ((NO, 109, 50, 100, 10, -90), (37, "amber", "high")),
        ((NO, 110, 50, 100, 10, -90), (36, "green", "high")),
        ((NO, 110, 50, NO, 10, -90), (18, "unknown", None)),
        ((NO, NO, NO, NO, 78, 0), (17, "red", "moderate")),
        ((NO, NO, NO, NO, NO, -90), (16, "unknown", None)),
        ((NO, NO, NO, NO, 300, -70.1), (33, "red", "moderate")),
        ((NO, NO, NO, NO, 232, -70), (65, "amber", "low")),
        ((NO, NO, NO, NO, 233, NO), (64, "green", "low")),
    ],
)
def test_every_leaf_of_the_tree(metrics, leaf):
    assert classify(Metrics(*metrics))[:3] == leaf


def rapid(folder, counts, **settings):
    table = coho.assess_status(write_smu(folder, {"A": counts}, **{"generation": 4, "rapid_status": {}, **settings}))[
        "cu_status"
    ]
    return table.filter(method="rapid")


def test_a_status_says_why_and_a_tie_is_not_below(tmp_path):
    assert rapid(tmp_path, [1212] * 4)["note"][-1] == "Generational mean 1,212 is below 1,500."
    assert rapid(tmp_path, [2000] * 4, benchmarks=fixed(2000, 3000))["node"][-1] == 22


def test_a_gap_is_neither_filled_nor_closed_up(tmp_path):
    counts = 5000 * 0.9 ** np.arange(12)
    assert rapid(tmp_path, counts)["percent_change"][-1] == approx(-68.62, abs=0.005)
    text = "year,spawners\n" + "".join(f"{2000 + t},{count}\n" for t, count in enumerate(counts) if t != 5)
    assert (
        coho.assess_status(write_smu(tmp_path, text, generation=4, rapid_status={}))["cu_status"]["percent_change"][-1]
        is None
    )


def test_data_deficient_rows_are_kept(tmp_path):
    table = rapid(tmp_path, [5000] * 8)
    assert table["status"].to_list() == ["unknown"] * 8
    assert table["note"].str.starts_with("Data deficient").all()


def test_a_zero_gives_a_finite_steady_trend(tmp_path):
    assert rapid(tmp_path, [1000, 1000, 0] + [1000] * 13)["long_term_trend"][-1] == 111


def test_the_recent_generation_can_be_left_out_of_the_long_term_mean():
    assert long_term_trend(np.array([100.0] * 12 + [50] * 4), 4, exclude_recent=True)[-1] == 50


@given(st.lists(st.integers(0, 10**6), min_size=20, max_size=40), st.integers(16, 19))
def test_a_metric_uses_no_later_year(counts, cut):
    values = np.array(counts, dtype=float)
    assert long_term_trend(values, 4)[:cut] == approx(long_term_trend(values[:cut], 4), nan_ok=True)
    assert percent_change(values, 12)[:cut] == approx(percent_change(values[:cut], 12), nan_ok=True)


def test_a_pink_line_is_a_series_of_its_own(tmp_path):
    table = rapid(tmp_path, [20_000, None] * 15 + [1000], generation=2)
    assert one(table, year=2028)["long_term_trend"] == 100
    assert one(table, year=2029)["note"] == "Not a year of the even line."
    assert one(table, year=2030)["node"] == 3


def test_cyclic_sockeye_carry_the_dominant_year_forward(tmp_path):
    counts = [500_000, 20_000, 20_000, 20_000, 90_000, 20_000]
    files = {
        "data": "CU_ID,Year,SpnForAbd_Wild,SpnForTrend_Wild\n"
        + "".join(f"S,{2002 + t},{n},{n}\n" for t, n in enumerate(counts)),
        "specs": "CU_ID,Avg_Gen,Cyclic,Cyc_Dom,RelAbd_LBM,RelAbd_UBM\nS,4,TRUE,2,NA,NA\n",
        "cycles": "CU_ID,cyc,Cycle,RelAbd_LBM,RelAbd_UBM\nS,1,1997,10,20\nS,2,1998,100000,300000\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    command = ["rapid-status", tmp_path / "data", tmp_path / "specs", "--out", tmp_path / "out"]
    assert "--cyclic FILE" in run(*command, status=2).stderr
    run(*command, "--cyclic", tmp_path / "cycles")
    assert read(tmp_path / "out" / "cu_status.csv")["node"].to_list() == [36, 36, 36, 36, 19, 19]
    from_toml = rapid(tmp_path, counts, benchmarks=fixed(100_000, 300_000), rapid_status={"dominant_year": {"A": 1996}})
    assert from_toml["node"].to_list() == [36, 36, 36, 36, 19, 19]


def test_a_cu_under_1500_is_red_by_its_count_alone_and_so_has_no_chance(tmp_path):
    habitat = {"method": "habitat", "log_alpha": {"mean": 1}, "srep": {"A": {"estimate": 1000, "log_sd": 0.2}}}
    table = rapid(tmp_path, [1499, 1500], generation=1, benchmarks={"h": habitat})
    assert table["p_below"].to_list() == [None, approx(0, abs=0.001)]
