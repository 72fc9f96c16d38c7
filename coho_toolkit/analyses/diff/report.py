"""What changed since the previous results, and why."""

from collections.abc import Iterator

import polars as pl

from coho_toolkit.messages import phrase
from coho_toolkit.report.blocks import Block, Paragraph, Section, Table
from coho_toolkit.report.cells import badge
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
    method = row["method"]
    label = method_label(t, method, row["probability"]) if method in METHODS else t(ESTIMATORS[method])
    return label if row["scenario"] in (None, "default") else f"{label}, {row['scenario']}"


def _signed(t: Language, value: float | None) -> str:
    return "" if value is None else ("+" if value > 0 else "") + t.fish(value)


def _exact(t: Language, value: float | None) -> str:
    return t("missing") if value is None else t.digits(f"{value:,.10g}")


def sections(results: Results, t: Language) -> Iterator[Section]:
    if "diff" not in results.tables:
        return
    table = with_unit(results["diff"])
    blocks = [_statuses(where(table, section="status"), t), *_numbers(table, t), *_causes(table, t)]
    yield Section(t("What changed"), blocks, in_summary=True)


def _statuses(changes: pl.DataFrame, t: Language) -> Block:
    if not changes.height:
        return Paragraph(t("No status changed."))
    cells = []
    for row in rows(changes):
        whose = [row["unit"] or t("Whole SMU"), row["benchmark"] or "", _method(t, row), str(row["year"])]
        cells.append([*whose, badge(t, row["old_text"]), badge(t, row["new_text"]), t.note(row["note"])])
    headings = [t("CU"), t("Benchmark"), t("Method"), t("Year"), t("Was"), t("Now"), t("Why")]
    return Table(t("Changes of status"), headings, cells)


def _numbers(table: pl.DataFrame, t: Language) -> list[Block]:
    titles = {
        "benchmark": t("Changes of benchmarks, and the part of each that a cause explains"),
        "lrp": t("Changes of LRPs, and the part of each that a cause explains"),
    }
    headings = [t("Benchmark"), t("CU"), t("Quantity"), t("Method"), t("Was"), t("Now"), t("Change")]
    headings += [t(title) for title in _CAUSES.values()]
    blocks: list[Block] = []
    for section, title in titles.items():
        if cells := [_number_cells(row, t) for row in rows(where(table, section=section))]:
            blocks.append(Table(title, headings, cells))
    return blocks or [Paragraph(t("No benchmark or LRP changed."))]


def _number_cells(row: Row, t: Language) -> list[str]:
    whose = [row["benchmark"], row["unit"], t(_QUANTITIES[row["quantity"]]), _method(t, row)]
    change = t.note(row["note"]) or t.digits(f"{row['relative_change'] or 0:+.1%}")
    parts = [_signed(t, row[f"from_{cause}"]) for cause in _CAUSES]
    return [*whose, t.fish(row["old"]), t.fish(row["new"]), change, *parts]


def _causes(table: pl.DataFrame, t: Language) -> Iterator[Block]:
    headings = [t("Item"), t("CU"), t("Year"), t("Was"), t("Now")]
    for cause, title in _CAUSES.items():
        if cells := [_cause_cells(row, t) for row in rows(where(table, section=cause))]:
            yield Table(t("Cause: {0}", t(title).lower()), headings, cells)


def _cause_cells(row: Row, t: Language) -> list[str]:
    if row["section"] == "revised_values":
        return [row["quantity"], row["unit"], str(row["year"]), _exact(t, row["old"]), _exact(t, row["new"])]
    return [row["quantity"], "", "", row["old_text"] or "", row["new_text"] or ""]
