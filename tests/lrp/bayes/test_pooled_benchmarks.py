"""The pooled benchmarks that logistic_bayes uses are written, shown and flagged."""

from pytest import approx
from support import one, pick

from coho_toolkit.report.language import Language
from coho_toolkit.report.sections import sections


def test_the_example_flags_the_one_cu_that_pooling_turns_red(example):
    """Fraser Canyon has 754 spawners. An independent run of the pooling gave it an Sgen of 814."""
    pooled = pick(example["benchmarks"], benchmark="ricker", estimator="pooled", quantity="lower_benchmark")
    canyon = one(pooled, cu="Fraser Canyon")
    assert (pooled.height, pooled["in_use"].any()) == (5, False)
    assert canyon["estimate"] == approx(814, rel=0.08)
    assert pooled.drop_nulls("note")["cu"].to_list() == ["Fraser Canyon"]
    assert sum("the pooled one" in warning and "Fraser Canyon" in warning for warning in example.warnings) == 1


def test_the_report_shows_them_beside_those_in_use(example):
    section = next(each for each in sections(example, Language()) if each.title == "Reference points")
    table = section.blocks[1]
    assert table.headings[-1] == "Pooled lower benchmark"
    assert all(" to " in row[-1] for row in table.rows)
