"""The first screen: the answer, the advice in a few bullets, and each CU."""

from collections.abc import Iterator, Sequence

import polars as pl

from coho_toolkit.messages import Message
from coho_toolkit.report.blocks import Block, Bullets, Cell, Paragraph, Section, Table
from coho_toolkit.report.cells import badge
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.frames import Row, first_row, rows, where
from coho_toolkit.report.language import Language
from coho_toolkit.report.trend import trend


def advice(declared: Declared, outlook: Sequence[str], t: Language) -> Section:
    items = [t("Status: {0}", " ".join([basis_sentence(declared, t), *reasons(declared, t)]))]
    items += [t("Trend: {0}", words) for words in trend(declared, t)]
    if outlook:
        items.append(t("Outlook: {0}", " ".join(outlook)))
    if count := len(declared.results.warnings):
        items.append(t("Warnings: {0}, listed under Sources of uncertainty.", count))
    blocks: list[Block] = [headline(declared, t), Bullets("", items, are_notes=False), cu_table(declared, t)]
    return Section(t("Advice"), blocks)


def headline(declared: Declared, t: Language) -> Paragraph:
    """An uncertain answer never has the colour of a status."""
    answer, name, year = declared.answer, declared.results.record["name"], declared.year
    if answer["status"] == "unknown":
        words = t(
            "{0} in {1}: the data cannot say whether it is above or below its limit reference point (LRP).", name, year
        )
        return Paragraph(words, "unknown")
    if answer["certainty"] == "uncertain":
        words = t(
            "{0} in {1}: uncertain. The best estimate is {2} its limit reference point (LRP).",
            name,
            year,
            t(answer["status"]),
        )
    else:
        words = t("{0} in {1}: {2} its limit reference point (LRP).", name, year, t(answer["status"]))
    if answer["p_below"] is not None:
        words += "\n" + t("{0} chance that it is below.", t.chance(answer["p_below"]))
    return Paragraph(words, "uncertain" if answer["certainty"] == "uncertain" else answer["status"])


def basis_sentence(declared: Declared, t: Language) -> str:
    basis = declared.basis
    methods = {
        "benchmark": t("each conservation unit (CU) against its lower benchmark"),
        "rapid": t("the rapid status of each conservation unit (CU)"),
        "logistic": t("total spawners against a logistic LRP"),
        "logistic_bayes": t("total spawners against a Bayesian logistic LRP"),
        "projection": t("total spawners against a projection LRP"),
    }
    method = methods[basis.method]
    if basis.probability is not None:
        method = t("{0} at p = {1}", method, t.number(basis.probability))
    if basis.benchmark is None:
        return t("Judged by {0}.", method)
    return t('Judged by {0}, with the benchmarks "{1}".', method, basis.benchmark)


def reasons(declared: Declared, t: Language) -> list[str]:
    """The sentences of the answer's note, but for the chance, which is in the headline."""
    return [t.note(part) for part in _sentences(t.message(declared.answer["note"] or "") or declared.answer["note"])]


def _sentences(note: str | None) -> Iterator[str]:
    if not isinstance(note, Message):
        yield from filter(None, [note])
    elif len(note.parts) > 1:
        for part in note.parts:
            yield from _sentences(part)
    elif not note.says("answer.chance"):
        yield note


def cu_table(declared: Declared, t: Language) -> Table:
    cells: list[list[Cell]] = [
        [
            row["unit"],
            badge(t, row["status"]),
            "" if row["p_below"] is None else t.chance(row["p_below"]),
            "" if row["generational_mean"] is None else t.fish(row["generational_mean"]),
            _benchmark(declared, row, "lower_benchmark", t),
            _benchmark(declared, row, "upper_benchmark", t),
            _why(declared, row, t),
        ]
        for row in rows(declared.latest_cus)
    ]
    headings = [
        t("CU"),
        t("Status"),
        t("Chance of red"),
        t("Spawners"),
        t("Lower benchmark"),
        t("Upper benchmark"),
        t("Why"),
    ]
    title = t("Each CU in {0}. Spawners are generational means.", declared.year)
    return Table(title, headings, cells)


def _benchmark(declared: Declared, status: Row, quantity: str, t: Language) -> str:
    """That of the year, which a percentile of earlier years changes."""
    row = declared.benchmark_of(status["unit"], quantity)
    value = status[quantity] if status[quantity] is not None or row is None else row["estimate"]
    if value is None:
        return ""
    return t.exact_fish(value) if row and row["estimator"] == "fixed" else t.fish(value)


def _why(declared: Declared, status: Row, t: Language) -> str:
    """Only what the numbers in the row do not show."""
    if status["status"] == "unknown":
        known = where(declared.cus, unit=status["unit"]).filter(pl.col("status") != "unknown")
        last = first_row(known.tail(1))
        earlier = t("Last known: {0} in {1}.", t(last["status"]), last["year"]) if last else ""
        return f"{t.note(status['note'])} {earlier}".strip()
    lower, upper, mean = status["lower_benchmark"], status["upper_benchmark"], status["generational_mean"]
    plain = None
    if lower is not None and mean is not None:
        plain = "red" if mean <= lower else "green" if upper is not None and mean > upper else "amber"
    is_plain = status["status"] == plain and not status["estimated"]
    return t.note(status["note"]) if status["status"] == "red" or not is_plain else ""
