"""Retrospective LRPs, and status with CUs dropped."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Section, Table
from coho_toolkit.report.cells import Footnotes, lrp_text
from coho_toolkit.report.frames import distinct, groups, method_label, rows, values, where
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

LEADS = False  # its sections come after those of the main job

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_YEARS_WITH_DROPS = 4
_HIGHEST_RATIO = 6


def sections(results: Results, t: Language) -> Iterator[Section]:
    table = results["retro"].filter(pl.col("probability") == pl.col("probability").min().over("method"))
    if not table.height:
        return
    whole, notes = where(table, dropped=None), Footnotes(t)
    blocks: list[Block] = []
    for (method, p), part in groups(whole, "method", "probability"):
        cells = [
            [
                str(year),
                " / ".join(map(t.fish, distinct(own, "generational_mean"))),  # models may estimate it differently
                *(lrp_text(t, row) + notes.mark(row["note"]) for row in rows(own)),
            ]
            for year, own in groups(part, "year")
        ]
        title = t("{0}: the LRP from the data available in each year", method_label(t, method, p))
        blocks.append(Table(title, [t("Year"), t("Generational mean"), *distinct(part, "benchmark")], cells))
    caption = t(
        "Each year's LRP with its {0} limits, and the generational mean of all spawners. A gap is a year with no estimate.",
        t.level(results.interval),
    )
    figures = [Figure("retrospective", caption, partial(_by_year, whole, t))]
    if table["dropped"].count():
        for (method, p), part in groups(table, "method", "probability"):
            caption = t(
                "{0}: generational mean over LRP, with {1} limits, for each combination of dropped CUs. The dashed line is for all CUs.",
                method_label(t, method, p),
                t.level(results.interval),
            )
            figures.append(Figure(f"dropped-{method}", caption, partial(_dropped, part, t)))
    yield Section(t("Retrospective"), [figures[0], *blocks, *notes.blocks(), *figures[1:]], in_summary=True)


def _by_year(table: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    names, methods = distinct(table, "benchmark"), distinct(table, "method")
    top = 2 * np.nanmax([1e-9, *values(table, "estimate"), *values(table, "generational_mean")])
    for panel, name in zip(drawing.panels(canvas, t, names, (t("Year"), t("Spawners"))), names, strict=True):
        for (method, p), part in groups(where(table, benchmark=name), "method", "probability"):
            index = methods.index(method)
            years = values(part, "year") + 0.15 * (index - (len(methods) - 1) / 2)
            panel.vlines(
                years,
                values(part, "lower"),
                values(part, "upper"),
                color=drawing.colour(index),
                linewidth=0.9,
                alpha=0.6,
            )
            panel.plot(
                years,
                values(part, "estimate"),
                marker="osD"[index],
                label=method_label(t, method, p),
                **drawing.line(index),
            )
        panel.plot(
            values(part, "year"),
            values(part, "generational_mean"),
            color=drawing.INK,
            linewidth=2,
            label=t("Generational mean"),
        )
        panel.set_ylim(0, min(top, panel.get_ylim()[1]))
        drawing.years_along(panel)
    drawing.legend(canvas, 4)


def _dropped(table: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    recent = table.filter(pl.col("year") > pl.col("year").max() - _YEARS_WITH_DROPS).sort(
        "benchmark", "year", maintain_order=True
    )
    cases = list(
        groups(
            recent.with_columns(count=pl.col("dropped").str.count_matches(";").add(1).fill_null(0)), "benchmark", "year"
        )
    )
    titles = [f"{drawing.short(name, 18)}, {year}" for (name, year), _ in cases]
    axes = drawing.panels(
        canvas, t, titles, (t("CUs dropped"), t("Generational mean / LRP")), columns=recent["year"].n_unique(), height=2
    )
    for panel, (_, part) in zip(axes, cases, strict=True):
        for count, own in groups(part, "count"):
            x = count + (np.arange(own.height) - (own.height - 1) / 2) * 0.7 / own.height
            upper = np.nan_to_num(values(own, "ratio_upper"), nan=_HIGHEST_RATIO)
            panel.vlines(x, values(own, "ratio_lower"), upper, color=drawing.GREY, linewidth=0.8)
            panel.plot(x, values(own, "status_ratio"), "o", color=drawing.INK)
        panel.axhline(values(where(part, count=0), "status_ratio")[0], **drawing.line(1), linewidth=1)
        panel.axhline(1, color=drawing.INK, linewidth=0.6)
        panel.set(
            xticks=distinct(part, "count"), xlim=(-0.5, values(part, "count").max() + 0.5), ylim=(0, _HIGHEST_RATIO)
        )
