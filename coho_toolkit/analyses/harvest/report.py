"""The harvest grid, and the replay of history."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Section, Table
from coho_toolkit.report.cells import Footnotes
from coho_toolkit.report.frames import Row, distinct, groups, rows, values, where
from coho_toolkit.report.language import NOTHING, Language
from coho_toolkit.results.record import Results

LEADS = True  # its sections come before those of the main job

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_LEVELS = (0.1, 0.25, 0.5, 0.75, 0.9)


def sections(results: Results, t: Language) -> Iterator[Section]:
    if results["harvest_grid"].height:
        yield Section(t("Harvest grid"), list(_grid(results, t)), in_summary=True)
    if results["harvest_history"].height:
        yield Section(t("History under other exploitation rates"), list(_history(results, t)), in_summary=True)
    if results["objectives"].height:
        table = results["objectives"].unique(["objective", "cu", "spawners"], maintain_order=True)
        differ = table.height > table.n_unique(["objective", "cu"])
        cells = [
            [
                row["objective"],
                row["benchmark"] * differ,
                row["cu"] or t("Whole SMU"),
                t.fish(row["spawners"]),
                t.note(row["note"]),
            ]
            for row in rows(table)
        ]
        yield Section(
            t("Objectives"), [Table("", [t("Objective"), t("Benchmark"), t("CU"), t("Spawners"), t("Notes")], cells)]
        )


def _band(t: Language, row: Row) -> str:
    if row["survival_low"] is None:
        return t("Rate")
    low, high = (t.digits(f"{100 * row[key]:g}%") for key in ("survival_low", "survival_high"))
    return low if row["band"] is None else t("{0} ({1} to {2})", row["band"], low, high)


def _grid(results: Results, t: Language) -> Iterator[Block]:
    notes = Footnotes(t)
    for name, limits in groups(results["harvest_limits"], "benchmark"):
        cases = list(groups(limits, "objective", "probability"))
        cells = [
            [
                objective,
                t.percent(p),
                *(
                    (NOTHING if row["exploitation"] is None else t.number(row["exploitation"]))
                    + notes.mark(row["note"])
                    for row in rows(own)
                ),
            ]
            for (objective, p), own in cases
        ]
        title = t("{0}: the highest exploitation rate that meets each objective, by survival", name)
        yield Table(title, [t("Objective"), t("Probability"), *(_band(t, row) for row in rows(cases[0][1]))], cells)
    yield from notes.blocks()
    for name, grid in groups(results["harvest_grid"], "benchmark"):
        caption = t("{0}: the mean share of years that meet each objective, by exploitation rate and survival.", name)
        yield Figure(f"grid-{name}", caption, partial(_contours, grid, t))


def _contours(grid: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    rates, survivals, objectives = (distinct(grid, column) for column in ("exploitation", "survival", "objective"))
    flat = min(len(rates), len(survivals)) < 2
    labels = (
        (t("Exploitation rate"), t("Share of years"))
        if flat
        else (t("Smolt-to-adult survival"), t("Exploitation rate"))
    )
    for panel, (_, own) in zip(
        drawing.panels(canvas, t, objectives, labels, height=3), groups(grid, "objective"), strict=True
    ):
        means = values(own, "mean").reshape(len(rates), len(survivals))
        if flat:
            for index, survival in enumerate(survivals):
                panel.plot(
                    rates, means[:, index], marker="o", label=survival and t.number(survival), **drawing.line(index)
                )
            panel.set_ylim(0, 1.02)
            continue
        panel.contourf(survivals, rates, means, [-0.001, *_LEVELS, 1.001], cmap="Blues", alpha=0.55)
        if levels := [level for level in _LEVELS if means.min() < level < means.max()]:
            panel.clabel(
                panel.contour(survivals, rates, means, levels, colors=drawing.INK, linewidths=0.8),
                fmt=t.percent,
                fontsize=8,
            )
    drawing.legend(canvas)


def _scenario(t: Language, name: str) -> str:
    return (
        t("Observed")
        if name == "observed"
        else t("Historical rates")
        if name == "historical_er"
        else t("Rate {0}", t.digits(name[3:]))
    )


def _history(results: Results, t: Language) -> Iterator[Block]:
    for name, table in groups(results["harvest_history"], "benchmark"):
        cells = [
            [
                objective,
                cu or (t("Whole SMU") if own["target"][0] else t("All CUs at once")),
                t.fish(own["target"][0]),
                *map(t.percent, own["proportion_of_years"]),
            ]
            for (objective, cu), own in groups(table, "objective", "cu")
        ]
        headings = [
            t("Objective"),
            t("CU"),
            t("Spawners"),
            *(_scenario(t, each) for each in distinct(table, "scenario")),
        ]
        yield Table(t("{0}: the share of years that met each objective", name), headings, cells)
        years = where(results["harvest_history_years"], benchmark=name).with_columns(
            pl.col("cu").fill_null(t("Whole SMU"))
        )
        yield Figure(
            f"history-{name}",
            t("{0}: spawners by year, as observed and under other exploitation rates.", name),
            partial(_replay, years, t),
        )


def _replay(years: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    cus = distinct(years, "cu")[-drawing.PANELS_A_FIGURE :]
    for panel, cu in zip(drawing.panels(canvas, t, cus, (t("Year"), t("Spawners"))), cus, strict=True):
        for index, (scenario, own) in enumerate(groups(where(years, cu=cu), "scenario")):
            style = (
                {"color": drawing.INK, "marker": "o", "linestyle": ""}
                if scenario == "observed"
                else drawing.line(index - 1)
            )
            panel.plot(values(own, "year"), values(own, "spawners"), label=_scenario(t, scenario), **style)
        drawing.years_along(panel)
    drawing.legend(canvas, 5)
