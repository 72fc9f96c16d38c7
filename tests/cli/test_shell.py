"""What a shell sees: exit statuses and wildcards."""

import errno
import math

import polars as pl
import pytest
import typer
from support import run

import coho_toolkit as coho
from coho_toolkit.cli import wildcards


def failing_with(monkeypatch, function, error):
    def fail(*unused, **also_unused):
        raise error

    monkeypatch.setattr(coho, function, fail)


@pytest.mark.parametrize(
    ("error", "status", "said"),
    [
        (ZeroDivisionError("a slip"), 4, "a slip"),
        (EOFError("Ran out of input"), 4, "Ran out of input"),
        (typer.Abort(), 4, "Aborted"),
        (SystemExit(1), 4, ""),
        (BrokenPipeError(errno.EPIPE, "Broken pipe"), 4, ""),
        (KeyboardInterrupt(), 130, ""),
        (coho.InputError("bad"), 2, "Error: bad"),
        (coho.MissingComponentError("no R"), 3, "Error: no R"),
    ],
)
def test_no_failure_passes_for_a_disagreement(monkeypatch, error, status, said):
    failing_with(monkeypatch, "inspect_install", error)
    assert said in run("doctor", status=status).stderr


def test_a_disagreement_exits_with_1(monkeypatch, tmp_path):
    monkeypatch.setattr("coho_toolkit.cli.reviewing.load", lambda *unused: None)
    monkeypatch.setattr("coho_toolkit.cli.display.finish", lambda *unused: None)
    for passed, status in ((False, 1), (True, 0)):
        results = {"crosscheck": pl.DataFrame({"passed": [True, passed]})}
        monkeypatch.setattr(coho, "cross_check", lambda *unused, results=results, **also_unused: results)
        run("crosscheck", "smu", "--out", tmp_path, status=status)


@pytest.fixture
def on_windows(monkeypatch, tmp_path):
    monkeypatch.setattr(wildcards, "LEFT_TO_US", True)
    monkeypatch.chdir(tmp_path)
    for name in ("a1.csv", "a[1].csv", "b.csv"):
        (tmp_path / name).write_text("site,year,spawners\nX,2000,5\nX,2001,*\nY,2000,5\nY,2001,7\n", encoding="utf-8")


@pytest.mark.parametrize("missing", [["--missing", "*"], ["--missing=*"]])
def test_a_star_as_a_missing_code_is_no_wildcard(on_windows, missing):
    run("prepare", "infill", "b.c*", *missing)
    infilled = 7 * 5 / math.sqrt(5 * 7)  # Y's count, times the ratio of the streams' geometric means
    assert pl.read_csv("results/infilled_streams.csv")["spawners"].sum() == pytest.approx(5 + 5 + 7 + infilled)


@pytest.mark.parametrize(
    ("pattern", "files"), [("*.csv", ["a1.csv", "a[1].csv", "b.csv"]), ("a[1].csv", ["a[1].csv"]), ("c*", ["c*"])]
)
def test_wildcards_in_files_are_expanded(on_windows, monkeypatch, pattern, files):
    def refuse(paths, **unused):
        raise coho.InputError(" ".join(map(str, paths)))

    monkeypatch.setattr(coho, "bin_simulations", refuse)
    assert run("lrp", "bin", "--quiet", pattern, status=2).stderr.split()[1:] == files
