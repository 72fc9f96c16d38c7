"""`interval` sets the level of the limits, and nothing else."""

import numpy as np
import polars as pl
from pytest import approx
from scipy import stats
from support import EXAMPLE, one, write_smu

import coho_toolkit as coho


def test_limits_of_draws_are_the_quantiles_of_that_level(tmp_path):
    habitat = {"method": "habitat", "log_alpha": {"mean": 1}, "srep": {"A": {"estimate": 1000, "log_sd": 0.5}}}
    results = coho.estimate_benchmarks(write_smu(tmp_path, {"A": [500]}, benchmarks={"h": habitat}, interval=0.8))
    row = one(results["benchmarks"], quantity="srep")
    assert [row["lower"], row["upper"]] == approx(1000 * np.exp(0.5 * stats.norm.ppf([0.1, 0.9])), rel=1e-3)
    assert results.record["interval"] == 0.8


def test_it_narrows_every_lrp_and_changes_no_estimate_status_or_chance(example):
    narrow = coho.assess(coho.load_smu(EXAMPLE, {"interval": 0.8}), engine="embedded")
    assert narrow["smu_status"].equals(example["smu_status"])
    assert narrow["lrp"]["estimate"].equals(example["lrp"]["estimate"])
    width = (pl.col("upper") - pl.col("lower")).alias("width")
    ratios = narrow["lrp"].select("method", ratio=width / example["lrp"].select(width)["width"]).drop_nulls()
    assert ratios.filter(method="logistic")["ratio"].to_list() == approx([1.281552 / 1.959964] * 8)
    assert ratios.filter(method="logistic_bayes")["ratio"].max() < 0.75
    mode = narrow["benchmarks"].filter(estimator="mle")
    assert (mode["upper"] - mode["estimate"]).to_numpy() == approx(1.281552 * mode["se"].to_numpy())
