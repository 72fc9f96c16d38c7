"""The table of reference points, and the benchmarks behind it."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from coho_toolkit.messages import phrase
from coho_toolkit.report.answer import Footnotes
from coho_toolkit.report.blocks import Block, Cell, Paragraph, Section, Table
from coho_toolkit.report.frames import Row, groups, rows, where, with_unit
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

ESTIMATORS = {
    "mle": phrase("mode"),
    "posterior": phrase("posterior"),
    "posterior_mean": phrase("posterior means"),
    "monte_carlo": phrase("Monte Carlo"),
    "empirical": phrase("percentile"),
    "fixed": phrase("given"),
}


class Totals(NamedTuple):
    """For the SMU as a whole; None unless every unit has the value."""

    upper: float | None
    smsy: float | None
    umsy: float | None  # the lowest of any unit


def in_use(results: Results) -> pl.DataFrame:
    """The rows of benchmarks.csv that status used."""
    return with_unit(results["benchmarks"].filter("in_use"))


def totals(benchmark: pl.DataFrame) -> Totals:
    def complete(quantity: str) -> list[float]:
        found = where(benchmark, quantity=quantity)["estimate"].drop_nulls().to_list()
        return found if len(found) == benchmark["unit"].n_unique() else []

    return Totals(
        sum(complete("upper_benchmark")) or None, sum(complete("smsy")) or None, min(complete("umsy"), default=None)
    )


def _cell(t: Language, by_quantity: dict[str, Row], quantity: str, notes: Footnotes | None = None) -> str:
    if quantity not in by_quantity:
        return ""
    row = by_quantity[quantity]
    is_fish = quantity.endswith("benchmark") or quantity in ("sgen", "smsy", "srep", "smax")
    return t.with_limits(row, fish=is_fish) + (notes.mark(row["note"]) if notes else "")


def reference_points(results: Results, t: Language) -> Iterator[Section]:
    notes = Footnotes(t)
    blocks: list[Block] = []
    headings = [
        t("CU"),
        t("Lower benchmark (limit)"),
        t("Upper benchmark (upper stock reference)"),
        t("Umsy (removal reference)"),
    ]
    for name, benchmark in groups(in_use(results), "benchmark"):
        cells: list[list[Cell]] = []
        for unit, part in groups(benchmark, "unit"):
            found = {row["quantity"]: row for row in rows(part)}
            cells.append(
                [
                    unit,
                    _cell(t, found, "lower_benchmark", notes),
                    _cell(t, found, "upper_benchmark", notes),
                    _cell(t, found, "umsy"),
                ]
            )
        if len(cells) > 1:
            whole = totals(benchmark)
            upper = t("sum: {0}", t.fish(whole.upper)) if whole.upper else ""
            cells.append(
                [
                    t("Whole SMU"),
                    t("LRP: no CU is red"),
                    upper,
                    t("lowest: {0}", t.number(whole.umsy)) if whole.umsy else "",
                ]
            )
        blocks.append(Table(t("Benchmark {0}: spawners, with 95% limits", name), headings, cells))
    if blocks:
        caution = Paragraph(t("The upper stock reference and the removal reference are candidates: managers set them."))
        yield Section(
            t("Reference points"),
            [*blocks, *notes.blocks(), caution],
            in_summary=results.record["command"] == "benchmarks",
        )


def parameters(results: Results, t: Language) -> Iterator[Block]:
    """Every estimator's values, for the benchmarks that come from a curve."""
    quantities = {"sgen": "Sgen", "smsy": t("Smsy"), "srep": "Srep", "log_alpha": "log \N{GREEK SMALL LETTER ALPHA}"}
    quantities |= {"sigma": "\N{GREEK SMALL LETTER SIGMA}", "gamma": "\N{GREEK SMALL LETTER GAMMA}"}
    table = with_unit(results["benchmarks"]).filter(pl.col("quantity").is_in(list(quantities)))
    for name, benchmark in groups(table, "benchmark"):
        notes, cells = Footnotes(t), []
        for (unit, estimator), part in groups(benchmark, "unit", "estimator"):
            found = {row["quantity"]: row for row in rows(part)}
            cells.append(
                [
                    unit,
                    t(ESTIMATORS[estimator]),
                    *(_cell(t, found, each, notes if each == "sgen" else None) for each in quantities),
                ]
            )
        yield Table(
            t("Estimates behind {0}, with 95% limits", name), [t("CU"), t("Estimator"), *quantities.values()], cells
        )
        yield from notes.blocks()
