"""How harvest rules trade catch against conservation."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from coho_toolkit.inputs.settings.base import BASE
from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Paragraph, Section, Table
from coho_toolkit.report.cells import Footnotes
from coho_toolkit.report.frames import distinct, groups, rows, values, where
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

LEADS = False  # its sections come after those of the main job

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_MARKS = {"fixed": "o", "ramp": "^", "stepped": "s", "quota": "D"}


def _measure_names(t: Language) -> dict[str, str]:
    return {
        "catch": t("Mean catch"),
        "catch_cv": t("CV of catch"),
        "escapement": t("Mean escapement"),
        "failure": t("Conservation failure"),
        "extirpation": t("Extirpation"),
        "realized_rate": t("Realized harvest rate"),
    }


def sections(results: Results, t: Language) -> Iterator[Section]:
    table = results["policies"]
    if not table.height:
        return
    base = where(table, scenario=BASE)
    meaning = t(
        "Conservation failure is the share of population-years below the conservation limit. Extirpation is the share of populations that were ever lost."
    )
    trade_off = t(
        "Median catch against median conservation failure. Better rules lie up and to the left. Numbers are those of the table."
    )
    spread = t("Each measure over trials: the median, the middle 50% and the middle 80%.")
    blocks: list[Block] = [
        *_table(base, t("Medians of {0} trials", t.fish(base["trials"][0])), t),
        Paragraph(meaning),
        Figure("trade-off", trade_off, partial(_trade_off, base, t)),
        Figure("measures", spread, partial(_spread, where(results["policy_spread"], scenario=BASE), t)),
    ]
    yield Section(t("Harvest rules"), blocks, in_summary=True)
    if others := distinct(table, "scenario")[1:]:
        caption = t(
            "The same trade-off in each scenario, on the same random numbers. Grey marks are the default scenario."
        )
        blocks = [
            Figure("scenarios", caption, partial(_scenarios, table, names, t)) for names in drawing.pages(others, 16)
        ]
        for name in others[: drawing.MOST_PANELS]:
            blocks += _table(where(table, scenario=name), t("Scenario {0}", name), t)
        if len(others) > drawing.MOST_PANELS:
            blocks.append(Paragraph(t("The other scenarios are in policies.csv.")))
        yield Section(t("Harvest rules in other scenarios"), blocks)


def _table(table: pl.DataFrame, title: str, t: Language) -> Iterator[Block]:
    notes = Footnotes(t)
    cells = [
        [
            f"{number}. {row['policy']}",
            t.fish(row["catch"]),
            t.number(row["catch_cv"]) + notes.mark(row["note"]),
            t.fish(row["escapement"]),
            *(t.percent(row[measure]) for measure in ("failure", "extirpation", "realized_rate")),
        ]
        for number, row in enumerate(rows(table), 1)
    ]
    yield Table(title, [t("Rule"), *_measure_names(t).values()], cells)
    yield from notes.blocks()


def _plot_rules(panel: "Axes", table: pl.DataFrame, t: Language, size: float) -> None:
    labels = {"fixed": t("Fixed rate"), "ramp": t("Ramp"), "stepped": t("Stepped rate"), "quota": t("Stepped quota")}
    for kind, part in groups(table.sort("realized_rate"), "kind"):
        panel.plot(
            values(part, "failure"),
            values(part, "catch"),
            marker=_MARKS[kind],
            markersize=size,
            color=drawing.colour(list(_MARKS).index(kind)),
            linestyle="-" if kind == "fixed" else "",
            linewidth=0.8,
            label=labels[kind],
        )
    panel.set(xlim=(-0.03, 1.03), ylim=(0, 1.05 * panel.get_ylim()[1]))


def _trade_off(table: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    (panel,) = drawing.panels(canvas, t, [""], (t("Conservation failure"), t("Mean catch")), height=4.4)
    _plot_rules(panel, table, t, 6)
    points = np.column_stack([values(table, "failure"), values(table, "catch")])
    scaled = points / (1, panel.get_ylim()[1])
    for index, point in enumerate(points):
        crowding = int((np.abs(scaled[:index] - scaled[index]) < (0.015, 0.03)).all(axis=1).sum())
        offset = ((0, 6), (0, -13), (-12, -3), (12, -3))[crowding % 4]
        panel.annotate(str(index + 1), tuple(point), offset, textcoords="offset points", ha="center", fontsize=8)
    drawing.legend(canvas, 4)


def _scenarios(table: pl.DataFrame, names: Sequence[str], t: Language, canvas: "Canvas") -> None:
    base = where(table, scenario=BASE)
    axes = drawing.panels(canvas, t, names, (t("Conservation failure"), t("Mean catch")), columns=4, height=1.9)
    for panel, name in zip(axes, names, strict=True):
        panel.plot(values(base, "failure"), values(base, "catch"), ".", color=drawing.GREY, alpha=0.6)
        _plot_rules(panel, where(table, scenario=name), t, 3.5)
    drawing.legend(canvas, 4)


def _spread(table: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    titles, names = _measure_names(t), distinct(table, "policy")
    axes = drawing.panels(canvas, t, list(titles.values()), ("", ""), height=0.7 + 0.16 * len(names))
    y = np.arange(len(names))
    for index, (panel, measure) in enumerate(zip(axes, titles, strict=True)):
        part = where(table, measure=measure)
        for low, high, width in (("p10", "p90", 1), ("p25", "p75", 4)):
            panel.hlines(y, values(part, low), values(part, high), color=drawing.colour(5), linewidth=width)
        panel.plot(values(part, "p50"), y, "o", color=drawing.INK, clip_on=False)
        panel.set(xlim=(0, None), ylim=(len(names) - 0.5, -0.5))
        panel.set_yticks(y, ["" if index % 3 else drawing.short(name, 24) for name in names])
