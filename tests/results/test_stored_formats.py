"""What users stored with an earlier release opens whole. Never regenerate these folders."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx
from support import one, run

import coho_toolkit as coho
from coho_toolkit.analyses.diff.causes import record_changes
from coho_toolkit.report.language import Language

pytestmark = pytest.mark.usefixtures("blank_images")


def test_format_1_opens_redraws_and_runs_again(tmp_path):
    stored = shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "stored")
    results = coho.read_results(stored)
    assert len(results.tables) == len(list(stored.glob("*.csv")))
    assert not any("changed after the run" in warning for warning in results.warnings)
    run("report", stored)
    run("assess", stored / "inputs", "--out", tmp_path / "again")
    run("diff", stored, tmp_path / "again", "--out", tmp_path / "diff")
    assert not {"revised_values", "new_years", "settings"} & set(
        coho.read_results(tmp_path / "diff")["diff"]["section"]
    )
    then, now = (
        one(each["benchmarks"], cu="Lower Thompson", quantity="sgen", estimator="mle")
        for each in (results, coho.read_results(tmp_path / "again"))
    )
    assert now["estimate"] == approx(then["estimate"], rel=1e-5)


def test_the_notes_of_format_1_read_in_french_without_messages(tmp_path):
    results = coho.read_results(shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "stored"))
    french = Language("fr").for_notes_of(results)
    notes = {note for table in results.tables.values() if "note" in table for note in table["note"].drop_nulls()}
    assert results.messages is None and len(notes) > 20
    assert [note for note in {*notes, *results.warnings} if french.note(note) == note] == []


def test_a_key_that_the_release_lacked_is_a_change_only_where_it_is_set():
    stored = Path(__file__).with_name("format-1")
    old = json.loads((stored / "run.json").read_text(encoding="utf-8"))
    settings = coho.load_smu(stored / "inputs", {"interval": 0.8}).settings.model_dump(mode="json")
    new = {**old, "settings": settings, "versions": {"coho-toolkit": coho.__version__}}
    assert [each["quantity"] for each in record_changes(old, new) if each["section"] == "settings"] == ["interval"]
