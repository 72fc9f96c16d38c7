"""A command finishes its work though nobody reads what it prints, as after `| head`."""

import os
import subprocess
import sys

import pytest
from support import fixed, one, read, write_smu


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.fixture
def read_only_file(tmp_path):
    """It refuses a write with an error of another kind, as a full disk does."""
    (tmp_path / "log.txt").touch()
    with (tmp_path / "log.txt").open("rb") as file:
        yield file


def coho(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE):
    command = [sys.executable, "-m", "coho_toolkit", *arguments]
    return subprocess.run(command, stdout=stdout, stderr=stderr, encoding="utf-8")


def status_in(folder):
    return one(read(folder / "cu_status.csv"), cu="A")["status"]


def test_the_results_are_saved_after_the_reader_has_gone(tmp_path, closed_pipe):
    smu = write_smu(tmp_path / "smu", {"A": [5]}, benchmarks=fixed(10))
    done = coho("status", smu, "--out", tmp_path / "out", stdout=closed_pipe)
    assert status_in(tmp_path / "out") == "red"
    assert done.returncode == 4
    assert "Traceback" not in done.stderr


def test_every_smu_is_updated_after_the_reader_of_both_streams_has_gone(tmp_path, closed_pipe):
    for name in ("first", "second"):
        write_smu(tmp_path / name, {"A": [5]}, benchmarks=fixed(10))
    coho("update", "--all", tmp_path, stdout=closed_pipe, stderr=closed_pipe)
    assert status_in(tmp_path / "second" / "results" / "2000") == "red"
    assert (tmp_path / "index.html").exists()


def test_bad_input_keeps_its_exit_status(tmp_path, closed_pipe):
    assert coho("check", tmp_path / "absent", stderr=closed_pipe).returncode == 2


def test_output_that_cannot_be_written_is_no_success(tmp_path, read_only_file):
    smu = write_smu(tmp_path / "smu", {"A": [5]}, benchmarks=fixed(10))
    done = coho("status", smu, "--out", tmp_path / "out", stdout=read_only_file)
    assert status_in(tmp_path / "out") == "red"
    assert done.returncode == 4
    assert "Error: coho finished, but some of what it printed was lost" in done.stderr
