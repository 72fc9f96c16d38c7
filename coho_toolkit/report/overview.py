"""The four panels of a Fisheries Science Advisory Report, and the Kobe plot."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Paragraph, Section
from coho_toolkit.report.frames import groups, method_label, rows, values
from coho_toolkit.report.language import Language
from coho_toolkit.report.reference_points import Totals, in_use, totals
from coho_toolkit.results.record import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_MOST_LINES = 6


def overview(results: Results, t: Language) -> Iterator[Section]:
    if not results["aggregate"]["spawners"].count():
        return
    by_benchmark = {name: totals(part) for name, part in groups(in_use(results), "benchmark")}
    caption = t("Catch, spawners with their reference points, exploitation and recruits of the whole SMU, by year.")
    blocks: list[Block] = [Figure("overview", caption, partial(_four_panels, results, by_benchmark, t))]
    with_msy = {name: each for name, each in by_benchmark.items() if each.smsy and each.umsy}
    years = results["aggregate"].drop_nulls(["spawners", "exploitation"])
    if with_msy and years.height:
        caption = t(
            "Kobe plot: each year's spawners over the CUs' summed Smsy, and its exploitation over the lowest Umsy."
        )
        blocks.append(Figure("kobe", caption, partial(_kobe, years, with_msy, t)))
    else:
        blocks.append(
            Paragraph(t("There is no Kobe plot: it needs catch or exploitation, and Smsy and Umsy for every CU."))
        )
    yield Section(t("The stock over time"), blocks)


def _four_panels(results: Results, by_benchmark: dict[str, Totals], t: Language, canvas: "Canvas") -> None:
    table = results["aggregate"]
    years = values(table, "year")
    titles = {
        "catch": t("A. Catch"),
        "spawners": t("B. Spawners"),
        "exploitation": t("C. Exploitation rate"),
        "recruits": t("D. Recruits by brood year"),
    }
    axes = dict(zip(titles, drawing.panels(canvas, t, list(titles.values()), (t("Year"), ""), height=2.6), strict=True))
    for column, panel in axes.items():
        if not table[column].count():
            panel.text(0.5, 0.5, t("No data"), ha="center", color=drawing.GREY, transform=panel.transAxes)
            panel.set_yticks([])
        elif column == "catch":
            panel.bar(years, values(table, column), color=drawing.GREY)
        else:
            panel.plot(
                years,
                values(table, column),
                "o-",
                color=drawing.GREY if column == "spawners" else drawing.INK,
                linewidth=1,
            )
        panel.set_xlim(years[0] - 1, years[-1] + 1)
        drawing.years_along(panel)
    axes["spawners"].plot(
        years, values(table, "generational_mean"), color=drawing.INK, linewidth=2.2, label=t("Generational mean")
    )
    lowest = results["lrp"].filter(
        pl.col("probability") == pl.col("probability").min(), pl.col("scenario").fill_null("default") == "default"
    )
    for index, lrp in enumerate(rows(lowest.drop_nulls("estimate").head(_MOST_LINES))):
        label = f"{t('LRP')} {lrp['benchmark']}, {method_label(t, lrp['method'], lrp['probability'])}" + (
            " *" if lrp["note"] else ""
        )
        axes["spawners"].axhline(lrp["estimate"], linewidth=1.1, label=label, **drawing.line(index))
    if lowest.drop_nulls("estimate")["note"].count():
        axes["spawners"].plot([], [], " ", label=t("* qualified: see the notes"))
    for name, whole in list(by_benchmark.items())[:1]:
        style: dict[str, Any] = {"color": drawing.INK, "linewidth": 1, "linestyle": (0, (6, 2, 1, 2, 1, 2))}
        if whole.upper:
            axes["spawners"].axhline(whole.upper, label=t("Upper and removal references, {0}", name), **style)
        if whole.umsy and table["exploitation"].count():
            axes["exploitation"].axhline(whole.umsy, **style)
    for panel in axes.values():
        panel.set_ylim(bottom=0)
    drawing.legend(canvas, 2)


def _kobe(table: pl.DataFrame, by_benchmark: dict[str, Totals], t: Language, canvas: "Canvas") -> None:
    axes = drawing.panels(canvas, t, list(by_benchmark), (t("Spawners / Smsy"), t("Exploitation / Umsy")), height=3.2)
    for panel, whole in zip(axes, by_benchmark.values(), strict=True):
        x, y = (
            values(table, "spawners") / (whole.smsy or np.nan),
            values(table, "exploitation") / (whole.umsy or np.nan),
        )
        right, top = max(2.0, 1.15 * x.max()), max(1.5, 1.15 * y.max())
        for xs, ys, status in (
            ((0, 1), (1, top), "red"),
            ((1, right), (0, 1), "green"),
            ((0, 1), (0, 1), "amber"),
            ((1, right), (1, top), "amber"),
        ):
            panel.fill_between(xs, *ys, color=drawing.STATUS_COLOURS[status], alpha=0.3, linewidth=0)
        panel.axvline(1, color=drawing.GREY, linewidth=0.8)
        panel.axhline(1, color=drawing.GREY, linewidth=0.8)
        panel.plot(x, y, "o-", color=drawing.INK, linewidth=0.6, markerfacecolor="white")
        for end, marker in ((0, "s"), (-1, "D")):
            panel.plot(x[end], y[end], marker, color=drawing.colour(-end), markersize=7, label=str(table["year"][end]))
        panel.set(xlim=(0, right), ylim=(0, top))
    drawing.legend(canvas)
