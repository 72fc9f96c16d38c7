"""Dask clusters, on loopback, that have other versions or that die."""

import os
import shutil
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager

import pytest
from support import ROOT, fixed, run, write_smu

import coho_toolkit as coho
from coho_toolkit.engines import cluster as clusters
from coho_toolkit.engines.cluster import Cluster

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50, "protocol": "tcp"}
SQUARES = [(number, 2) for number in range(30)]


@pytest.fixture
def local():
    """A scheduler and one worker, in this process."""
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **LOOPBACK) as running:
        yield running


@contextmanager
def process(*arguments, folder):
    """A Dask command that imports the toolkit from a folder."""
    command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1", "--no-dashboard"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=folder, env={**os.environ, "PYTHONPATH": str(folder)}, **quiet) as started:
        try:
            yield started
        finally:
            started.kill()


def worker(address, folder):
    return process("worker", address, "--nthreads=1", "--no-nanny", "--dashboard-address=127.0.0.1:0", folder=folder)


def toolkit_with(folder, file, addition):
    """A copy of the toolkit with a line added to one file."""
    for name in ("coho_toolkit", "stan"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    with (folder / "coho_toolkit" / file).open("a", encoding="utf-8") as source:
        source.write(addition)
    return folder


def test_a_worker_with_another_version_stops_the_command(local, tmp_path):
    other = toolkit_with(tmp_path / "other", "version.py", '__version__ = "0.0.7"')
    smus = [write_smu(tmp_path / "smus" / name, {"A": [5, 50]}, benchmarks=fixed(10)) for name in "ab"]
    with worker(local.scheduler_address, other):
        local.wait_for_workers(2, timeout=120)
        with pytest.raises(coho.MissingComponentError, match=rf"coho-toolkit 0\.0\.7 \(here {coho.__version__}\)"):
            coho.assess_many([coho.load_smu(smu) for smu in smus], scheduler=local.scheduler_address)
        example = ROOT / "data" / "metapopulation"
        options = "--scheduler", local.scheduler_address, "--out", tmp_path / "out"
        assert "0.0.7" in run("harvest", "policies", example, *options, status=3).stderr


@pytest.mark.parametrize(
    ("file", "addition", "message"),
    [
        ("simulation/streams.py", "# edited", "coho-toolkit code"),
        ("engines/installation.py", "del installation", "another build of coho-toolkit, numbered"),
    ],
    ids=["edited", "too old to list its versions"],
)
def test_a_worker_with_other_code_that_joins_later_gives_no_result(local, tmp_path, file, addition, message):
    with ExitStack() as stack:
        cluster = stack.enter_context(closing(Cluster(local.scheduler_address)))
        stack.enter_context(worker(local.scheduler_address, toolkit_with(tmp_path, file, addition)))
        local.wait_for_workers(2, timeout=120)
        local.sync(local.workers[0].close)
        with pytest.raises(coho.MissingComponentError, match=message):
            next(cluster.map(pow, SQUARES))


@pytest.mark.parametrize("library", ["numpy", "scipy", "polars", "numba"])
def test_each_task_compares_the_libraries_that_change_numbers(local, monkeypatch, library):
    with closing(Cluster(local.scheduler_address)) as cluster:
        assert list(cluster.map(pow, SQUARES[:4])) == [0, 1, 4, 9]
        monkeypatch.setattr(f"{library}.__version__", "99.0.0")
        with pytest.raises(coho.MissingComponentError, match=rf"{library} 99\.0\.0 \(here "):
            next(cluster.map(pow, SQUARES))


def test_a_run_stops_when_no_worker_is_left(local, monkeypatch):
    monkeypatch.setattr(clusters, "_RESTART_SECONDS", 0.2)
    with closing(Cluster(local.scheduler_address)) as cluster:
        squares = cluster.map(pow, SQUARES)
        assert next(squares) == 0
        local.sync(local.workers[0].close)
        with pytest.raises(coho.MissingComponentError, match="no worker left"):
            list(squares)


def test_a_run_stops_when_the_scheduler_is_killed(tmp_path, monkeypatch):
    monkeypatch.setattr(clusters, "_ANSWER_SECONDS", 5)
    file = tmp_path / "scheduler.json"
    options = "--port=0", "--dashboard-address=127.0.0.1:0", "--scheduler-file", file
    with process("scheduler", *options, folder=ROOT) as scheduler:
        with distributed.Client(scheduler_file=file, set_as_default=False, timeout=120) as client:
            address = client.scheduler.address
        with worker(address, ROOT), closing(Cluster(address)) as cluster:
            squares = cluster.map(pow, SQUARES)
            assert next(squares) == 0
            scheduler.kill()
            with pytest.raises(coho.MissingComponentError, match="stopped answering"):
                list(squares)


@pytest.mark.parametrize("kind", [coho.InputError, TimeoutError])
def test_a_tasks_own_error_comes_back_as_it_is(local, kind):
    def fail(shared, task):
        raise kind("the task's own")

    with closing(Cluster(local.scheduler_address)) as cluster, pytest.raises(kind, match="the task's own"):
        list(cluster.map(fail, SQUARES[:1]))
