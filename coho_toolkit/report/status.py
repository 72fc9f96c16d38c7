"""Figures of status: by method and year, by CU and year, and the four metrics."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from coho_toolkit.arrays import FloatArray
from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Paragraph, Section
from coho_toolkit.report.cu_panels import draw_cus
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.frames import distinct, groups, method_label, values, where, with_unit
from coho_toolkit.report.language import Language
from coho_toolkit.results.basis import in_spawning_years
from coho_toolkit.results.record import Results
from coho_toolkit.status import tree

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_MARKS = {"red": "v", "amber": "o", "green": "^", "below": "v", "above": "^", "unknown": "_"}
_ZONES = ("red", "amber", "green", "unknown")
_CU_PANELS_A_FIGURE = 12
_METRIC_UNITS_A_FIGURE = 6
_MOST_METRIC_UNITS = 30


def figures_of_the_basis(declared: Declared, t: Language) -> Iterator[Block]:
    by_unit = dict(list(groups(declared.units, "unit"))[: drawing.MOST_PANELS])
    if declared.units["unit"].n_unique() > drawing.MOST_PANELS:
        yield Paragraph(t("Figures show the first {0} CUs; the tables hold them all.", drawing.MOST_PANELS))
    yield Figure("status", t("The status of each CU by year."), partial(_grid, by_unit, _ZONES, t))
    caption = t("Spawners of each CU by year, with their generational mean and benchmarks.")
    if declared.benchmarks["lower"].count():
        caption += " " + t("The red band and the green bar are {0} limits.", t.level(declared.results.interval))
    for page in drawing.pages(list(by_unit), _CU_PANELS_A_FIGURE):
        yield Figure("spawners", caption, partial(draw_cus, declared, page, t))


def figures_of_every_method(results: Results, t: Language) -> Iterator[Block]:
    """Less those that repeat the figures of the basis."""
    declared = Declared.of(results)
    by_method = {
        ", ".join(filter(None, [benchmark, method_label(t, method, probability)])): part
        for (benchmark, method, probability), part in groups(
            results["smu_status"], "benchmark", "method", "probability"
        )
    }
    if by_method:
        caption = t("The SMU above or below its LRP, by method and year.")
        yield Figure("status-by-method", caption, partial(_grid, by_method, ("below", "above", "unknown"), t))
    has_real_chance = results["lrp"]["parameter_lower"].count() > 0  # older folders hold Monte Carlo chances
    spawning = in_spawning_years(results["cu_status"])["year"].unique().to_list()
    uncertain = {
        name: part.filter(pl.col("year").is_in(spawning)) if spawning else part
        for name, part in by_method.items()
        if part["p_below"].count() and (has_real_chance or part["method"][0] != "projection")
    }
    if any(part["p_below"].is_between(0.01, 0.99).any() for part in uncertain.values()):
        caption = t("The chance that the SMU was below its LRP, by method and year.")
        yield Figure("chance-by-method", caption, partial(_chances, uncertain, t))
    shown = declared.units.select("benchmark", "method").row(0) if declared else None
    for (benchmark, method), part in groups(with_unit(results["cu_status"]), "benchmark", "method"):
        if (benchmark, method) != shown:
            label = ", ".join(filter(None, [method_label(t, method), benchmark]))
            draw = partial(_grid, dict(list(groups(part, "unit"))[: drawing.MOST_PANELS]), _ZONES, t)
            yield Figure(f"status-{method}-{benchmark or ''}", t("{0}: each CU by year.", label), draw)


def rapid_metrics(results: Results, t: Language) -> Iterator[Section]:
    rapid = in_spawning_years(where(with_unit(results["cu_status"]), method="rapid"))
    judged = [unit for unit, part in groups(rapid, "unit") if part["node"].count()][:_MOST_METRIC_UNITS]
    caption = t("The metrics of rapid status for each CU. Dotted lines are the thresholds of the decision tree.")
    if pages := drawing.pages(judged, _METRIC_UNITS_A_FIGURE):
        figures = [Figure("metrics", caption, partial(_metrics, rapid, page, t)) for page in pages]
        yield Section(t("Rapid-status metrics"), figures)


def _grid(series: dict[str, pl.DataFrame], statuses: Sequence[str], t: Language, canvas: "Canvas") -> None:
    cells = pl.concat(part.select("year", "status", row=pl.lit(row)) for row, part in enumerate(series.values()))
    years, places, found = cells["year"].to_numpy(), cells["row"].to_numpy(), cells["status"].to_numpy()
    span = np.arange(years.min(), years.max() + 2)
    canvas.set_size_inches(drawing.WIDTH, 0.9 + 0.23 * len(series))
    panel = canvas.add_subplot()
    for code, name in enumerate(statuses):
        own, fill = found == name, drawing.STATUS_COLOURS[name]
        _squares(panel, years[own], places[own], fill)
        ink = "white" if code == 0 else drawing.GREY if name == "unknown" else drawing.INK
        panel.plot(years[own], places[own], _MARKS[name], color=ink, markersize=min(4.0, 220 / len(span)), zorder=3)
        panel.plot([], [], _MARKS[name], markersize=9, markerfacecolor=fill, markeredgecolor=drawing.INK, label=t(name))
    panel.set_xlim(span[0] - 0.5, span[-1] - 0.5)
    panel.set_yticks(range(len(series)), [drawing.short(name, 46) for name in series])
    panel.set_ylim(len(series) - 0.5, -0.5)
    panel.tick_params(axis="y", length=0)
    panel.spines[:].set_visible(False)
    drawing.years_along(panel)
    drawing.legend(canvas, 4)


def _squares(panel: "Axes", x: FloatArray, y: FloatArray, fill: str) -> None:
    """Cells about these centres, as one shape: a thousand separate ones are slow to draw."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    corners = np.column_stack([x, y])[:, None] + np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
    shape = Path.make_compound_path_from_polys(corners)
    panel.add_artist(PathPatch(shape, facecolor=fill, edgecolor="white", linewidth=0.6, snap=True))


