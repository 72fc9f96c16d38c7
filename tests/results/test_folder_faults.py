"""Result folders among other runs, kills, open files and full disks."""

import errno
import io
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import filelock
import polars as pl
import pytest
from support import EXAMPLE, ROOT, fixed, run, write_smu

import coho_toolkit as coho
from coho_toolkit.results import locks, swap
from coho_toolkit.results.folder import read_record, write_folder
from coho_toolkit.results.parquet import write_parquet
from coho_toolkit.results.record import make_record

OLD = {"a.txt": b"old a", "b.txt": b"old b", "same.txt": b"same"}
NEW = {"a.txt": b"new a", "b.txt": b"new b", "same.txt": b"same", "z.txt": b"new z"}
RECORD = make_record("status", "Test", {}, {}, [])
MOVES = 9  # four files out and five in, with run.json


class Killed(BaseException):
    pass


def entries(folder):
    """Everything but run.json, hidden or not."""
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir() if path.name != "run.json"}


@pytest.fixture
def out(tmp_path, monkeypatch):
    monkeypatch.setattr(swap, "_PAUSES", (0, 0))
    write_folder(tmp_path / "out", OLD, RECORD)
    return tmp_path / "out"


def killed_after(moves, action):
    """Act until so many files have moved. As in a killed run, nothing moves after that."""
    done, real = [], Path.replace

    def replace(source, target):
        if len(done) == moves:
            raise Killed
        done.append(real(source, target))

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Killed):
        patch.setattr(Path, "replace", replace)
        action()


def test_a_reader_waits_for_a_running_swap(out, monkeypatch):
    real, readers = Path.replace, []
    with ThreadPoolExecutor(1) as other:

        def replace(source, target):
            if target == out / "b.txt" and not readers:
                readers.append(other.submit(read_record, out))
                wait(readers, 0.3)  # time enough to do harm
            return real(source, target)

        monkeypatch.setattr(Path, "replace", replace)
        write_folder(out, NEW, RECORD)
    assert readers[0].result()["files"].keys() == NEW.keys()
    assert entries(out) == NEW


def test_runs_that_race_leave_one_whole_result(tmp_path):
    def write_and_read(number):
        write_folder(tmp_path / "out", dict.fromkeys(OLD, b"%d" % number), RECORD)
        return set(read_record(tmp_path / "out")["files"].values())

    with ThreadPoolExecutor(4) as threads:
        assert all(len(digests) == 1 for digests in threads.map(write_and_read, range(16)))
    assert entries(tmp_path / "out").keys() == OLD.keys()
    assert len(set(entries(tmp_path / "out").values())) == 1
    assert list(entries(tmp_path)) == ["out"]


def test_a_folder_that_stays_locked_gets_a_message(out, monkeypatch):
    monkeypatch.setattr(locks, "_LONGEST_WAIT", 0)
    with locks.locked(out), ThreadPoolExecutor(1) as other, pytest.raises(coho.InputError, match="another run"):
        other.submit(read_record, out).result()


def test_files_are_not_added_to_results_that_were_replaced_meanwhile(out):
    record = read_record(out)
    write_folder(out, NEW, {**RECORD, "settings": {"generation": 2}})
    with pytest.raises(coho.InputError, match="another run has replaced"):
        write_folder(out, {"report.html": b""}, record, adding=True)
    assert entries(out) == NEW


def test_reading_leaves_nothing_behind(out):
    coho.read_results(out)
    with pytest.raises(coho.InputError):
        coho.read_results(out / "absent")
    assert entries(out) == OLD


def test_a_read_only_folder_is_read_and_never_rolled_back(out, monkeypatch):
    def refuse(*unused, **also_unused):
        raise OSError(errno.EROFS, "Read-only file system")

    with monkeypatch.context() as patch:
        patch.setattr(filelock.FileLock, "acquire", refuse)
        assert coho.read_results(out).record["name"] == "Test"
    killed_after(2, lambda: write_folder(out, NEW, RECORD))
    before = entries(out)
    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    with pytest.raises(coho.InputError, match="has not finished writing"):
        coho.read_results(out)
    assert entries(out) == before


@pytest.mark.parametrize("moves", range(1, MOVES))
def test_recovery_keeps_a_file_that_the_user_put_there_since(out, moves):
    killed_after(moves, lambda: write_folder(out, NEW, RECORD))
    for name in ("b.txt", "z.txt"):
        (out / name).write_bytes(b"mine")
    read_record(out)
    found = entries(out)
    assert found.pop("b-recovered.txt", b"old b") == b"old b"
    assert found == {**OLD, "b.txt": b"mine", "z.txt": b"mine"}


@pytest.mark.parametrize("moves", range(3))
def test_recovery_survives_deleted_files_and_a_second_kill(out, moves):
    killed_after(MOVES - 1, lambda: write_folder(out, NEW, RECORD))
    for name in NEW:
        (out / name).unlink()
    killed_after(moves + 1, lambda: read_record(out))
    assert read_record(out)["files"].keys() == OLD.keys()
    assert entries(out) == OLD


