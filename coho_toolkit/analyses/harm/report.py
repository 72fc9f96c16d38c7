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
    table = results["allowable_harm"]
    if not table.height:
        return
    settings = results.record["settings"]["harm"]
    blocks: list[Block] = [
        Paragraph(
            t(
                "With the {0} curve. The stock survives if its last generational mean is at least {1}, and recovers if that is at least today's.",
                t(_CURVES[settings["curve"]]),
                t.fish(settings["threshold"]),
            )
        )
    ]
    for years, part in groups(table, "years"):
        cells = [
            [
                t.percent(rate),
                *(f"{t.percent(row['p_survival'])} / {t.percent(row['p_recovery'])}" for row in rows(own)),
            ]
            for rate, own in groups(part, "exploitation")
        ]
        headings = [t("Exploitation rate"), *(t(_SCENARIOS[name]) for name in distinct(part, "scenario"))]
        blocks.append(Table(t("After {0} years: the chance that it survives / recovers", years), headings, cells))
    caption = t(
        "The chance of survival and of recovery against the exploitation rate, for each horizon and survival scenario."
    )
    yield Section(
        t("Allowable harm"), [*blocks, Figure("allowable-harm", caption, partial(_chances, table, t))], in_summary=True
    )
    fits = [
        [
            t(_CURVES[row["curve"]]),
            *(t.number(row[key]) for key in ("alpha", "one_over_beta", "most_smolts", "sum_of_squares")),
        ]
        for row in rows(results["smolt_fits"])
    ]
    trends = [
        [row["cu"] or t("Whole SMU"), *(t.number(row[key]) for key in _TRENDS)] for row in rows(results["trends"])
    ]
    period = results["trends"].select("first_year", "last_year").row(0)
    yield Section(
        t("Smolt production and trends"),
        [
            Figure(
                "smolts",
                t("Smolts against spawners, with the three fitted curves."),
                partial(_smolts, results["smolt_curve"], t),
            ),
            Table(
                "",
                [
                    t("Curve"),
                    t("Smolts per spawner"),
                    "1 / \N{GREEK SMALL LETTER BETA}",
                    t("Most smolts"),
                    t("Sum of squares"),
                ],
                fits,
            ),
            Table(t("Percent change in spawners, {0} to {1}", *period), [t("CU"), *map(t, _TRENDS.values())], trends),
        ],
    )


def _chances(table: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    cases = [(years, measure) for years in distinct(table, "years") for measure in _MEASURES]
    titles = [t("{0}, {1} years", t(_MEASURES[measure]), years) for years, measure in cases]
    for panel, (years, measure) in zip(
        drawing.panels(canvas, t, titles, (t("Exploitation rate"), t("Probability"))), cases, strict=True
    ):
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
