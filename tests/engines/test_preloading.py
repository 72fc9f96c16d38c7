"""What makes a run start sooner: translated programs that are kept, and imports made while the sampler runs."""

import subprocess
import sys
import threading
from collections import deque

from support import fixed, ricker, simulated_broods, write_smu

from coho_toolkit.engines import preloading
from coho_toolkit.resources import cached_text


def test_a_text_is_made_once_for_its_versions_and_again_if_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("COHO_CACHE", str(tmp_path))
    texts = iter(["first é\r\n", "second", "third"])
    assert [cached_text("kind", [version], texts.__next__) for version in "aa"] == ["first é\r\n"] * 2
    (file,) = (tmp_path / "kind").glob("*.txt")
    file.write_bytes(b"first")
    assert [cached_text("kind", [version], texts.__next__) for version in "aba"] == ["second", "third", "second"]


def test_expected_modules_are_imported_meanwhile_and_a_fault_is_left_to_whoever_needs_them(monkeypatch):
    imported, last = [], threading.Event()

    def import_module(name):
        imported.append((name, threading.current_thread() is threading.main_thread()))
        if name == "broken":
            raise ImportError
        last.set()

    monkeypatch.setattr(preloading, "import_module", import_module)
    monkeypatch.setattr(preloading, "_expected", deque())
    preloading.expect("later")
    preloading.expect("broken")
    with preloading.meanwhile():
        assert last.wait(60)
    assert imported == [("broken", False), ("later", False)]


def test_a_command_imports_only_what_it_needs(tmp_path):
    smu = write_smu(tmp_path / "smu", {"A": [100, 200]}, benchmarks=fixed(150))
    slow = {"matplotlib", "numba", "pandas", "scipy.stats", "scipy.optimize", "arviz_stats", "cmdstanpy", "distributed"}

    def imported_by(*arguments):
        command = [sys.executable, "-X", "importtime", "-m", "coho_toolkit", *map(str, arguments)]
        log = subprocess.run(command, capture_output=True, check=True).stderr.decode(errors="replace")
        return {line.rpartition("|")[2].strip() for line in log.splitlines()}

    assert imported_by("--help") & {*slow, "numpy", "polars", "pydantic"} == set()
    needed = imported_by("status", smu, "--out", tmp_path / "out")
    assert ("polars" in needed, needed & slow) == (True, set())
    fitted = write_smu(tmp_path / "fitted", {"A": [100, 200]}, simulated_broods(["A"]), benchmarks=ricker())
    needed = imported_by(
        "assess", fitted, "--jobs", 1, "--no-cache", "--engine", "embedded", "--out", tmp_path / "more"
    )
    assert needed & slow == {"matplotlib"}
