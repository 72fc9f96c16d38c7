import hashlib
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import fixed, run, write_smu

import coho_toolkit as coho
from coho_toolkit.results import folder, swap
from coho_toolkit.results.csv_files import from_csv, to_csv
from coho_toolkit.results.frames import frame


def contents(path):
    return {file.relative_to(path).as_posix(): file.read_bytes() for file in path.rglob("*") if file.is_file()}


@pytest.fixture
def smu(tmp_path):
    return write_smu(tmp_path / "smu", {"A": [5, 50]}, benchmarks=fixed(10))


def test_run_json_holds_what_was_really_used(smu, tmp_path):
    run("status", smu, "--out", tmp_path / "out", "--seed", 7, "--set", "generation=2")
    record = json.loads((tmp_path / "out" / "run.json").read_text(encoding="utf-8"))
    assert (record["format_version"], record["seed"], record["settings"]["generation"]) == (1, 7, 2)
    assert record["inputs"]["spawners.csv"] == hashlib.sha256((smu / "spawners.csv").read_bytes()).hexdigest()
    run("status", tmp_path / "out" / "inputs", "--out", tmp_path / "again")
    assert contents(tmp_path / "again")["cu_status.csv"] == contents(tmp_path / "out")["cu_status.csv"]


def test_other_files_are_never_deleted_or_replaced(smu):
    before = contents(smu)
    run("status", smu, "--out", smu)
    assert "earlier run" in run("benchmarks", smu, "--out", smu).stderr
    run("status", smu, "--out", smu, "--set", "generation=2")
    assert before.items() <= contents(smu).items()
    (smu / "cu_status.csv").write_text("my own edits", encoding="utf-8")
    edited = contents(smu)
    assert "will not be replaced" in run("status", smu, "--out", smu, status=2).stderr
    assert contents(smu) == edited


@pytest.mark.parametrize("moves", range(12))
@pytest.mark.parametrize("killed", [False, True])
def test_a_run_that_stops_at_any_step_leaves_the_earlier_results_whole(smu, tmp_path, monkeypatch, moves, killed):
    out = tmp_path / "out"
    run("status", smu, "--out", out)
    before, done, real = contents(out), [], Path.replace

    def failing(source, target):
        done.append(source)
        if len(done) > moves and (killed or len(done) == moves + 1):  # a killed run cannot undo anything either
            raise PermissionError(13, "in use", str(target))
        return real(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(swap, "_PAUSES", ())
        patch.setattr(Path, "replace", failing)
        assert "Close any program" in run("status", smu, "--out", out, "--set", "generation=2", status=2).stderr
    folder.read_record(out)
    assert contents(out) == before


def test_a_folder_reads_back_whole(example, tmp_path):
    coho.save_results(example, tmp_path / "out")
    again = coho.read_results(tmp_path / "out")
    assert all(again[name].equals(table) for name, table in example.tables.items())


def test_a_newer_format_is_refused(smu, tmp_path):
    run("status", smu, "--out", tmp_path / "out")
    file = tmp_path / "out" / "run.json"
    file.write_text(
        file.read_text(encoding="utf-8").replace('"format_version": 1', '"format_version": 99'), encoding="utf-8"
    )
    assert "Upgrade" in run("report", tmp_path / "out", status=2).stderr


@given(st.text("=+-@'\"a1,\n é", min_size=1))
def test_text_is_never_a_formula_and_reads_back(name):
    table = frame("benchmarks", [{"benchmark": name, "estimate": -1.5}])
    assert to_csv(table).decode().split("\n", 1)[1].lstrip('"')[0] not in "=+-@" or name.startswith('"')
    assert from_csv("benchmarks", to_csv(table)).equals(table)
