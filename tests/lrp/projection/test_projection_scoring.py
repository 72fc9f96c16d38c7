"""From a projection's trajectories to its curve and LRPs, worked out again here."""

import numpy as np
import polars as pl
import pytest
from projecting import BETA, LOG_ALPHA, SREP, correlation, draws_of, project, write_projection
from pytest import approx
from support import estimates, one, pick, ricker_sgen, shows

import coho_toolkit as coho

NOISY = {"trials": 400, "years": 10, "exploitation": {"mean": 0.5, "cv_year": 0.2}}
THREE_CUS = draws_of("ABC", sigma=0.5)


def lrps(folder, draws=THREE_CUS, **keys):
    return coho.projection_lrps(write_projection(folder, draws, **NOISY | keys))


@shows("lower_benchmark")
@pytest.mark.parametrize(
    ("choice", "shared"), [(None, None), ("point", ricker_sgen(1.0, BETA)), (150, 150), ({"A": 400}, 400)]
)
def test_spawners_are_judged_against_each_trials_own_benchmark_or_a_shared_one(tmp_path, choice, shared):
    log_alpha = [0.6, 1.0, 1.8]
    start = {"warm_up": 1, "initial_spawners": 20, "years": 12}
    projected = project(tmp_path, draws_of(log_alpha=log_alpha), lower_benchmark=choice, **start)
    spawners = projected.spawners()
    own = [ricker_sgen(each, BETA) for each in np.log(spawners[:, 0] / 20) + 20 * BETA]
    expected = shared or np.array(own)[:, None]
    assert (projected.values("share_above") == (spawners > expected)).all()


def trailing_means(values, years):
    """Geometric means along (trial, year), of fewer years at the start."""
    logs = np.log(values)
    return np.exp([logs[:, max(0, end - years) : end].mean(axis=1) for end in range(1, logs.shape[1] + 1)]).T


@shows("generational_means")
@pytest.mark.parametrize(("means", "window"), [(None, 1), (True, 3)])
def test_both_the_cus_and_the_aggregate_are_judged_on_generational_means_if_asked(tmp_path, means, window):
    projected = project(tmp_path, THREE_CUS, generation=3, generational_means=means, **NOISY)
    spawners = [projected.spawners(cu) for cu in "ABC"]
    above = [trailing_means(each, window) > ricker_sgen(LOG_ALPHA, BETA) for each in spawners]
    assert np.allclose(projected.values("aggregate"), trailing_means(sum(spawners), window))
    assert np.allclose(projected.values("share_above"), np.mean(above, axis=0))


def binned(projected, needed, width, min_records):
    """The middle, records and successes of each bin that has enough records."""
    above = sum(projected.spawners(cu) > ricker_sgen(LOG_ALPHA, BETA) for cu in "ABC")
    total = sum(projected.spawners(cu) for cu in "ABC")
    years = pl.DataFrame({"aggregate": (np.ceil(total.ravel() / width) - 0.5) * width, "met": above.ravel() >= needed})
    bins = years.group_by("aggregate").agg(records=pl.len(), successes=pl.col("met").sum())
    return bins.filter(pl.col("records") >= min_records).sort("aggregate")


@shows("required_share", "bin_width", "min_records")
@pytest.mark.parametrize(("share", "needed"), [(None, 3), (0.7, 3), (2 / 3, 2), (0.4, 2), (0.1, 1)])
def test_the_curve_counts_the_years_with_enough_cus_above(tmp_path, share, needed):
    projected = project(tmp_path, THREE_CUS, required_share=share, bin_width=130, min_records=25, **NOISY)
    curve = projected.results["projection_curve"].select("aggregate", "records", "successes")
    assert curve.rows() == binned(projected, needed, 130, 25).rows()


@pytest.mark.parametrize(("srep", "width"), [(9_900, 20), (10_100, 200), (99_000, 200), (101_000, 2000)])
def test_the_default_bin_width_follows_the_summed_srep(tmp_path, srep, width):
    results = lrps(tmp_path, draws_of("AB", sigma=0.5, beta=2 * LOG_ALPHA / srep), min_records=1)
    assert results["projection_curve"]["aggregate"].diff().min() == width


def isotonic(successes, records):
    """The weighted isotonic fit, by its max-min formula."""

    def share(first, last):
        return successes[first : last + 1].sum() / records[first : last + 1].sum()

    bins = range(len(records))
    return np.array([max(min(share(first, last) for last in bins[at:]) for first in bins[: at + 1]) for at in bins])


