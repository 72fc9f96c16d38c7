import numpy as np
import polars as pl
import pytest
from pytest import approx
from support import estimates, one, pick, read, run

import coho_toolkit as coho
from coho_toolkit.inputs.foreign import simulations


def records(path, by_bin, each=200, **columns):
    """A file in samSim's layout, with this share of successes in each bin of 100 fish."""
    shares = np.concatenate([np.where(np.arange(each) < round(each * share), 1, 0.8) for share in by_bin])
    table = {
        "year": 30,
        "iteration": np.arange(shares.size) + 1,
        "sAg": np.repeat(100.0 * np.arange(1, len(by_bin) + 1), each),
    }
    frame = pl.DataFrame({**table, "ppnCUsLowerBM": shares, **columns})
    frame.write_parquet(path) if path.suffix == ".parquet" else frame.write_csv(path)
    return path


@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
def test_the_monotone_and_nearest_rules_choose_different_bins(tmp_path, name):
    file = records(tmp_path / name, [0.1, 0.55, 0.35, 0.7, 0.8, 0.5])
    monotone, nearest = (
        coho.bin_simulations([file], bin_width=100, rule=rule)["lrp"] for rule in ("monotone", "nearest")
    )
    assert estimates(monotone) == [350, 350, None, None]
    assert estimates(nearest) == [550, 350, 450, 450]
    assert monotone["note"][2].startswith("Not reached")
    assert "Not reached" in nearest["note"][2]


def test_a_thin_bin_counts_for_less_in_the_monotone_curve(tmp_path):
    """900 records at 0.6 and then 100 at 0.2 pool to 0.56, which reaches one half; their plain mean does not."""
    thick, thin = read(records(tmp_path / "a.csv", [0.6], each=900)), read(records(tmp_path / "a.csv", [0.2], each=100))
    pl.concat([thick, thin.with_columns(pl.col("sAg") + 100, pl.col("iteration") + 900)]).write_csv(tmp_path / "a.csv")
    results = coho.bin_simulations([tmp_path / "a.csv"], bin_width=100)
    assert results["projection_curve"]["monotone"].to_list() == approx([0.56, 0.56])
    assert one(results["lrp"], probability=0.5)["estimate"] == 50


def test_an_lrp_in_the_last_bin_has_limits(tmp_path):
    row = one(coho.bin_simulations([records(tmp_path / "a.csv", [0, 0, 1])], bin_width=100)["lrp"], probability=0.5)
    assert (row["lower"], row["estimate"], row["upper"]) == (250, 250, 250)


def test_a_year_with_no_fish_is_accepted_and_falls_in_no_bin(tmp_path):
    file = records(tmp_path / "a.csv", [0, 1])
    read(file).with_columns(pl.col("sAg") - 100).write_csv(file)
    curve = coho.bin_simulations([file], bin_width=100)["projection_curve"]
    assert curve.select("aggregate", "records", "successes").rows() == [(50, 200, 200)]


def test_weights_average_models_whatever_their_sizes(tmp_path):
    files = [records(tmp_path / "a.csv", [0.2], each=1000), records(tmp_path / "b.csv", [0.8])]
    assert coho.bin_simulations(files)["projection_curve"]["probability"].item() == approx(0.3)
    assert coho.bin_simulations(files, weights=[1, 3])["projection_curve"]["probability"].item() == approx(0.65)
    assert "one positive weight for each" in run("lrp", "bin", *files, "--weight", 1, status=2).stderr


def test_stacked_rates_get_a_curve_each_and_a_lower_share_counts_more(tmp_path):
    stacked = pl.concat(
        read(records(tmp_path / "a.csv", shares, expRate=rate)) for rate, shares in ((0.1, [0.6, 1]), (0.3, [0, 1]))
    )
    stacked.write_csv(tmp_path / "a.csv")
    table = coho.bin_simulations([tmp_path / "a.csv"], bin_width=100)["lrp"]
    assert pick(table, probability=0.5).select("scenario", "estimate").rows() == [
        ("expRate=0.1", 50),
        ("expRate=0.3", 150),
    ]
    lenient = coho.bin_simulations([tmp_path / "a.csv"], bin_width=100, required_share=0.8)["lrp"]
    assert set(estimates(lenient)) == {50}


def test_limits_respect_that_a_trials_years_depend_on_each_other(tmp_path):
    """Repeating every record in 25 more years adds no information, so the limits must not shrink."""
    generator = np.random.default_rng(1)
    aggregate = generator.uniform(0, 10_000, 5000)
    once = pl.DataFrame(
        {
            "year": 1,
            "trial": np.arange(5000),
            "aggregate": aggregate,
            "share_above": 1.0 * (generator.uniform(0, 10_000, 5000) < aggregate),
        }
    )
    rows = []
    for years in (1, 25):
        pl.concat(once.with_columns(year=year) for year in range(years)).write_parquet(tmp_path / "a.parquet")
        rows.append(one(coho.bin_simulations([tmp_path / "a.parquet"], min_records=10 * years)["lrp"], probability=0.5))
    assert rows[0]["upper"] - rows[0]["lower"] > 200
    assert (rows[1]["lower"], rows[1]["upper"]) == approx((rows[0]["lower"], rows[0]["upper"]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,sAg\n1,2\n", "no column iteration"),
        ("year,iteration,sAg,ppnCUsLowerBM\n1,1,many,1\n", "not readable"),
        ("year,iteration,sAg,ppnCUsLowerBM\n1,1,5,100\n", "not between 0 and 1"),
        ("year,iteration,sAg,ppnCUsLowerBM\n1,1,NA,1\n", "an empty cell"),
        ("year,iteration,sAg,ppnCUsLowerBM\n1,1,-5,1\n", "negative spawners"),
        ("year,iteration,sAg,ppnCUsLowerBM\n1,1,5,NA\n", "no projected year"),
    ],
)
def test_faulty_output_is_refused(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(simulations, "_STREAM_FROM", 0)
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    assert message in run("lrp", "bin", tmp_path / "a.csv", "--out", tmp_path / "out", status=2).stderr


def test_a_streamed_file_and_one_saved_by_hand_give_the_same_curve(tmp_path, monkeypatch):
    plain = records(tmp_path / "a.csv", [0.2, 0.7], expRate=0.125)
    (tmp_path / "b.csv").write_bytes(
        ("My run\r" + read(plain).write_csv(separator=";", decimal_comma=True)).encode("utf-16")
    )
    monkeypatch.setattr(simulations, "_STREAM_FROM", 0)
    streamed, by_hand = (
        coho.bin_simulations([file], bin_width=100)["projection_curve"] for file in (plain, tmp_path / "b.csv")
    )
    assert streamed["probability"].to_list() == [0.2, 0.7]
    assert streamed.drop("benchmark").equals(by_hand.drop("benchmark"))
