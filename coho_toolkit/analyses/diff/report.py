"""What changed since the previous results, and why."""

from collections.abc import Iterator

import polars as pl

from coho_toolkit.messages import phrase
from coho_toolkit.report.answer import badge
from coho_toolkit.report.blocks import Block, Paragraph, Section, Table
from coho_toolkit.report.frames import METHODS, Row, method_label, rows, where, with_unit
from coho_toolkit.report.language import Language
from coho_toolkit.report.reference_points import ESTIMATORS
from coho_toolkit.results.record import Results

LEADS = True  # its sections come before those of the main job

_CAUSES = {
    "new_years": phrase("New years"),
    "revised_values": phrase("Revised values"),
    "settings": phrase("Changed settings"),
    "version": phrase("New version"),
}
_QUANTITIES = {
    "lower_benchmark": phrase("Lower benchmark"),
    "upper_benchmark": phrase("Upper benchmark"),
    "lrp": phrase("LRP"),
}


def _method(t: Language, row: Row) -> str:
    label = (
        method_label(t, row["method"], row["probability"]) if row["method"] in METHODS else t(ESTIMATORS[row["method"]])
    )
    return label if row["scenario"] in (None, "default") else f"{label}, {row['scenario']}"


def _signed(t: Language, value: float | None) -> str:
    return "" if value is None else ("+" if value > 0 else "") + t.fish(value)


def _exact(t: Language, value: float | None) -> str:
    return t("missing") if value is None else t.digits(f"{value:,.10g}")


def sections(results: Results, t: Language) -> Iterator[Section]:
    if "diff" not in results.tables:
        return
    table = with_unit(results["diff"])
    statuses = [
        [
            row["unit"] or t("Whole SMU"),
            row["benchmark"] or "",
            _method(t, row),
            str(row["year"]),
            badge(t, row["old_text"]),
            badge(t, row["new_text"]),
            t.note(row["note"]),
        ]
        for row in rows(where(table, section="status"))
    ]
    headings = [t("CU"), t("Benchmark"), t("Method"), t("Year"), t("Was"), t("Now"), t("Why")]
    blocks: list[Block] = [
        Table(t("Changes of status"), headings, statuses) if statuses else Paragraph(t("No status changed."))
    ]
    for section, title in (
        ("benchmark", t("Changes of benchmarks, and the part of each that a cause explains")),
        ("lrp", t("Changes of LRPs, and the part of each that a cause explains")),
    ):
        cells = [
            [
                *(
                    row["benchmark"],
                    row["unit"],
                    t(_QUANTITIES[row["quantity"]]),
                    _method(t, row),
                    t.fish(row["old"]),
                    t.fish(row["new"]),
                ),
                t.note(row["note"]) or t.digits(f"{row['relative_change'] or 0:+.1%}"),
                *(_signed(t, row[f"from_{cause}"]) for cause in _CAUSES),
            ]
            for row in rows(where(table, section=section))
        ]
        headings = [
            t("Benchmark"),
            t("CU"),
            t("Quantity"),
            t("Method"),
            t("Was"),
            t("Now"),
            t("Change"),
            *map(t, _CAUSES.values()),
        ]
        blocks += [Table(title, headings, cells)] if cells else []
    if not table.filter(pl.col("section").is_in(["benchmark", "lrp"])).height:
        blocks.append(Paragraph(t("No benchmark or LRP changed.")))
    yield Section(t("What changed"), [*blocks, *_causes(table, t)], in_summary=True)


def _causes(table: pl.DataFrame, t: Language) -> Iterator[Block]:
    for cause, title in _CAUSES.items():
        cells = [
            [row["quantity"], row["unit"], str(row["year"]), _exact(t, row["old"]), _exact(t, row["new"])]
            if cause == "revised_values"
            else [row["quantity"], "", "", row["old_text"] or "", row["new_text"] or ""]
            for row in rows(where(table, section=cause))
        ]
        if cells:
            yield Table(t("Cause: {0}", t(title).lower()), [t("Item"), t("CU"), t("Year"), t("Was"), t("Now")], cells)
