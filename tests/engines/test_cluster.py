"""A real Dask cluster, on loopback."""

import time
from contextlib import contextmanager

import polars as pl
import pytest
from outlooks import curves, write_outlook
from returning import ONE_AGE, state_space, surveyed
from support import EXAMPLE, fixed, ricker, write_smu

import coho_toolkit as coho
from coho_toolkit.lrp.projection import estimate as projection
from perf.returns.stocks import Survey


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as running:
        yield running


def test_several_smus_give_the_same_results_on_a_cluster(cluster, tmp_path):
    smus = [
        coho.load_smu(write_smu(tmp_path / name, {"A": [5, 50]}, benchmarks=fixed(lower)))
        for name, lower in (("a", 1), ("b", 10))
    ]
    found = coho.assess_many(smus, scheduler=cluster.scheduler_address)
    assert [each["smu_status"]["status"].to_list() for each in found] == [["above", "above"], ["below", "above"]]


def test_a_worker_killed_mid_run_changes_nothing(cluster, monkeypatch):
    overrides = {
        "benchmarks": ricker(),
        "projection.averages": {},
        "projection.trials": 100_000,
    }
    smu = coho.load_smu(EXAMPLE, {**overrides, "projection.grid.exploitation.mean": [0.05, 0.3]})
    expected = coho.projection_lrps(smu, jobs=1)
    monkeypatch.setattr(projection, "LARGEST_TASK", 2048)
    victim, done = cluster.workers[0].process.process, []

    @contextmanager
    def kill_after_ten_tasks(label, total):
        def advance(trials):
            done.append(trials)
            if len(done) == 10:
                victim.kill()

        yield advance

    found = coho.projection_lrps(smu, scheduler=cluster.scheduler_address, progress=kill_after_ten_tasks)
    for _ in range(100):
        time.sleep(0.05 * victim.is_alive())
    assert victim.exitcode not in (None, 0)
    assert all(found[name].equals(expected[name]) for name in expected.tables)


def test_state_space_fits_are_the_same_on_one_thread_on_several_and_on_a_cluster(cluster, tmp_path):
    counts = pl.concat([surveyed(ONE_AGE, Survey(), years=15, seed=seed, cu=f"CU {seed}").spawners for seed in (1, 2)])
    smu = write_smu(tmp_path, spawners=counts, ages={"age": 3}, benchmarks={"fit": state_space()})
    expected = coho.estimate_benchmarks(smu, jobs=1, cache=False)
    assert expected["abundance"]["cu"].n_unique() == 2
    for options in ({"jobs": 4}, {"scheduler": cluster.scheduler_address}):
        found = coho.estimate_benchmarks(smu, cache=False, **options)
        assert all(found[name].equals(expected[name]) for name in expected.tables)


def test_an_outlook_is_the_same_on_a_cluster(cluster, tmp_path):
    keys = {"trials": 5000, "forecast_sd": 0.5, "rules": {"goal": {"goal": 3000}}, "grid": {"outcome_cv": [0.2]}}
    folder = write_outlook(tmp_path, curves({"A": [3, 5], "B": [2, 4]}, sigma=0.6), **keys)
    here, there = coho.outlook(folder, jobs=1), coho.outlook(folder, scheduler=cluster.scheduler_address)
    assert all(here[table].equals(there[table]) for table in ("outlook", "performance", "rebuilding"))