def test_staging_is_cleared_when_its_run_is_dead_and_not_before(out):
    script = (
        "import pathlib, sys; from coho_toolkit.results.locks import staging_in\n"
        "with staging_in(pathlib.Path(sys.argv[1])) as one, staging_in(pathlib.Path(sys.argv[2])) as two:\n"
        "    print(flush=True); input()"
    )
    command = [sys.executable, "-c", script, out, out.parent]
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        staged = set(out.parent.rglob(".coho-writing-*"))
        write_folder(out, NEW, RECORD)
        assert set(out.parent.rglob(".coho-writing-*")) == staged != set()
        other.kill()
    (out / ".coho-writing-0123abcd" / "new").mkdir(parents=True)  # earlier releases took no lock
    write_folder(out, NEW, RECORD)
    assert entries(out) == NEW
    assert list(entries(out.parent)) == ["out"]


def hold_open(monkeypatch, file, times=10**6):
    """Refuse to move a file, as Windows does while a program has it open."""
    refusals = []
    for method in ("rename", "replace"):

        def refusing(source, target, real=getattr(Path, method)):  # noqa: B008
            if source == file and len(refusals) < times:
                refusals.append(source)
                raise PermissionError(errno.EACCES, "in use", str(source), 32, str(target))
            return real(source, target)

        monkeypatch.setattr(Path, method, refusing)


def test_a_file_that_is_held_for_a_moment_is_waited_for(out, monkeypatch):
    hold_open(monkeypatch, out / "b.txt", times=2)
    write_folder(out, NEW, RECORD)
    assert entries(out) == NEW


def test_a_file_opened_during_the_run_is_named_as_the_user_knows_it(out, monkeypatch):
    hold_open(monkeypatch, out / "b.txt")
    with pytest.raises(coho.InputError) as caught:
        write_folder(out, NEW, RECORD)
    assert str(caught.value).startswith(f"{out / 'b.txt'}: cannot be written")
    assert entries(out) == OLD


WITH_REPORT = ["assess", "retro", "compare", "meta", "harvest grid", "harvest history", "harvest harm"]
WITH_REPORT += ["harvest policies", "lrp projection"]
WITHOUT = ["benchmarks", "status", "lrp logistic", "lrp bin", "crosscheck", "prepare infill", "prepare brood-table"]


@pytest.mark.parametrize("command", [*WITH_REPORT, *WITHOUT, "rapid-status specs", "diff old"])
def test_an_open_file_is_found_before_anything_else_is_done(out, monkeypatch, command):
    name = "results.xlsx" if command in WITH_REPORT else "diff.csv"
    write_folder(out, {name: b""}, RECORD)
    hold_open(monkeypatch, out / name)
    message = run(*command.split(), out / "absent", "--out", out, status=2).stderr
    assert message.startswith(f"Error: {out / name}: cannot be written")


def test_an_open_workbook_stops_a_report_but_not_a_run_without_one(tmp_path, out, monkeypatch):
    write_folder(out, {"results.xlsx": b""}, RECORD)
    hold_open(monkeypatch, out / "results.xlsx")
    run("status", write_smu(tmp_path / "smu", {"A": [5]}, benchmarks=fixed(1)), "--out", out)
    monkeypatch.setattr("coho_toolkit.report.document.report_files", None)
    assert "results.xlsx: cannot be written" in run("report", out, status=2).stderr


def test_an_edited_workbook_and_an_unusable_archive_are_found_before_computing(out, monkeypatch):
    monkeypatch.setattr("coho_toolkit.api.assessing.run_assessment", None)
    monkeypatch.setattr("coho_toolkit.api.updating.run_assessment", None)
    (out / "results.xlsx").write_bytes(b"my edits")
    assert "will not be replaced" in run("assess", EXAMPLE, "--out", out, status=2).stderr
    assert "this is a file" in run("update", EXAMPLE, "--out", out / "a.txt", status=2).stderr


class FullDisk(io.BytesIO):
    def write(self, content):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize("file", ["lrp.csv", "trajectories_ricker.parquet"])
def test_a_full_disk_is_said_to_be_full(tmp_path, monkeypatch, file):
    smu, real = shutil.copytree(ROOT / "tests" / "cases" / "mixed-correction", tmp_path / "smu"), Path.open

    def opening(path, mode="r", *more, **options):
        is_full = path.suffix == Path(file).suffix and mode == "wb"
        return FullDisk() if is_full else real(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", opening)
    message = run("lrp", "projection", smu, "--out", tmp_path / "new" / "out", status=2).stderr
    assert f"{tmp_path / 'new' / 'out'}: the disk is full" in message
    assert list(entries(tmp_path)) == ["smu"]


@pytest.fixture
def interruptible():
    """A shell's background job inherits a signal that is ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_ctrl_c_stops_the_trials_and_leaves_nothing_behind(out, interruptible):
    piece, made, most = pl.DataFrame({"x": [1.0] * 100}), [], 2000

    def pieces():
        while len(made) < most:
            if len(made) == 3:
                signal.raise_signal(signal.SIGINT)
            made.append(threading.Event().wait(0.005))
            yield piece

    with pytest.raises(KeyboardInterrupt):
        write_folder(out, {"trials.parquet": lambda path: write_parquet(pieces(), piece.schema, path)}, RECORD)
    assert len(made) < most
    assert entries(out) == OLD
