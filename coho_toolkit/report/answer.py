"""The answer: where the SMU stands in its latest year by each method, and what qualifies that."""

from collections.abc import Iterator

import polars as pl

from coho_toolkit.messages import phrase
from coho_toolkit.report import old_notes
from coho_toolkit.report.blocks import Badge, Block, Bullets, Cell, Paragraph, Section, Table
from coho_toolkit.report.frames import Row, distinct, groups, method_label, rows, where, with_unit
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results
from coho_toolkit.verdicts import likelihood

_BY_CU_STATUS = ("benchmark", "rapid")

# The values of the columns `status` and `confidence`, which are shown through `t`.
_STORED_WORDS = (
    *(phrase("above"), phrase("below"), phrase("unknown")),
    *(phrase("red"), phrase("amber"), phrase("green")),
    *(phrase("high"), phrase("moderate"), phrase("low")),
)


class Footnotes:
    """Numbers each distinct note, so that a long one is not repeated on every row that it qualifies."""

    def __init__(self, t: Language) -> None:
        self.t = t
        self.numbers: dict[str, int] = {}

    def mark(self, note: str | None) -> str:
        return f" [{self.numbers.setdefault(note, len(self.numbers) + 1)}]" if note else ""

    def blocks(self) -> list[Block]:
        items = [f"[{number}] {self.t.note(note)}" for note, number in self.numbers.items()]
        return [Bullets(self.t("Notes"), items)] if items else []


def badge(t: Language, status: str) -> Badge:
    return Badge(status, t(status))


def chance(t: Language, row: Row, notes: Footnotes) -> str:
    mark = notes.mark(row["chance_note"])
    if row["p_below"] is None:
        return mark and t("none") + mark
    return f"{t.chance(row['p_below'])}, {t(likelihood(row['p_below']))}{mark}"


def lrp_text(t: Language, lrp: Row) -> str:
    if lrp["estimate"] is None:
        return t("not reached") if _is_not_reached(t, lrp["note"] or "") else t("no estimate")
    return t.with_limits(lrp)


def _is_not_reached(t: Language, note: str) -> bool:
    message = t.message(note)
    return message.says("binning.not_reached") if message else old_notes.is_not_reached(note)


def horizon(t: Language, lrp: Row) -> str:
    return "" if lrp["horizon_start"] is None else t("years {0}-{1}", lrp["horizon_start"], lrp["horizon_end"])


def answer(results: Results, t: Language) -> Iterator[Section]:
    statuses = results["smu_status"]
    if statuses.height:
        year = statuses["year"].max()
        latest, notes = where(statuses, year=year), Footnotes(t)
        blocks: list[Block] = [_headline(t, results.record["name"], year, latest)]
        mean = where(results["aggregate"], year=year)["generational_mean"][0]
        if mean is not None:
            blocks.append(Paragraph(t("Generational mean of all spawners: {0}.", t.fish(mean))))
        headings = [t("Benchmark"), t("Method"), t("Status"), t("Chance of below"), t("LRP (95% limits)")]
        table = Table(
            t("Status in {0} by each method", year), headings, [_row(results, t, row, notes) for row in rows(latest)]
        )
        blocks += [table, *notes.blocks()]
        if latest["p_below"].is_between(0.01, 0.99).any():
            blocks.append(
                Paragraph(
                    t(
                        "Status uses the best estimates. The chance also allows for their uncertainty, so the two can point different ways."
                    )
                )
            )
        yield Section(t("Answer"), blocks, in_summary=True)
    elif results["cu_status"].height:
        latest = pl.concat(part.tail(1) for _, part in groups(with_unit(results["cu_status"]), "unit"))
        cells: list[list[Cell]] = [
            [row["unit"], str(row["year"]), badge(t, row["status"]), t(row["confidence"] or ""), t.note(row["note"])]
            for row in rows(latest)
        ]
        table = Table(
            t("Status in each CU's latest year"), [t("CU"), t("Year"), t("Status"), t("Confidence"), t("Why")], cells
        )
        yield Section(t("Answer"), [table], in_summary=True)


def _headline(t: Language, name: str, year: object, latest: pl.DataFrame) -> Paragraph:
    """By CU status, which Res. Doc. 2023/010 recommends, where that was assessed."""
    by_cus = latest.filter(pl.col("method").is_in(_BY_CU_STATUS))
    found = set(distinct(by_cus if by_cus.height else latest, "status"))
    known = found - {"unknown"}
    if not known:
        return Paragraph(
            t("{0} in {1}: the data cannot say whether it is above or below its LRP.", name, year), "unknown"
        )
    if len(known) > 1:
        return Paragraph(t("{0} in {1}: below its LRP by some methods, and above by others.", name, year), "amber")
    status = known.pop()
    if not by_cus.height:
        return Paragraph(t("{0} in {1}: {2} every LRP that could be estimated.", name, year, t(status)), status)
    text = t("{0} in {1}: {2} its LRP by CU status.", name, year, t(status))
    if status == "below" and len(causes := distinct(where(by_cus, status="below"), "note")) == 1:
        text += " " + t.note(causes[0])
    if "unknown" in found:
        text += " " + t("Some methods cannot say.")
    if disagreeing := latest.filter(~pl.col("status").is_in([status, "unknown"])).height:
        total = latest.filter(~pl.col("method").is_in(_BY_CU_STATUS) & (pl.col("status") != "unknown")).height
        other = "above" if status == "below" else "below"
        text += " " + t("It is {0} {1} of {2} aggregate-abundance LRPs.", t(other), disagreeing, total)
    return Paragraph(text, status)


def _row(results: Results, t: Language, row: Row, notes: Footnotes) -> list[Cell]:
    label, chance_cell = method_label(t, row["method"], row["probability"]), chance(t, row, notes)
    if row["method"] in _BY_CU_STATUS:
        named = row["status"] != "above"
        lrp = t.note(row["note"]) if named else t("no CU is red") + notes.mark(row["note"])
    else:
        found = next(rows(where(results["lrp"], **{key: row[key] for key in ("benchmark", "method", "probability")})))
        label = ", ".join(filter(None, [label, horizon(t, found)]))
        lrp = (
            lrp_text(t, found)
            + notes.mark(found["note"])
            + (notes.mark(row["note"]) if row["note"] != found["note"] else "")
        )
    return [row["benchmark"] or "", label, badge(t, row["status"]), chance_cell, lrp]


def warnings(results: Results, t: Language) -> Iterator[Section]:
    if results.warnings:
        yield Section(t("Warnings"), [Bullets("", [t.note(warning) for warning in results.warnings])])
