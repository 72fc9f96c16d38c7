import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pytest import approx
from support import fixed, one, pick, read, ricker, run, write_smu

import coho_toolkit as coho
from coho_toolkit.prepare.infill import fill

WIDE = "CU,Stream,Source,2000,2001,2002\nA,x,Wild,10,40,20\nA,y,Wild,60,,60\nA,h,Hatchery,9,9,9\nB,z,Wild,75,75,0\n"


@given(arrays(float, (6, 4), elements=st.one_of(st.floats(1, 1e5), st.just(np.nan))), st.floats(0.01, 100))
def test_infilling_keeps_counts_and_scales_with_the_unit(counts, unit):
    filled = fill(counts)
    assert (filled == counts)[np.isfinite(counts)].all()
    assert np.isfinite(filled[np.isfinite(counts).any(axis=1)]).all()
    assert fill(unit * counts) == approx(unit * filled, nan_ok=True)


def test_infill_by_stream_then_by_cu_feeds_an_smu(tmp_path):
    (tmp_path / "wide.csv").write_text(WIDE, encoding="utf-8")
    run(
        "prepare",
        "infill",
        tmp_path / "wide.csv",
        "--keep",
        "Source=wild",
        "--zero-is-missing",
        "--out",
        tmp_path / "p",
    )
    streams, cus = (read(tmp_path / "p" / f"infilled_{name}.csv") for name in ("streams", "spawners"))
    assert one(streams, site="y", year=2001)["spawners"] == approx(120)  # x has a quarter of the fish
    assert streams["infilled"].to_list() == ["no"] * 4 + ["stream"] + ["no"] * 3 + ["cu"]
    assert one(cus, cu="B", year=2002)["spawners"] == approx(80 * 75 / (70 * 160 * 80) ** (1 / 3))
    assert cus["infilled"].to_list() == ["no", "stream", "no", "no", "no", "cu"]
    settings = {"spawners.leave_out_infilled_cus": True, "benchmarks": fixed(1)}
    status = coho.assess_status(write_smu(tmp_path / "smu", cus, **settings))["smu_status"]
    assert status["status"].to_list() == ["above", "above", "unknown"]


def test_a_long_sheet_gives_the_same_as_a_wide_one(tmp_path):
    (tmp_path / "wide.csv").write_text(WIDE, encoding="utf-8")
    read(tmp_path / "wide.csv").unpivot(
        index=["CU", "Stream", "Source"], variable_name="Year", value_name="Spn"
    ).write_csv(tmp_path / "long.csv")
    wide, long = (coho.infill_streams(tmp_path / name)["infilled_streams"] for name in ("wide.csv", "long.csv"))
    assert wide.equals(long)
    with pytest.raises(coho.InputError, match='no row has "Wlid"'):
        coho.infill_streams(tmp_path / "wide.csv", keep={"Source": "Wlid"})


def test_a_brood_table_from_exploitation_marks_incomplete_broods(tmp_path):
    (tmp_path / "r.csv").write_text(
        "year,spawners,ER\n" + "".join(f"{2000 + t},{100 * (t + 1)},0.5\n" for t in range(6)), encoding="utf-8"
    )
    run(
        "prepare",
        "brood-table",
        tmp_path / "r.csv",
        "--age-share",
        "3=0.75",
        "--age-share",
        "4=0.25",
        "--out",
        tmp_path / "p",
    )
    table = read(tmp_path / "p" / "brood_table.csv")
    assert table["recruits"].to_list() == [850, 1050, None, None, None, None]
    assert pick(table, brood_year=2002).select("recruits_age3", "note").row(0) == (
        900,
        "Incomplete: no recruits of age 4.",
    )
    assert (
        coho.load_smu(write_smu(tmp_path / "smu", None, table, benchmarks=ricker())).broods["Stock"].usable(False).sum()
        == 2
    )
    assert "add up to 1" in run("prepare", "brood-table", tmp_path / "r.csv", "--age-share", "3=0.75", status=2).stderr
