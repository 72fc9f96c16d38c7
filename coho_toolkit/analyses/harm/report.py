"""Allowable harm."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from coho_toolkit.messages import phrase
from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Paragraph, Section, Table
from coho_toolkit.report.frames import distinct, groups, rows, values, where
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

LEADS = True  # its sections come before those of the main job

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_SCENARIOS = {
    "last_year": phrase("Survival like last year"),
    "recent": phrase("Recent survival"),
    "full": phrase("Long-term survival"),
}
_MEASURES = {
    "p_survival": phrase("Survives"),
    "p_recovery": phrase("Recovers"),
    "p_interval_recovery": phrase("Never declines"),
}
_CURVES = {"ricker": phrase("Ricker"), "beverton_holt": phrase("Beverton-Holt"), "hockey_stick": phrase("Hockey stick")}
_TRENDS = {"end_points": phrase("End points"), "log_linear": phrase("Log-linear"), "smoothed": phrase("Smoothed")}


def sections(results: Results, t: Language) -> Iterator[Section]:
    if results["allowable_harm"].height:
        yield Section(t("Allowable harm"), list(_harm(results, t)), in_summary=True)
        yield Section(t("Smolt production and trends"), [*_production(results, t), _trends(results["trends"], t)])


def _harm(results: Results, t: Language) -> Iterator[Block]:
    table, settings = results["allowable_harm"], results.record["settings"]["harm"]
    yield Paragraph(
        t(
            "With the {0} curve. The stock survives if its last generational mean is at least {1}, and recovers if that is at least today's.",
            t(_CURVES[settings["curve"]]),
            t.fish(settings["threshold"]),
        )
    )
    for years, part in groups(table, "years"):
        yield _after(years, part, t)
    caption = t(
        "The chance of survival and of recovery against the exploitation rate, for each horizon and survival scenario."
    )
    yield Figure("allowable-harm", caption, partial(_chances, table, t))


def _after(years: int, table: pl.DataFrame, t: Language) -> Table:
    cells = []
    for rate, scenarios in groups(table, "exploitation"):
        chances = [f"{t.percent(row['p_survival'])} / {t.percent(row['p_recovery'])}" for row in rows(scenarios)]
        cells.append([t.percent(rate), *chances])
    headings = [t("Exploitation rate"), *(t(_SCENARIOS[name]) for name in distinct(table, "scenario"))]
    return Table(t("After {0} years: the chance that it survives / recovers", years), headings, cells)


def _production(results: Results, t: Language) -> Iterator[Block]:
    caption = t("Smolts against spawners, with the three fitted curves.")
    yield Figure("smolts", caption, partial(_smolts, results["smolt_curve"], t))
    columns = {
        "alpha": t("Smolts per spawner"),
        "one_over_beta": "1 / \N{GREEK SMALL LETTER BETA}",
        "most_smolts": t("Most smolts"),
        "sum_of_squares": t("Sum of squares"),
    }
    cells = [
        [t(_CURVES[row["curve"]]), *(t.number(row[key]) for key in columns)] for row in rows(results["smolt_fits"])
    ]
    yield Table("", [t("Curve"), *columns.values()], cells)


def _trends(table: pl.DataFrame, t: Language) -> Table:
    title = t("Percent change in spawners, {0} to {1}", table["first_year"][0], table["last_year"][0])
    cells = [[row["cu"] or t("Whole SMU"), *(t.number(row[key]) for key in _TRENDS)] for row in rows(table)]
    return Table(title, [t("CU"), *map(t, _TRENDS.values())], cells)


def _chances(table: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    cases = [(years, measure) for years in distinct(table, "years") for measure in _MEASURES]
    titles = [t("{0}, {1} years", t(_MEASURES[measure]), years) for years, measure in cases]
    panels = drawing.panels(canvas, t, titles, (t("Exploitation rate"), t("Probability")))
    for panel, (years, measure) in zip(panels, cases, strict=True):
        for index, (scenario, own) in enumerate(groups(where(table, years=years), "scenario")):
            panel.plot(
                values(own, "exploitation"),
                values(own, measure),
                marker=".",
                label=t(_SCENARIOS[scenario]),
                **drawing.line(index),
            )
        panel.set_ylim(0, 1.02)
    drawing.legend(canvas)


def _smolts(table: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    (panel,) = drawing.panels(canvas, t, [""], (t("Spawners"), t("Smolts")))
    for index, (curve, own) in enumerate(groups(table, "curve")):
        x, y = values(own, "spawners"), values(own, "smolts")
        if curve == "observed":
            panel.plot(x, y, "o", color=drawing.INK, label=t("Broods"))
        else:
            panel.plot(x, y, label=t(_CURVES[curve]), **drawing.line(index - 1))
    panel.set(xlim=(0, None), ylim=(0, None))
    drawing.legend(canvas, 4)
