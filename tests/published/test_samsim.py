"""A real run of samSim: its output, and its inputs run by our operating model."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from support import estimates, read, reference, run

import coho_toolkit as coho


def binned(**options):
    return coho.bin_simulations([reference("samsim/run/projLRPDat_Ricker.csv")], after_year=22, **options)


def test_binning_samsims_output_gives_the_exact_counts_and_lrps():
    everything = binned(min_records=1)["projection_curve"]
    assert (everything["records"].sum(), everything["successes"].sum(), everything["records"].max()) == (
        10_800,
        4895,
        92,
    )
    assert estimates(binned()["lrp"]) == [None] * 4
    assert binned(bin_width=2000)["projection_curve"].height == 24
    assert estimates(binned(bin_width=2000, rule="nearest")["lrp"])[:3] == [21_000, 25_000, 49_000]
    assert estimates(binned(bin_width=2000)["lrp"])[:3] == [23_000, 29_000, 43_000]
    assert "53,900, 57,300" in binned(min_records=10, rule="nearest")["lrp"]["note"][2]


def test_its_inputs_give_its_output_within_monte_carlo_error(tmp_path):
    run(
        "lrp",
        "projection",
        reference("samsim/run"),
        "--set",
        "projection.save_trajectories=true",
        "--out",
        tmp_path / "out",
    )
    ours = pl.read_parquet(tmp_path / "out" / "trajectories_Ricker.parquet")
    theirs = read(reference("samsim/run/projLRPDat_Ricker.csv")).filter(pl.col("year") > 22)
    theirs = theirs.select(trial="iteration", year=pl.col("year") - 19, aggregate="sAg", share_above="ppnCUsLowerBM")
    log = pl.col("aggregate").log()
    statistics = {
        "mean": log.mean(),
        "sd": log.std(),
        "first": log.first(),
        "last": log.last(),
        "success": (pl.col("share_above") == 1).mean(),
    }
    ours, theirs = (each.sort("year").group_by("trial").agg(**statistics) for each in (ours, theirs))
    for name in statistics:
        assert ours[name].mean() == approx(theirs[name].mean(), abs=3 * theirs[name].std() / np.sqrt(400)), name
    limits = binned(bin_width=1000, min_records=50)["lrp"].select("lower", "upper").rows()
    for estimate, (lower, upper) in zip(estimates(read(tmp_path / "out" / "lrp.csv"))[:2], limits, strict=False):
        assert lower - 500 <= estimate <= upper + 500  # their limits are around the middle of a bin


def edited(tmp_path, source, **changes):
    for file in reference(source).glob("*.csv"):
        if file.stem in ("CUPars", "SimPars"):
            read(file).with_columns(
                **{key: pl.lit(value) for key, value in changes.get(file.stem, {}).items()}
            ).write_csv(tmp_path / file.name)
        elif file.stem in ("corrMat", "recDatTrim", "Ricker_mcmc"):
            (tmp_path / file.name).write_bytes(file.read_bytes())
    return tmp_path


@pytest.mark.parametrize(
    ("file", "column", "value"),
    [
        ("SimPars", "harvContRule", "TAM"),
        ("SimPars", "usER", 0.1),
        ("SimPars", "prodRegime", "low"),
        ("SimPars", "novel", 1),
        ("CUPars", "model", "larkin"),
    ],
)
def test_what_is_not_implemented_is_refused_by_name(tmp_path, file, column, value):
    errors = run("lrp", "projection", edited(tmp_path, "samsim/run", **{file: {column: value}}), status=2).stderr
    assert f'column "{column}"' in errors
    assert "not implemented" in errors


def test_inputs_without_history_or_draws_warm_up(tmp_path):
    results = coho.samsim_lrps(edited(tmp_path, "wcvi-chinook"), {"projection.trials": 2000})
    used = results.record["estimated_settings"]["projection"]["Base_baseER"]["Base"]
    assert (used["warm_up"], used["discard"], used["ages"], used["draws"]) == (40, 0, [2, 3, 4, 5], 1)
    assert results["lrp"]["estimate"][0] > 0
