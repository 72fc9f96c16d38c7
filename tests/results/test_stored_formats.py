"""What users stored with an earlier release opens whole. Never regenerate these folders."""

import shutil
from pathlib import Path

from pytest import approx
from support import one, run

import coho_toolkit as coho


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
