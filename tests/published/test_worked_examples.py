"""The worked examples of the WSPMetrics package."""

import polars as pl
from pytest import approx
from support import read, reference, run


def test_every_worked_example_matches_in_status_node_and_confidence(tmp_path):
    data, specs = (reference(f"rapid-status/CU_{name}_WorkedExamples.csv") for name in ("Data", "Specs"))
    run("rapid-status", data, specs, "--out", tmp_path / "out")
    theirs = read(reference("rapid-status/Retrospective_RapidStatus_Results_WorkedExamples.csv"))
    both = theirs.join(read(tmp_path / "out" / "cu_status.csv"), left_on=["CU_ID", "Year"], right_on=["cu", "year"])
    expected = both.select(
        pl.col("RapidStatus").str.to_lowercase().replace("dd", "unknown"),
        pl.col("BinLabel").str.extract(r"(\d+)").cast(int),
        pl.col("ConfidenceRating").str.to_lowercase(),
    )
    assert both.height == 173
    assert both.select("status", "node", "confidence").rows() == expected.rows()
    without_zeros = both.filter(pl.col("CU_ID") != "Case4").drop_nulls("LongTrend")
    assert without_zeros["long_term_trend"].to_list() == approx(without_zeros["LongTrend"].to_list())
    changes = both.drop_nulls("PercChange")
    assert (100 + changes["percent_change"]).to_list() == approx((100 + changes["PercChange"]).to_list(), rel=0.1)
