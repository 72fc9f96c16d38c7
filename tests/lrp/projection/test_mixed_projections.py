"""Each part of a mixed benchmark keeps its settings to its own CUs."""

import numpy as np
import polars as pl
from pytest import approx
from support import QUICK, ROOT, simulated_broods, write_smu

import coho_toolkit as coho


def trajectories(smu, out, name="m"):
    coho.save_results(coho.projection_lrps(smu), out)
    return pl.read_parquet(out / f"trajectories_{name}.parquet")


def mixed(folder, first=(), second=(), broods=None, **projection):
    parts = [
        {"cus": [cu], "method": "stock_recruit", "sampling": QUICK, **dict(own)}
        for cu, own in zip("AB", (first, second), strict=True)
    ]
    settings = {"trials": 256, "exploitation": {"mean": 0.3}, "correlation": 0.0, "save_trajectories": True}
    benchmarks = {"m": {"method": "mixed", "parts": parts}}
    broods = simulated_broods() if broods is None else broods
    return write_smu(folder, None, broods, generation=4, benchmarks=benchmarks, projection=settings | projection)


def test_turning_off_one_cus_bias_correction_leaves_the_other_as_it_was(tmp_path):
    smu = coho.load_smu(ROOT / "tests/cases/mixed-correction", {"projection.parameters": "point"})
    both = trajectories(smu, tmp_path, "both")
    only_a = pl.read_parquet(tmp_path / "trajectories_only_a.parquet")
    assert only_a["spawners_A"].to_numpy() == approx(both["spawners_A"].to_numpy())
    assert only_a["spawners_B"].mean() == approx(both["spawners_B"].mean(), rel=0.05)  # its fit is the median instead


def test_variation_in_gamma_leaves_a_cu_without_a_survival_term_alone(tmp_path):
    broods = simulated_broods().with_columns(survival=np.random.default_rng(1).uniform(0.01, 0.05, 50))
    plain, varied = (
        trajectories(mixed(tmp_path, (), {"survival": False}, broods, gamma_sd=sd), tmp_path / f"out{sd}")
        for sd in (0.0, 0.2)
    )
    assert varied["spawners_B"].equals(plain["spawners_B"])
    assert varied["spawners_A"].std() > plain["spawners_A"].std()


def test_each_cu_is_judged_by_its_own_kind_of_lower_benchmark(tmp_path):
    folder = mixed(tmp_path, (), {"lower": {"srep": 0.7}}, parameters="point")
    lower = coho.estimate_benchmarks(folder)["benchmarks"].filter("in_use", quantity="lower_benchmark")["estimate"]
    years = trajectories(folder, tmp_path / "out")
    above = years.select("spawners_A", "spawners_B").to_numpy() > lower.to_numpy()
    assert years["share_above"].to_numpy() == approx(above.mean(axis=1))
    assert 0.2 < above[:, 1].mean() < 0.8


def test_parts_with_the_same_data_have_independent_draws(tmp_path):
    twice = pl.concat(simulated_broods([cu]) for cu in "AB")
    table = coho.estimate_benchmarks(mixed(tmp_path, broods=twice))["benchmarks"]
    first, second = table.filter(quantity="sgen", estimator="posterior")["estimate"]
    assert first != second and first == approx(second, rel=0.05)