def _chances(series: dict[str, pl.DataFrame], t: Language, canvas: "Canvas") -> None:
    """A panel for each method, at its lowest p, with a line for each benchmark."""
    table = pl.concat(series.values())
    table = table.filter(pl.col("probability").eq_missing(pl.col("probability").min().over("method")))
    methods, names = list(groups(table, "method", "probability")), distinct(table, "benchmark")
    axes = drawing.panels(canvas, t, [method_label(t, *key) for key, _ in methods], (t("Year"), t("Chance of below")))
    for panel, (_, part) in zip(axes, methods, strict=True):
        for name, own in groups(part, "benchmark"):
            panel.plot(
                values(own, "year"), values(own, "p_below"), marker=".", label=name, **drawing.line(names.index(name))
            )
        panel.set_ylim(-0.02, 1.02)
        drawing.years_along(panel)
    drawing.legend(canvas, 5)


def _metrics(table: pl.DataFrame, units: Sequence[str], t: Language, canvas: "Canvas") -> None:
    table = table.with_columns(relative=pl.col("relative_abundance") / pl.col("lower_benchmark"))
    metrics = {
        "absolute_abundance": (t("Absolute abundance"), [tree.CRITICAL_ABUNDANCE, tree.SMALL_ABUNDANCE]),
        "relative": (t("Abundance / lower benchmark"), [1]),
        "long_term_trend": (t("Long-term trend (%)"), [tree.LOW_TREND, tree.HIGH_TREND]),
        "percent_change": (t("Recent change (%)"), [tree.STEEP_DECLINE]),
    }
    metrics = {column: each for column, each in metrics.items() if table[column].count()} or metrics
    names, titles = distinct(table, "benchmark"), [""] * (len(metrics) * len(units))
    axes = iter(drawing.panels(canvas, t, titles, (t("Year"), ""), columns=len(metrics), height=1.6))
    for unit in units:
        own = where(table, unit=unit)
        for place, (column, (title, limits)) in enumerate(metrics.items()):
            panel = next(axes)
            panel.set_title(f"{drawing.short(unit, 24) if place == 0 else ''}\n{title}", fontsize=8)
            for index, (name, part) in enumerate(list(groups(own, "benchmark"))[: None if column == "relative" else 1]):
                style = (
                    {**drawing.line(index), "label": name}
                    if column == "relative" and len(names) > 1
                    else {"color": drawing.INK}
                )
                panel.plot(values(part, "year"), values(part, column), marker=".", markersize=2, **style)
            for limit in limits if own[column].count() else ():
                panel.axhline(limit, color=drawing.GREY, linestyle=":", linewidth=1)
            if not own[column].count():
                panel.text(0.5, 0.5, t("No value"), ha="center", color=drawing.GREY, transform=panel.transAxes)
                panel.set_yticks([])
            panel.set_xlim(values(own, "year").min() - 1, values(own, "year").max() + 1)
            drawing.years_along(panel)
            panel.locator_params(nbins=3)
            panel.locator_params(axis="x", min_n_ticks=2)
    drawing.legend(canvas)
