"""Catch against the CUs that it costs, and candidate escapement goals."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Cell, Figure, Paragraph, Section, Table
from coho_toolkit.report.cells import Footnotes
from coho_toolkit.report.frames import distinct, groups, rows, values, where
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

LEADS = True  # its sections come before those of the main job


def sections(results: Results, t: Language) -> Iterator[Section]:
    if results["tradeoff"].height:
        yield Section(t("Catch against conservation"), list(_tradeoff(results, t)), in_summary=True)
    if results["profiles"].height:
        yield Section(t("Escapement goals"), list(_goals(results, t)), in_summary=True)


def _tradeoff(results: Results, t: Language) -> Iterator[Block]:
    notes, level = Footnotes(t), t.level(results.interval)
    cells: list[list[Cell]] = []
    for name, part in groups(results["tradeoff_peak"], "benchmark"):
        found = {row["quantity"]: row for row in rows(part)}
        shares = [
            found.get(each, {}).get("estimate") for each in ("share_overfished", "share_below_lower", "share_lost")
        ]
        rate = t.percent(found["umsy"]["estimate"]) + notes.mark(found["umsy"]["note"])
        cells.append([name, rate, t.with_limits(found["smsy"]), t.with_limits(found["msy"]), *map(t.percent, shares)])
    headings = [
        t("Benchmark"),
        t("Exploitation rate"),
        t("Spawners"),
        t("Catch"),
        t("CUs overfished"),
        t("CUs red"),
        t("CUs lost"),
    ]
    yield Table(t("The SMU at its highest long-run catch: medians, with {0} limits", level), headings, cells)
    yield from notes.blocks()
    yield Paragraph(
        t(
            "All CUs are fished at one rate, with no chance events. The rate and the spawners are candidates for the removal and the upper stock reference, but they do not protect the weakest CUs."
        )
    )
    for name, part in groups(results["tradeoff"], "benchmark"):
        umsy = where(results["tradeoff_peak"], benchmark=name, quantity="umsy")["estimate"][0]
        caption = t(
            "{0}: long-run catch and spawners against the exploitation rate, with {1} limits, and the mean share of CUs harmed. The vertical line is the rate of the highest catch.",
            name,
            level,
        )
        yield Figure(f"tradeoff-{name}", caption, partial(_draw_tradeoff, part, umsy, t))


def _draw_tradeoff(table: pl.DataFrame, umsy: float | None, t: Language, canvas: "Canvas") -> None:
    titles = [t("Catch"), t("Spawners"), t("Share of CUs")]
    catch, spawners, harmed = drawing.panels(canvas, t, titles, (t("Exploitation rate"), ""))
    for panel, quantity in ((catch, "catch"), (spawners, "spawners")):
        own = where(table, quantity=quantity)
        panel.fill_between(values(own, "rate"), values(own, "lower"), values(own, "upper"), color=drawing.PALE)
        panel.plot(values(own, "rate"), values(own, "median"), color=drawing.INK)
        panel.set_ylim(0, 1.05 * min(values(own, "upper").max(), 3 * values(own, "median").max()) or 1)
    labels = {
        "share_overfished": t("Fished above their own Umsy"),
        "share_below_lower": t("Red"),
        "share_lost": t("Lost"),
    }
    for index, (quantity, label) in enumerate(labels.items()):
        own = where(table, quantity=quantity)
        harmed.plot(values(own, "rate"), values(own, "mean"), label=label, **drawing.line(index))
    harmed.set_ylim(0, 1.02)
    for panel in (catch, spawners, harmed):
        panel.set_xlim(0, 1)
        if umsy is not None:
            panel.axvline(umsy, color=drawing.GREY, linewidth=0.8)
    drawing.legend(canvas)


def _goals(results: Results, t: Language) -> Iterator[Block]:
    settings, notes = results.record["settings"]["tradeoff"], Footnotes(t)
    fraction = settings["goal_fraction"]
    yield Paragraph(
        t(
            "A candidate goal is the range of spawners with a chance of at least {0} of giving {1} of the maximum sustainable yield.",
            t.percent(settings["goal_probability"]),
            t.percent(fraction),
        )
    )
    cells: list[list[Cell]] = []
    for (name, unit, goal), ends in groups(results["goals"], "benchmark", "cu", "goal"):
        row = [name, unit, t("given") if goal == "given" else t("candidate")]
        if ends.height == 1:
            cells.append([*row, t("none") + notes.mark(ends["note"][0]), "", ""])
        else:
            chances = " / ".join(map(t.chance, ends["optimal_yield"]))
            cells.append(
                [*row, t("{0} to {1}", *map(t.fish, ends["spawners"])), chances, t.chance(ends["overfishing"][0])]
            )
    headings = [
        t("Benchmark"),
        t("CU"),
        t("Goal"),
        t("Spawners"),
        t("Chance of that yield at the ends"),
        t("Chance of overfishing at the lower end"),
    ]
    yield Table(t("Goals"), headings, cells)
    yield from notes.blocks()
    for name, part in groups(where(results["profiles"], fraction=fraction), "benchmark"):
        goals = where(results["goals"], benchmark=name, goal="candidate")
        caption = t(
            "{0}: the chance of {1} of the maximum yield or of the most recruits, and of falling short of that yield for lack of spawners. The candidate goal is shaded.",
            name,
            t.percent(fraction),
        )
        for units in drawing.pages(distinct(part, "cu")):
            yield Figure(f"profiles-{name}", caption, partial(_draw_profiles, part, goals, units, t))


def _draw_profiles(
    table: pl.DataFrame, goals: pl.DataFrame, units: Sequence[str], t: Language, canvas: "Canvas"
) -> None:
    labels = {
        "optimal_yield": t("Near the maximum yield"),
        "overfishing": t("Overfishing"),
        "optimal_recruitment": t("Near the most recruits"),
    }
    for panel, unit in zip(drawing.panels(canvas, t, units, (t("Spawners"), t("Probability"))), units, strict=True):
        own, ends = where(table, cu=unit), where(goals, cu=unit)["spawners"].drop_nulls()
        if len(ends):
            panel.axvspan(ends[0], ends[1], color=drawing.PALE)
        for index, (column, label) in enumerate(labels.items()):
            panel.plot(values(own, "spawners"), values(own, column), label=label, **drawing.line(index))
        panel.set(xlim=(0, None), ylim=(0, 1.02))
    drawing.legend(canvas)
