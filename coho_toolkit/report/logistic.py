"""The logistic fits."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Bullets, Figure, Section
from coho_toolkit.report.diagnostics import diagnostics_table
from coho_toolkit.report.frames import distinct, groups, method_label, rows, values, where
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

METHODS = ["logistic", "logistic_bayes"]


def _lowest(results: Results) -> pl.DataFrame:
    """The LRPs at the lowest probability."""
    return (
        results["lrp"]
        .filter(pl.col("method").is_in(METHODS))
        .filter(pl.col("probability") == pl.col("probability").min())
    )


def logistic(results: Results, t: Language) -> Iterator[Section]:
    if results["logistic_fit"].height:
        caption = t(
            "Years with every CU above its lower benchmark (1) or not (0) against aggregate spawners, with fitted curves "
            "and {0} bands. Bars mark the LRP and its limits.",
            t.level(results.interval),
        )
        flags = [
            t(
                "{0}, {1}: {2}",
                row["benchmark"],
                method_label(t, row["method"], row["probability"]),
                t.note(row["note"]),
            )
            for row in rows(_lowest(results).drop_nulls("note"))
        ]
        yield Section(
            t("Logistic LRPs"),
            [
                Figure("logistic", caption, partial(_fits, results, t)),
                *([Bullets(t("Notes"), flags)] if flags else []),
                *diagnostics_table(results, t, "logistic", t("Checks of the logistic fits")),
            ],
        )


def _fits(results: Results, t: Language, canvas: "Canvas") -> None:
    names = distinct(results["logistic_fit"], "benchmark")
    axes = drawing.panels(
        canvas, t, names, (t("Aggregate spawners"), t("Probability that all CUs are above")), height=3
    )
    for panel, name in zip(axes, names, strict=True):
        years = where(results["logistic_fit"], benchmark=name)
        x, y = values(years, "aggregate"), values(years, "outcome")
        panel.plot(x[:-1], y[:-1], "o", color=drawing.INK, alpha=0.7, label=t("Years"))
        panel.plot(x[-1], y[-1], "x", color=drawing.INK, markersize=9, label=t("Latest year"))
        for method, curve in groups(where(results["logistic_curve"], benchmark=name), "method"):
            index, grid = METHODS.index(method), values(curve, "aggregate")
            panel.fill_between(
                grid,
                values(curve, "lower"),
                values(curve, "upper"),
                color=drawing.colour(index),
                alpha=0.15,
                linewidth=0,
            )
            panel.plot(grid, values(curve, "probability"), label=method_label(t, method), **drawing.line(index))
        for lrp in rows(where(_lowest(results), benchmark=name).drop_nulls("estimate")):
            index = METHODS.index(lrp["method"])
            height = lrp["probability"] + 0.015 - 0.03 * index
            panel.plot([lrp["lower"], lrp["upper"]], [height, height], "|-", color=drawing.colour(index), markersize=6)
            panel.plot(lrp["estimate"], height, "sD"[index], color=drawing.colour(index), markersize=5)
        panel.set(xlim=(0, 1.1 * x.max() or 1), ylim=(-0.05, 1.05))
    drawing.legend(canvas, 4)
