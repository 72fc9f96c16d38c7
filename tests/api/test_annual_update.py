import json
import subprocess
import sys

import polars as pl
import pytest
from pytest import approx
from support import EXAMPLE, fixed, one, pick, read, ricker, run, write_smu

import coho_toolkit as coho
from coho_toolkit.report.language import Language

pytestmark = pytest.mark.usefixtures("blank_images")


def contents(path):
    return {file: file.read_bytes() for file in path.rglob("*") if file.is_file()}


def test_two_updates_with_a_new_year_and_a_revised_count(tmp_path):
    spawners, recruits, smu = read(EXAMPLE / "spawners.csv"), read(EXAMPLE / "recruits.csv"), tmp_path / "smu"
    settings = {
        "generation": 3,
        "benchmarks": ricker(capacity_prior={"multiple": 1.4, "sd": 1414}),
        "logistic": {"probabilities": [0.5]},
    }
    run("update", write_smu(smu, spawners.filter(pl.col("year") < 2016), recruits, **settings))
    first = contents(smu / "results" / "2015")
    revised = pl.when(cu="North Thompson", year=2003).then(900).otherwise("spawners")
    summary = run("update", write_smu(smu, spawners.with_columns(spawners=revised), recruits, **settings)).stdout
    assert "Cause: new years" in summary
    assert "Cause: revised values" in summary
    assert contents(smu / "results" / "2015") == first
    assert "Nothing has changed" in run("update", smu).stdout

    run("diff", smu / "results" / "2015", smu / "results" / "2016", "--out", tmp_path / "diff")
    table = read(tmp_path / "diff" / "diff.csv")
    assert table.equals(read(smu / "results" / "2016" / "diff.csv"))
    assert table["section"].unique(maintain_order=True).to_list() == ["status", "lrp", "new_years", "revised_values"]
    assert table.select("old_text", "new_text", "year").row(0) == ("below", "above", 2016)
    stored = coho.read_results(tmp_path / "diff")
    why = Language("fr").for_notes_of(stored).note(table["note"][0])
    assert why.startswith("Par rapport à 2015.") and " the " not in why
    assert one(table, section="new_years")["year"] == 2016
    assert pick(table, section="revised_values").select("cu", "year", "new").rows() == [("North Thompson", 2003, 900)]
    lrp = one(table, section="lrp", method="logistic")
    assert lrp["from_new_years"] + lrp["from_revised_values"] == approx(lrp["new"] - lrp["old"])
    only_revised = coho.logistic_lrps(
        write_smu(smu, spawners.with_columns(spawners=revised).filter(pl.col("year") < 2016), recruits, **settings)
    )
    assert lrp["old"] + lrp["from_revised_values"] == approx(one(only_revised["lrp"], method="logistic")["estimate"])


def test_settings_and_a_new_version_are_causes_of_their_own(tmp_path):
    smu = write_smu(tmp_path / "smu", {"A": [5, 50]}, benchmarks=fixed(10))
    for name, lower in (("old", 10), ("new", 60)):
        coho.save_results(coho.assess(coho.load_smu(smu, {"benchmarks.given.lower": lower})), tmp_path / name)
    record = json.loads((tmp_path / "old" / "run.json").read_text(encoding="utf-8"))
    record["versions"]["coho-toolkit"] = "0.0.1"
    (tmp_path / "old" / "run.json").write_text(json.dumps(record), encoding="utf-8")
    run("diff", tmp_path / "old", tmp_path / "new", "--out", tmp_path / "new")
    table = coho.read_results(tmp_path / "new")["diff"]
    assert one(table, section="settings")["quantity"] == "benchmarks.given.lower"
    assert one(table, section="version")["old_text"] == "0.0.1"
    assert pick(table, section="benchmark").select("from_version", "from_settings").row(0) == (0, 50)
    assert "lrp" in coho.read_results(tmp_path / "new").tables


def test_update_all_goes_on_past_a_faulty_smu_and_never_overwrites(tmp_path):
    write_smu(tmp_path / "a", "year,spawners\n2000,many\n", benchmarks=fixed(10))
    for count in (5, 6):
        write_smu(tmp_path / "b", {"A": [count]}, benchmarks=fixed(10))
        assert "a: spawners.csv, row 2" in run("update", "--all", tmp_path, status=2).stderr
    assert sorted(path.name for path in (tmp_path / "b" / "results").iterdir()) == ["2000", "2000-2"]


@pytest.mark.parametrize("command", [["update"], ["status", "--out", "results/2000"]])
def test_a_run_killed_halfway_leaves_the_earlier_results_whole(tmp_path, command):
    run("update", write_smu(tmp_path, {"A": [5]}, benchmarks=fixed(10)))
    before = contents(tmp_path / "results")
    write_smu(tmp_path, {"A": [5, 50]}, benchmarks=fixed(10))
    die = "import os, pathlib; write = pathlib.Path.write_bytes; "
    die += "pathlib.Path.write_bytes = lambda path, data: os._exit(9) if path.name == 'cu_status.csv' else write(path, data); "
    done = subprocess.run(
        [sys.executable, "-c", f"{die}from coho_toolkit.cli import main; main()", *command, "."], cwd=tmp_path
    )
    assert done.returncode == 9
    assert before.items() <= contents(tmp_path / "results").items()
    assert not (tmp_path / "results" / "2001").exists()
