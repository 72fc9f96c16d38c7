"""Projection curves, scenarios and correlations."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Section, Table
from coho_toolkit.report.cells import Footnotes, horizon, lrp_text
from coho_toolkit.report.frames import Row, distinct, groups, rows, values, where
from coho_toolkit.report.language import NOTHING, Language
from coho_toolkit.results.record import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_MOST_CURVES = 12
_MOST_SCENARIOS = 40


def projection(results: Results, t: Language) -> Iterator[Section]:
    lrps = where(results["lrp"], method="projection")
    if not lrps.height:
        return
    scenarios, notes = distinct(lrps, "scenario"), Footnotes(t)
    cells = [
        [
            benchmark,
            scenario,
            horizon(t, next(rows(part))),
            *(lrp_text(t, row) + notes.mark(row["note"]) for row in rows(part)),
        ]
        for (benchmark, scenario), part in groups(lrps, "benchmark", "scenario")
    ]
    headings = [
        t("Benchmark"),
        t("Scenario"),
        t("Horizon"),
        *(f"p = {t.number(p)}" for p in distinct(lrps, "probability")),
    ]
    level = t.level(results.interval)
    title = t("Projection LRPs. Brackets hold {0} limits from the uncertainty of the parameters.", level)
    if not lrps["parameter_lower"].count():
        title = t("Projection LRPs. The uncertainty of the parameters is not in them.")
    errors = [
        [*row[:2], *map(partial(_monte_carlo, t), rows(where(lrps, benchmark=row[0], scenario=row[1])))]
        for row in cells
    ]
    blocks: list[Block] = [
        Table(title, headings, cells),
        *notes.blocks(),
        Table(t("Monte Carlo error of the same LRPs: {0} limits", level), [*headings[:2], *headings[3:]], errors),
    ]
    if results["projection_curve"].height:
        caption = t(
            "The projected probability that the CUs are above their lower benchmarks, in bins of aggregate spawners."
        )
        blocks.append(Figure("projection", caption, partial(_curves, results["projection_curve"], lrps, t)))
        if len(scenarios) > 1:
            caption = t(
                "The LRP in each scenario, with {0} Monte Carlo limits. A missing mark means that p was not reached.",
                level,
            )
            blocks.append(Figure("scenarios", caption, partial(_scenarios, lrps, t)))
    if (pairs := results["projection_correlation"].drop_nulls(["observed", "projected"])).height:
        caption = t("Correlation of spawners for each pair of CUs: projected against observed. On the line they agree.")
        blocks.append(Figure("correlations", caption, partial(_correlations, pairs, t)))
    yield Section(t("Projection LRPs"), blocks, in_summary=len(scenarios) > 1 or not results["smu_status"].height)


def _monte_carlo(t: Language, lrp: Row) -> str:
    return NOTHING if lrp["estimate"] is None or lrp["lower"] is None else t.limits(lrp["lower"], lrp["upper"])


def _curves(curves: pl.DataFrame, lrps: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    names, scenarios = distinct(curves, "benchmark"), distinct(curves, "scenario")[:_MOST_CURVES]
    axes = drawing.panels(
        canvas, t, names, (t("Aggregate spawners"), t("Probability that all CUs are above")), height=3
    )
    for panel, name in zip(axes, names, strict=True):
        for index, scenario in enumerate(scenarios):
            curve = where(curves, benchmark=name, scenario=scenario)
            x = values(curve, "aggregate")
            if len(scenarios) > 1:
                panel.plot(x, values(curve, "monotone"), label=scenario, **drawing.line(index))
                continue
            panel.plot(x, values(curve, "probability"), ".", color=drawing.GREY, markersize=2, label=t("Bins"))
            panel.plot(x, values(curve, "monotone"), color=drawing.INK, label=t("Monotone fit"))
            for level, lrp in enumerate(rows(where(lrps, benchmark=name, scenario=scenario))):
                if lrp["estimate"] is not None:
                    corner = [0, lrp["estimate"], lrp["estimate"]], [lrp["probability"], lrp["probability"], 0]
                    panel.plot(*corner, linewidth=1, label=f"p = {t.number(lrp['probability'])}", **drawing.line(level))
        panel.set(xlim=(0, None), ylim=(0, 1.02))
    drawing.legend(canvas, 6 if len(scenarios) == 1 else 3)


def _scenarios(lrps: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    names, scenarios = distinct(lrps, "benchmark"), distinct(lrps, "scenario")[:_MOST_SCENARIOS]
    axes = drawing.panels(canvas, t, names, (t("LRP"), ""), height=0.6 + 0.27 * len(scenarios))
    for index, (panel, name) in enumerate(zip(axes, names, strict=True)):
        own = where(lrps, benchmark=name).filter(pl.col("scenario").is_in(scenarios))
        for level, (probability, part) in enumerate(groups(own, "probability")):
            places = np.array([scenarios.index(each) for each in part["scenario"]]) + 0.12 * level - 0.18
            panel.hlines(places, values(part, "lower"), values(part, "upper"), color=drawing.colour(level))
            label = f"p = {t.number(probability)}"
            panel.plot(
                values(part, "estimate"),
                places,
                "osD^v"[level % 5],
                color=drawing.colour(level),
                markersize=5,
                label=label,
            )
        first_in_row = index % (2 if len(names) == 4 else 3) == 0
        panel.set_yticks(range(len(scenarios)), [drawing.short(each, 44) if first_in_row else "" for each in scenarios])
        panel.set(xlim=(0, None), ylim=(len(scenarios) - 0.5, -0.5))
        panel.locator_params(axis="x", nbins=3 if len(names) > 1 else 6)
        panel.grid(axis="y", color=drawing.PALE, linewidth=0.6)
    drawing.legend(canvas, 5)


def _correlations(pairs: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    names, scenarios = distinct(pairs, "benchmark"), distinct(pairs, "scenario")[:5]
    for panel, name in zip(
        drawing.panels(canvas, t, names, (t("Observed"), t("Projected")), height=2.8), names, strict=True
    ):
        for index, scenario in enumerate(scenarios):
            own = where(pairs, benchmark=name, scenario=scenario)
            label = scenario if len(scenarios) > 1 else None
            panel.plot(
                values(own, "observed"),
                values(own, "projected"),
                "osD^v"[index],
                color=drawing.colour(index),
                label=label,
            )
        least = min(0.0, *values(pairs, "observed"), *values(pairs, "projected")) - 0.05
        panel.axline((0, 0), slope=1, color=drawing.GREY, linewidth=0.8)
        panel.set(xlim=(least, 1), ylim=(least, 1))
    drawing.legend(canvas)
