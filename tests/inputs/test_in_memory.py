"""An SMU from frames and a dict is the SMU of the same files."""

import copy
import tomllib

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLE, fixed, long_table, one

import coho_toolkit as coho

SETTINGS = {"name": "Test", "generation": 2, "benchmarks": fixed(300)}
COUNTS = long_table({"A": [100, 400, None], "B": [900, 1600, 100]})


def counts_of(smu):
    return coho.assess_status(smu)["cu_status"]["spawners"].to_list()


@pytest.mark.parametrize("read", [pl.read_csv, pd.read_csv])
def test_frames_give_the_results_of_their_files(read):
    settings = tomllib.loads((EXAMPLE / "smu.toml").read_text(encoding="utf-8"))
    frames = {key: read(EXAMPLE / f"{key}.csv") for key in ("spawners", "recruits")}
    from_frames, from_files = (coho.assess_status(smu) for smu in (coho.make_smu(settings, **frames), EXAMPLE))
    assert from_frames.tables.keys() == from_files.tables.keys()
    assert [name for name, table in from_files.tables.items() if not table.equals(from_frames[name])] == []


def test_saved_results_hold_inputs_that_run_again(tmp_path):
    settings = {"name": "Côte", "generation": np.int64(2), "cus": ("A",), "benchmarks.given": fixed(300)["given"]}
    settings |= {"first_year": None, "spawners": {"columns": {"spawners": "n"}, "sheet": "Counts"}}
    before = copy.deepcopy(settings)
    results = coho.assess_status(coho.make_smu(settings, spawners=COUNTS.rename({"spawners": "n"})))
    assert settings == before
    assert one(results["cu_status"], year=2001)["generational_mean"] == pytest.approx(200)
    coho.save_results(results, tmp_path)
    assert coho.assess_status(tmp_path / "inputs")["cu_status"].equals(results["cu_status"])


def test_pandas_types_and_indexes():
    frame = pd.DataFrame(COUNTS.to_dict(as_series=False))
    forms = [
        frame.astype({"cu": "category", "year": float, "spawners": "Int64"}),
        frame.set_index(["cu", "year"]),
        frame.set_index("year", drop=False),
        frame.sample(frac=1, random_state=1),
    ]
    for form in forms:
        assert counts_of(coho.make_smu(SETTINGS, spawners=form)) == [100, 400, None, 900, 1600, 100]
    wide = frame.pivot(index="year", columns="cu", values="spawners")
    smu = coho.make_smu({**SETTINGS, "spawners": {"file": wide, "wide": "cu"}})
    assert counts_of(smu) == [100, 400, None, 900, 1600, 100]


@given(st.lists(st.floats(1, 1e7) | st.just(1.234), min_size=2, max_size=4), st.sampled_from([None, ".", ","]))
def test_numbers_arrive_to_the_last_bit_whatever_the_decimal_mark(counts, decimal):
    smu = coho.make_smu({**SETTINGS, "spawners.decimal": decimal}, spawners=long_table({"A": counts}))
    assert counts_of(smu) == counts


def test_text_with_decimal_commas_cannot_turn_a_number_into_thousands():
    frame = long_table({"A": [1.234, 2.345]}).with_columns(catch=pl.lit("0,5"))
    with pytest.raises(coho.InputError, match="another decimal mark"):
        coho.make_smu(SETTINGS, spawners=frame)


def test_a_file_on_disk_is_not_taken_for_the_frame_of_the_same_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "spawners.csv").write_text("cu,brood_year,spawners,recruits\nA,2000,100,700\n", encoding="utf-8")
    smu = coho.make_smu({**SETTINGS, "recruits.file": "spawners.csv"}, spawners=COUNTS)
    assert smu.broods["A"].recruits.tolist() == [700]


@pytest.mark.parametrize(
    ("settings", "spawners", "words"),
    [
        ({}, long_table({"A": [1, -5]}), 'spawners.csv, row 3, column "spawners"'),
        ({}, long_table({"A": [1, np.inf]}), '"inf" is not a number'),
        ({}, pl.concat([COUNTS, COUNTS]), "is repeated"),
        ({}, COUNTS.clear(), "no rows of data"),
        ({}, "spawners.csv", "give a pandas or polars DataFrame, not str"),
        ({}, pd.DataFrame({("a", "b"): [1]}), "several levels of headings"),
        ({"generaton": 3}, COUNTS, 'The settings, generaton: unknown key. Did you mean "generation"?'),
        ({"cus": {"A"}}, COUNTS, "The settings, cus: set does not fit"),
        ({"spawners": COUNTS}, None, 'Write it as {"file": frame}'),
    ],
)
def test_faults_are_named(settings, spawners, words):
    with pytest.raises(coho.InputError) as caught:
        coho.make_smu({**SETTINGS, **settings}, spawners=spawners)
    assert words in str(caught.value)


def test_tables_as_pandas_keep_their_types_and_gaps():
    results = coho.assess_status(coho.make_smu(SETTINGS, spawners=COUNTS))
    table = results.to_pandas("cu_status")
    assert list(table.columns) == results["cu_status"].columns
    assert table.query("cu == 'B' and year == 2001")["generational_mean"].item() == pytest.approx(1200)
    assert table.isna().sum().tolist() == list(results["cu_status"].null_count().row(0))
    assert (str(table["year"].dtype), str(table["spawners"].dtype)) == ("Int64", "float64")
