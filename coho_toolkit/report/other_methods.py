"""The latest status by every method, as a check on the answer."""

from collections.abc import Iterator

import polars as pl

from coho_toolkit.report.blocks import Block, Cell, Paragraph, Section, Table
from coho_toolkit.report.cells import Footnotes, badge, chance, horizon, lrp_text
from coho_toolkit.report.frames import Row, distinct, first_row, groups, method_label, rows, where, with_unit
from coho_toolkit.report.language import Language
from coho_toolkit.report.status import figures_of_every_method
from coho_toolkit.results.answer import answer_of
from coho_toolkit.results.basis import Basis
from coho_toolkit.results.record import Results


def other_methods(results: Results, t: Language) -> Iterator[Section]:
    if not results["smu_status"].height:
        if results["cu_status"].height:
            blocks = [_latest_of_each_cu(results, t), *figures_of_every_method(results, t)]
            yield Section(t("Status"), blocks, in_summary=True)
        return
    answer = answer_of(results)
    year = answer["year"] if answer else results["smu_status"]["year"].max()
    latest, notes = where(results["smu_status"], year=year), Footnotes(t)
    blocks = [] if answer else [_headline(t, results.record["name"], year, latest)]
    mean = where(results["aggregate"], year=year)["generational_mean"][0]
    if mean is not None:
        blocks.append(Paragraph(t("Generational mean of all spawners: {0}.", t.fish(mean))))
    limits = t("LRP ({0} limits), or cause", t.level(results.interval))
    headings = [t("Benchmark"), t("Method"), t("Status"), t("Chance of below"), limits]
    cells = [_row(results, t, row, notes) for row in rows(latest)]
    blocks += [Table(t("Status in {0} by each method", year), headings, cells), *notes.blocks()]
    if latest["p_below"].is_between(0.01, 0.99).any():
        caution = t(
            "Status uses the best estimates. The chance also allows for their uncertainty, so the two can point different ways."
        )
        blocks.append(Paragraph(caution))
    yield Section(t("Status by each method"), blocks, in_summary=True)
    yield Section(t("Each method over time"), [*figures_of_every_method(results, t), *_each_cu(results, year, t)])


def _headline(t: Language, name: str, year: object, latest: pl.DataFrame) -> Block:
    """For a command that estimates aggregate LRPs alone, and so declares no status."""
    known = set(distinct(latest, "status")) - {"unknown"}
    if not known:
        return Paragraph(
            t("{0} in {1}: the data cannot say whether it is above or below its LRP.", name, year), "unknown"
        )
    if len(known) > 1:
        return Paragraph(t("{0} in {1}: below its LRP by some methods, and above by others.", name, year), "amber")
    status = known.pop()
    colour = "amber" if status == "above" and latest["p_below"].ge(0.33).any() else status
    return Paragraph(t("{0} in {1}: {2} every LRP that could be estimated.", name, year, t(status)), colour)


def _row(results: Results, t: Language, row: Row, notes: Footnotes) -> list[Cell]:
    basis, label = Basis.of(row), method_label(t, row["method"], row["probability"])
    lrp = basis.lrp(results["lrp"]) or first_row(results["lrp"], **basis._asdict())
    if lrp is None:
        why = t("No CU is red.") + notes.mark(row["note"]) if row["status"] == "above" else t.note(row["note"])
        return [row["benchmark"] or "", label, badge(t, row["status"]), chance(t, row, notes), why]
    if basis.method == "projection" and lrp["parameter_lower"] is None:  # older folders hold Monte Carlo chances
        row = {**row, "p_below": None}
    label = ", ".join(filter(None, [label, t.unbroken(horizon(t, lrp))]))
    marks = notes.mark(lrp["note"]) + (notes.mark(row["note"]) if row["note"] != lrp["note"] else "")
    return [row["benchmark"] or "", label, badge(t, row["status"]), chance(t, row, notes), lrp_text(t, lrp) + marks]


def _each_cu(results: Results, year: object, t: Language) -> Iterator[Block]:
    notes, latest = Footnotes(t), where(with_unit(results["cu_status"]), year=year)
    headings = [t("CU"), t("Status"), t("Chance of red"), t("Confidence"), t("Why")]
    for (benchmark, method), part in groups(latest, "benchmark", "method"):
        cells: list[list[Cell]] = [
            [
                row["unit"],
                badge(t, row["status"]),
                chance(t, row, notes),
                t(row["confidence"] or ""),
                t.note(row["note"]),
            ]
            for row in rows(part)
        ]
        label = ", ".join(filter(None, [method_label(t, method), benchmark]))
        yield Table(t("{0}: each CU in {1}", label, year), headings, cells)
    yield from notes.blocks()


def _latest_of_each_cu(results: Results, t: Language) -> Block:
    """For CUs that make up no SMU."""
    latest = pl.concat(part.tail(1) for _, part in groups(with_unit(results["cu_status"]), "unit"))
    cells: list[list[Cell]] = [
        [row["unit"], str(row["year"]), badge(t, row["status"]), t(row["confidence"] or ""), t.note(row["note"])]
        for row in rows(latest)
    ]
    return Table(
        t("Status in each CU's latest year"), [t("CU"), t("Year"), t("Status"), t("Confidence"), t("Why")], cells
    )
