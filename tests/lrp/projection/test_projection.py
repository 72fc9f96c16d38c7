import numpy as np
import polars as pl
import pytest
from pytest import approx
from support import EXAMPLE, estimates, one, pick, ricker, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.lrp.projection import estimate as projection
from coho_toolkit.lrp.projection import trials
from coho_toolkit.recruitment.correlation import correlate


def habitat(folder, unit=1, **settings):
    benchmark = {"method": "habitat", "log_alpha": {"mean": 1.4, "sd": 0.2}, "sigma": 0.6, "draws": 2000}
    benchmark["srep"] = {name: srep / unit for name, srep in (("A", 9000), ("B", 5000), ("C", 2000))}
    defaults = {"trials": 3000, "exploitation": {"mean": 0.3, "cv_year": 0.2}, "correlation": 0.3, "ages": [3]}
    defaults["parameter_draws"] = 60
    return write_smu(
        folder,
        dict.fromkeys("ABC", (1, 2, 3)),
        generation=3,
        benchmarks={"h": benchmark},
        projection=defaults | settings,
    )


def test_results_do_not_depend_on_threads_tasks_or_chunks(tmp_path, monkeypatch):
    first = coho.projection_lrps(habitat(tmp_path), jobs=1)
    monkeypatch.setattr(projection, "LARGEST_TASK", 777)
    monkeypatch.setattr(trials, "_CHUNK_VALUES", 20_000)
    second = coho.projection_lrps(tmp_path, jobs=3)
    assert all(first[name].equals(second[name]) for name in first.tables)
    assert not first["projection_curve"].equals(coho.projection_lrps(tmp_path, seed=2)["projection_curve"])


def test_the_answer_scales_with_the_unit(tmp_path):
    found = [
        estimates(coho.projection_lrps(habitat(tmp_path, unit, extinction_threshold=0))["lrp"])[:3]
        for unit in (1, 1000)
    ]
    assert np.array(found[0]) / 1000 == approx(found[1])


def test_scenarios_and_grids_share_their_random_numbers(tmp_path):
    scenarios = {"same": {"years": 30}, "rich": {"benchmarks.h.log_alpha.mean": 2.0}}
    results = coho.projection_lrps(
        habitat(tmp_path, scenarios=scenarios, grid={"exploitation": {"mean": [0.1, 0.5]}, "correlation": [0.0, 0.9]})
    )
    curves, lrps = (
        results["projection_curve"],
        dict(pick(results["lrp"], probability=0.9).select("scenario", "estimate").rows()),
    )
    assert len(lrps) == 7
    assert pick(curves, scenario="same").drop("scenario").equals(pick(curves, scenario="default").drop("scenario"))
    assert lrps["correlation=0.9 exploitation.mean=0.1"] < lrps["correlation=0.0 exploitation.mean=0.1"]
    assert lrps["rich"] < lrps["default"]


def test_precision_adds_trials_until_their_own_error_meets_it(tmp_path):
    def lrp(draws, **keys):
        settings = {"precision": 0.01, "probabilities": [0.9], "bin_width": 50, "trials": 500} | keys
        smu = coho.load_smu(habitat(tmp_path, **settings), {"benchmarks.h.draws": draws})
        return one(coho.projection_lrps(smu)["lrp"], probability=0.9)

    row = lrp(100_000)
    assert row["trials"] > 500
    assert (row["upper"] - row["lower"]) / 2 == approx(0.01 * row["estimate"], rel=0.5)
    assert lrp(100_000, trials=row["trials"]) == row
    assert "not met" in lrp(100_000, max_trials=1000)["note"]
    few_draws = lrp(1000)
    assert few_draws["trials"] < 5_000_000  # the trials stop, though the limits stay wide
    assert "more posterior draws" in few_draws["note"]


