"""Figures are the same bytes whichever process draws them, and no fault of a painter costs a figure."""

import subprocess
import sys
import threading

import pytest
from support import fixed, run, write_smu

import coho_toolkit as coho
from coho_toolkit.report import document, painters


@pytest.fixture
def smu(tmp_path):
    return write_smu(tmp_path / "smu", {"Rivière": [100, 400, 900], "B": [500, 200, 700]}, benchmarks=fixed(300))


@pytest.fixture
def painter(monkeypatch):
    monkeypatch.setattr(painters, "MOST", 1)
    with painters.at_hand(jobs=2) as (one,):
        yield one
    assert one._process.poll() is not None


@pytest.fixture
def drawn_here(monkeypatch, painter):
    """The figures that this process drew, after leaving the painter its turn at all of them."""
    names, finished = [], threading.Semaphore(0)
    help_with, finish, render = painter.help_with, painters.Painting.finish, document.render_figure
    monkeypatch.setattr(painter, "help_with", lambda *work: help_with(*work) or finished.release())
    monkeypatch.setattr(painters.Painting, "finish", lambda *work: finished.acquire(timeout=300) and finish(*work))
    monkeypatch.setattr(document, "render_figure", lambda figure: names.append(figure.name) or render(figure))
    return names


def test_a_painter_draws_the_same_bytes_and_a_dead_one_is_done_without(smu, painter, drawn_here):
    results = coho.assess(smu)
    english = document.report_files(results, "en")
    french = document.report_files(results, "fr")
    assert drawn_here == []
    assert english["figures/01-overview.svg"] != french["figures/01-overview.svg"]
    painter._process.kill()
    assert document.report_files(results, "fr") == french
    assert len(drawn_here) == len(results.figures)


def test_a_figure_that_a_painter_fails_at_is_drawn_here(smu, painter, drawn_here):
    report = {"results": coho.assess(smu), "language": "en"}
    figures = list(report["results"].figures)
    wrong_name = painters.Painting([painter], report, ["another name", *figures[1:]])
    assert ["png" in images for images in wrong_name.finish(lambda place: {"here": place})[:2]] == [False, True]
    fatal = painters.Painting([painter], report, [*figures, "past the last figure"])
    assert fatal.finish(lambda place: {"here": place}) == [{"here": place} for place in range(len(figures) + 1)]


def test_a_script_needs_no_main_guard_and_is_run_once(smu, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys\nimport coho_toolkit as coho\nfrom coho_toolkit.report import painters\n"
        "open(sys.argv[2] + '.log', 'a').write('ran ')\n"
        "with painters.at_hand(2):\n    coho.save_results(coho.assess(sys.argv[1]), sys.argv[2], report=True)\n",
        encoding="utf-8",
    )
    subprocess.run([sys.executable, script, smu, tmp_path / "out"], check=True)
    assert (tmp_path / "out.log").read_text(encoding="utf-8") == "ran "
    assert (tmp_path / "out" / "figures" / "01-overview.png").exists()


def test_one_job_starts_no_process(monkeypatch, smu, tmp_path):
    monkeypatch.setattr(painters, "MOST", 7)
    monkeypatch.setattr(painters, "Painter", lambda: pytest.fail("a painter was started"))
    monkeypatch.setattr(document, "_FIGURES_A_JOB", 1)
    monkeypatch.setattr(document, "render_figure", lambda figure: {"png": b"", "svg": b""})
    run("assess", smu, "--jobs", 1, "--out", tmp_path / "out")
    run("report", tmp_path / "out", "--jobs", 1)


def test_the_answer_is_printed_before_the_report_is_drawn(monkeypatch, smu, tmp_path):
    monkeypatch.setattr(document, "report_files", lambda *arguments: print("DRAWING") or {})
    lines = run("assess", smu, "--out", tmp_path / "out").stdout.splitlines()
    assert lines[0].startswith("Test in 2002: above")
    assert lines[-3:] == ["DRAWING", f"Results: {tmp_path / 'out'}", f"Report: {tmp_path / 'out' / 'report.html'}"]
