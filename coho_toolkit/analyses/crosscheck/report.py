"""The outcome of a cross-check."""

from collections.abc import Iterator

import polars as pl

from coho_toolkit.report.blocks import Block, Bullets, Paragraph, Section, Table
from coho_toolkit.report.frames import distinct, groups, rows, where
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

LEADS = False  # its sections come after those of the main job


def sections(results: Results, t: Language) -> Iterator[Section]:
    table = results["crosscheck"]
    if not table.height:
        return
    failed, compared = where(table, passed=False), table["passed"].count()
    blocks: list[Block] = [
        Paragraph(t("The cross-check disagrees in {0} of {1} comparisons.", failed.height, compared), "below")
        if failed.height
        else Paragraph(
            t("The cross-check agrees in all {0} comparisons.", compared), "above" if compared else "unknown"
        )
    ]
    if failed.height:
        cells = [
            [
                *(
                    row["benchmark"],
                    row["quantity"],
                    row["cu"] or "",
                    str(row["year"] or ""),
                    t.number(row["probability"]) if row["probability"] else "",
                ),
                *(t.number(row[key], 6) for key in ("ours", "reference")),
                t.note(row["note"]),
            ]
            for row in rows(failed)
        ]
        headings = [t("Benchmark"), t("Quantity"), t("CU"), t("Year"), "p", t("Ours"), t("Reference"), t("Notes")]
        blocks.append(Table(t("Disagreements"), headings, cells))
    quantity = pl.col("quantity")
    kind = (
        pl.when(quantity.str.starts_with("projection"))
        .then(pl.lit(t("projections")))
        .when(quantity.str.starts_with("outlook"))
        .then(pl.lit(t("outlooks")))
        .when(quantity.str.contains("_se$|^lrp_"))
        .then(pl.lit(t("errors and limits")))
    )
    kinds = table.drop_nulls("passed").with_columns(kind=kind.otherwise(pl.lit(t("estimates and diagnostics"))))
    summary = [
        [*key, str(part.height), t.number(max(part["relative_difference"].drop_nulls().abs(), default=None), 2)]
        for key, part in groups(kinds, "benchmark", "kind")
    ]
    blocks.append(
        Table(
            t("What was compared"),
            [t("Benchmark"), t("Quantity"), t("Comparisons"), t("Largest relative difference")],
            summary,
        )
    )
    if skipped := distinct(where(table, passed=None), "note"):
        blocks.append(Bullets(t("Notes"), [t.note(note) for note in skipped]))
    yield Section(t("Cross-check"), blocks, in_summary=True)
