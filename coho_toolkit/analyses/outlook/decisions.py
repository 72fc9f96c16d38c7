"""The tables of an outlook: rules by measures, and rebuilding times."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import polars as pl

from coho_toolkit.analyses.outlook.shown import Shown, rule_label
from coho_toolkit.inputs.settings.outlook import SERIES
from coho_toolkit.report.blocks import Block, Cell, Paragraph, Table
from coho_toolkit.report.cells import Footnotes
from coho_toolkit.report.frames import distinct, groups, rows
from coho_toolkit.report.language import NOTHING, Language

_MOST_COLUMNS = 6


def decision_tables(scenario: Shown, t: Language) -> Iterator[Block]:
    yield _built_in(scenario, t)
    own, notes = scenario.table("performance", built_in=False), Footnotes(t)
    title = t("Your measures, with the range of {0} of the trials", t.level(scenario.results.interval))
    of_smu = own.filter(pl.col("cu").is_null())
    yield from _by_rule(of_smu, "measure", scenario.titled(title, t), lambda row: _cell(row, notes, t), t)
    for name, part in groups(own.drop_nulls("cu"), "measure"):
        title = scenario.titled(t("{0}, by CU", name), t)
        yield from _by_rule(part, "cu", title, lambda row: _cell(row, notes, t, with_range=False), t)
    yield from notes.blocks()


def _built_in(scenario: Shown, t: Language) -> Table:
    first, last = scenario.years[0], scenario.years[-1]
    columns: dict[str, tuple[str, Callable[[float], str]]] = {
        "above_lrp": (t("Years above the LRP"), t.chance),
        "above_lrp_at_end": (t("Above it in {0}", last), t.chance),
        "red_cus": (t("CUs red in {0}", last), lambda count: t.digits(f"{count:.1f}")),
        "green_cus": (t("CUs green in {0}", last), lambda count: t.digits(f"{count:.1f}")),
        "mean_spawners": (t("Mean spawners"), t.fish),
        "mean_catch": (t("Mean catch"), t.fish),
        "catch_stability": (t("Catch stability"), lambda ratio: t.number(ratio, 2)),
        "closures": (t("Years closed"), t.percent),
    }
    if len(scenario.cus) == 1:
        del columns["red_cus"]
        columns["green_cus"] = (t("Green in {0}", last), t.chance)
    cells: list[list[Cell]] = []
    for rule in scenario.rules:
        found = [(scenario.estimate(rule, name), show) for name, (_, show) in columns.items()]
        cells.append([rule_label(rule, t), *("" if value is None else show(value) for value, show in found)])
    title = t("Each rule from {0} to {1}. Stability is the median catch over its SD.", first, last)
    return Table(scenario.titled(title, t), [t("Rule"), *(heading for heading, _ in columns.values())], cells)


def _by_rule(
    table: pl.DataFrame, across: str, title: str, cell: Callable[[dict[str, Any]], str], t: Language
) -> Iterator[Table]:
    """Rules down and the values of one column across, in as many tables as fit a page."""
    cells = {(row["rule"], row[across]): cell(row) for row in rows(table)}
    names = distinct(table, across)
    count = -(-len(names) // _MOST_COLUMNS)
    for part in range(count):
        shown = names[part * len(names) // count : (part + 1) * len(names) // count]
        body: list[list[Cell]] = [
            [rule_label(rule, t), *(cells[rule, name] for name in shown)] for rule in distinct(table, "rule")
        ]
        yield Table(title, [t("Rule"), *(t("All CUs") if name is None else name for name in shown)], body)


def _cell(row: dict[str, Any], notes: Footnotes, t: Language, with_range: bool = True) -> str:
    show, mark = _format(row, t), notes.mark(row["note"])
    if row["estimate"] is None:
        return NOTHING + mark
    is_chance = row["statistic"] == "ever" or (row["statistic"] == "share" and row["first_year"] == row["last_year"])
    if is_chance or not with_range or row["lower"] is None or row["lower"] == row["upper"]:
        return (t.chance if is_chance else show)(row["estimate"]) + mark
    upper = NOTHING if row["upper"] is None else show(row["upper"])
    return f"{show(row['estimate'])} " + t.unbroken(t("({0} to {1})", show(row["lower"]), upper)) + mark


def _format(row: dict[str, Any], t: Language) -> Callable[[float], str]:
    statistic, quantity = row["statistic"], row["quantity"]
    if statistic == "first_year":
        return lambda year: str(round(year))
    if statistic == "change":
        return lambda change: t.digits(f"{change:+,.0%}")
    if statistic in ("stability", "count") or (quantity.endswith("_cus") and statistic in ("mean", "median")):
        return lambda value: t.number(value, 2)
    return t.fish if quantity in SERIES[:-1] and statistic in ("mean", "median") else t.percent


def rebuilding(scenarios: Sequence[Shown], t: Language) -> Iterator[Block]:
    notes, said = Footnotes(t), None

    def cell(row: dict[str, Any]) -> str:
        note = t.message(row["note"] or "")
        if row["year"] is None and note is not None and note.says("rebuilding.not_reached"):
            return t("not reached")
        return (NOTHING if row["year"] is None else str(row["year"])) + notes.mark(row["note"])

    for scenario in scenarios:
        if scenario.row["target"] != said:
            said = scenario.row["target"]
            yield Paragraph(t.note(said))
        table = scenario.table("rebuilding")
        if len(scenario.cus) == 1:
            table = table.drop_nulls("cu")
        title = t(
            "The first year up to {0} with a {1} chance of being at the target",
            scenario.years[-1],
            t.percent(table["probability"][0]),
        )
        yield from _by_rule(table, "cu", scenario.titled(title, t), cell, t)
    yield from notes.blocks()