@shows("rule", "probabilities")
def test_each_rule_reads_its_bin_off_the_curve(tmp_path):
    levels = [0.31, 0.62, 0.83]
    keys = {"probabilities": levels, "bin_width": 50, "min_records": 10, "scenarios": {"paper": {"rule": "nearest"}}}
    projected = project(tmp_path, THREE_CUS, **keys, **NOISY)
    middle, records, successes = binned(projected, 3, 50, 10).to_numpy().T
    fit = isotonic(successes, records)
    first_to_reach = [middle[fit >= p][0] for p in levels]
    nearest = [middle[np.abs(successes / records - p).argmin()] for p in levels]
    assert first_to_reach != nearest
    assert pick(projected.results["projection_curve"], scenario="default")["monotone"].to_list() == approx(fit)
    assert estimates(projected.results["lrp"], scenario="default") == first_to_reach
    assert estimates(projected.results["lrp"], scenario="paper") == nearest


@shows("precision", "max_trials")
def test_trials_double_until_the_precision_or_the_most_trials_is_reached(tmp_path):
    def lrp(**keys):
        return one(lrps(tmp_path, probabilities=[0.7], bin_width=20, min_records=10, **keys)["lrp"], probability=0.7)

    def half_width(row):
        return (row["upper"] - row["lower"]) / 2 / row["estimate"]

    precise = lrp(precision=0.015)
    assert precise["trials"] in [400 * 2**doublings for doublings in range(1, 8)]
    assert half_width(precise) <= 0.015 < half_width(lrp(trials=precise["trials"] // 2))
    stopped = lrp(precision=0.002, max_trials=1000)
    assert stopped["trials"] == 1000
    assert "precision was not met" in stopped["note"]


@pytest.mark.parametrize(("benchmark", "early", "steady"), [(1100, 1175, True), (600, 735, False)])
def test_early_and_late_lrps_that_differ_by_over_5_percent_are_flagged(tmp_path, benchmark, early, steady):
    """Every trial has 300, 738, 1,171 and 1,205 spawners in the early years, and about 1,200 in the late ones."""
    keys = {"warm_up": 1, "initial_spawners": 100, "bin_width": 10, "min_records": 10}
    checks = project(tmp_path, lower_benchmark=benchmark, **keys).results["diagnostics"]
    row = one(checks, name="late_to_early_ratio")
    assert (row["value"], row["passed"]) == (approx(1195 / early), steady)


@shows("averages")
def test_an_average_weights_the_years_of_its_benchmarks(tmp_path):
    """Both models hold 1,200 spawners in all, but in one of them a CU is below its benchmark."""
    uneven = pl.concat([draws_of("A", beta=LOG_ALPHA / 1100), draws_of("B", beta=LOG_ALPHA / 100)])
    uneven.write_csv(tmp_path / "uneven.csv")
    keys = {"lower_benchmark": 300, "bin_width": 500, "averages": {"both": {"even": 3, "uneven": 1}}}
    sources = {"even": {"file": "draws.csv"}, "uneven": {"file": "uneven.csv"}}
    write_projection(tmp_path, draws_of("AB", beta=LOG_ALPHA / 600), sources=sources, **keys)
    curves = coho.projection_lrps(tmp_path)["projection_curve"]
    assert dict(curves.select("benchmark", "probability").rows()) == approx({"even": 1, "uneven": 0, "both": 0.75})


@shows("scenarios", "grid")
def test_each_scenario_and_grid_cell_settles_at_its_own_equilibrium(tmp_path):
    grid = {"exploitation": {"mean": [0.1, 0.3]}, "recruit_cap": [500, 5000]}
    projected = project(tmp_path, years=30, scenarios={"hard": {"exploitation.mean": 0.4}}, grid=grid)
    expected = {"default": SREP, "hard": SREP + np.log(0.6) / BETA}
    for rate in (0.1, 0.3):
        expected[f"recruit_cap=500 exploitation.mean={rate}"] = 500 * (1 - rate)
        expected[f"recruit_cap=5000 exploitation.mean={rate}"] = SREP + np.log(1 - rate) / BETA
    last = pick(projected.trajectories, trial=1, year=30)
    assert dict(last.select("scenario", "aggregate").rows()) == approx(expected)


@shows("save_trajectories")
@pytest.mark.parametrize(("save", "files"), [(None, []), (True, ["trajectories_own.parquet"])])
def test_trajectories_are_saved_only_if_asked(tmp_path, save, files):
    coho.save_results(lrps(tmp_path, save_trajectories=save), tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").glob("*.parquet")] == files


def test_the_projected_correlation_is_that_of_spawners_within_a_trial(tmp_path):
    projected = project(tmp_path, draws_of("AB", sigma=0.5), correlation=0.6, **NOISY)
    within = [correlation(*trial) for trial in zip(projected.spawners("A"), projected.spawners("B"), strict=True)]
    assert projected.results["projection_correlation"]["projected"].item() == approx(np.mean(within), abs=0.01)