def test_monte_carlo_limits_match_the_spread_over_seeds(tmp_path):
    smu = coho.load_smu(habitat(tmp_path, probabilities=[0.66], bin_width=50, warm_up=9, parameter_draws=0))
    rows = pl.concat(coho.projection_lrps(smu, seed=seed)["lrp"] for seed in range(30))
    assert (rows["upper"] - rows["lower"]).mean() / 4 == approx(rows["estimate"].std(), rel=0.4)


def test_saved_trajectories_bin_to_the_same_curve_and_limits(tmp_path):
    results = coho.projection_lrps(
        habitat(tmp_path, save_trajectories=True, scenarios={"hard": {"exploitation.mean": 0.5}})
    )
    coho.save_results(results, tmp_path / "out")
    binned = coho.bin_simulations([tmp_path / "out" / "trajectories_h.parquet"])
    assert binned["projection_curve"].equals(results["projection_curve"])
    unsaved = ("trials", "note", "parameter_lower", "parameter_upper")
    assert binned["lrp"].drop(unsaved).equals(results["lrp"].drop(unsaved))


def test_without_noise_spawners_settle_at_the_equilibrium(tmp_path):
    overrides = {"benchmarks.h.sigma": 0, "benchmarks.h.log_alpha.sd": 0, "projection.exploitation.cv_year": 0}
    smu = coho.load_smu(habitat(tmp_path, trials=64, bin_width=1), overrides)
    assert coho.projection_lrps(smu)["projection_curve"]["aggregate"].item() == approx(
        16_000 * (1.4 + np.log(0.7)) / 1.4, abs=1
    )


def test_a_matrix_that_is_not_positive_definite_is_repaired_or_refused(tmp_path):
    assert any("repaired" in warning for warning in coho.projection_lrps(habitat(tmp_path, correlation=-0.9)).warnings)
    with pytest.raises(coho.InputError, match="not positive definite"):
        coho.projection_lrps(habitat(tmp_path, correlation=-0.9, repair_correlation=False))


def test_what_the_data_cannot_give_is_a_reason_and_an_impossible_cv_an_error(tmp_path):
    assert (
        "Give projection.correlation"
        in coho.projection_lrps(habitat(tmp_path, correlation="spawners"))["lrp"]["note"][0]
    )
    with pytest.raises(coho.InputError, match="cannot have a CV"):
        coho.projection_lrps(habitat(tmp_path, exploitation={"mean": 0.5, "cv_year": 1.5}))


def test_residuals_without_a_fit_are_refused_for_that_reason(tmp_path):
    lrps = coho.projection_lrps(habitat(tmp_path, correlation="log_residuals"))["lrp"]
    assert lrps["estimate"].is_null().all()
    assert "need a stock-recruit fit" in lrps["note"][0]


def test_correlations_fall_back_to_pairs_of_years():
    values = np.random.default_rng(1).random((18, 3))
    values[:6, 0] = values[6:12, 1] = values[12:, 2] = np.nan
    assert correlate(values)[0, 1] == approx(np.corrcoef(values[12:, :2].T)[0, 1])


def test_with_one_cu_and_a_fixed_benchmark_the_lrp_is_that_benchmark(tmp_path):
    settings = {"exploitation": {"mean": 0.6}, "lower_benchmark": 2000, "bin_width": 100, "trials": 2000}
    folder = write_smu(tmp_path, None, simulated_broods(["A"]), generation=4, benchmarks=ricker(), projection=settings)
    assert estimates(coho.projection_lrps(folder)["lrp"]) == [2050] * 4


def test_the_example_warns_of_its_horizon_and_compares_correlations(example):
    assert any("depends on the horizon" in warning for warning in example.warnings)
    assert set(pick(example["lrp"], method="projection").select("horizon_start", "horizon_end").rows()) == {(4, 30)}
    pair = one(example["projection_correlation"], benchmark="ricker", first="Lower Thompson", second="North Thompson")
    counts = coho.load_smu(EXAMPLE).spawners.counts
    assert pair["observed"] == approx(np.corrcoef(counts[:, 1], counts[:, 3])[0, 1])
    assert 0 < pair["projected"] < 1
