"""The stock-recruit fits: their curves, their residuals, and productivity over time."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from coho_toolkit.arrays import FloatArray
from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Section
from coho_toolkit.report.diagnostics import diagnostics_table
from coho_toolkit.report.frames import distinct, groups, values, where, with_unit
from coho_toolkit.report.language import Language
from coho_toolkit.report.priors import priors
from coho_toolkit.report.reference_points import parameters
from coho_toolkit.results.record import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_FEWEST_FOR_THIRDS = 9  # broods


def recruitment(results: Results, t: Language) -> Iterator[Section]:
    blocks: list[Block] = [
        *_figures(results, t),
        *parameters(results, t),
        *priors(results, t),
        *diagnostics_table(results, t, "stock_recruit", t("Checks of the posterior samples")),
    ]
    if blocks:
        yield Section(t("Benchmarks in detail"), blocks)


def _figures(results: Results, t: Language) -> Iterator[Figure]:
    curves, broods = with_unit(results["recruitment_curve"]), with_unit(results["recruitment_fit"])
    names, level = distinct(curves, "benchmark"), t.level(results.interval)
    caption = t(
        "Recruits against spawners for each CU, with fitted curves at the reference survival and {0} posterior bands. "
        "Later broods are darker, and some are marked with their year.",
        level,
    )
    for page in drawing.pages(distinct(curves, "unit")):
        yield Figure("stock-recruit", caption, partial(_curves, curves, broods, page, t))
    caption = t(
        "Productivity by brood year: recruits per spawner without crowding, as each model expects it, with {0} bands. "
        "Points are what each brood achieved. Bars are their geometric means over the first and last thirds of the "
        "years, and the percentage is the change between those: red for a fall of over two standard errors.",
        level,
    )
    with_productivity = broods.drop_nulls("productivity")
    for page in drawing.pages(distinct(with_productivity, "unit")):
        yield Figure("productivity", caption, partial(_productivity, with_productivity, names, page, t))
    caption = t(
        "Residuals of log recruits by brood year. A trend, or long runs on one side, is a sign of a poor model."
    )
    for page in drawing.pages(distinct(broods, "unit")):
        yield Figure("recruitment-residuals", caption, partial(_residuals, broods, names, page, t))


def _band(panel: "Axes", x: FloatArray, lower: FloatArray, upper: FloatArray, index: int) -> None:
    panel.fill_between(x, lower, upper, color=drawing.colour(index), alpha=0.1, linewidth=0)


def _curves(curves: pl.DataFrame, broods: pl.DataFrame, units: Sequence[str], t: Language, canvas: "Canvas") -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    names, years = distinct(curves, "benchmark"), values(broods, "brood_year")
    shades = ScalarMappable(Normalize(years.min(), years.max()), "viridis_r")
    panels = drawing.panels(canvas, t, units, (t("Spawners"), t("Recruits")))
    for panel, unit in zip(panels, units, strict=True):
        observed = where(broods, unit=unit).unique("brood_year", maintain_order=True).sort("brood_year")
        for name, curve in groups(where(curves, unit=unit), "benchmark"):
            x, index = values(curve, "spawners"), names.index(name)
            _band(panel, x, values(curve, "lower"), values(curve, "upper"), index)
            panel.plot(x, values(curve, "recruits"), label=name, **drawing.line(index))
        panel.axline((0, 0), slope=1, color=drawing.GREY, linewidth=0.8, linestyle=":", label=t("Replacement"))
        panel.set(xlim=(0, None), ylim=(0, 1.3 * values(observed, "recruits").max()))
        points = np.column_stack([values(observed, "spawners"), values(observed, "recruits")])
        colours = shades.to_rgba(values(observed, "brood_year"))
        panel.scatter(points[:, 0], points[:, 1], s=20, c=colours, edgecolors=drawing.INK, linewidths=0.4, zorder=3)
        _mark_years(panel, points, observed["brood_year"].to_list())
    bar = canvas.colorbar(shades, ax=panels, label=t("Brood year"), shrink=0.7, aspect=30, pad=0.02, format="{x:.0f}")
    bar.ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    drawing.legend(canvas, 5)


def _mark_years(panel: "Axes", points: FloatArray, years: Sequence[int]) -> None:
    """From the latest brood back, wherever a label would cover no other label or point."""
    places = points / [panel.get_xlim()[1], panel.get_ylim()[1]]
    marked = np.zeros(len(years), np.bool_)
    for index in reversed(range(len(years))):
        across, up = (places - places[index]).T
        by_label = marked & (np.abs(across) < 0.14) & (np.abs(up) < 0.08)
        by_point = (np.abs(across) < 0.07) & (up > 0) & (up < 0.1)
        marked[index] = not marked.any() or not (by_label | by_point).any()
        if marked[index]:
            label = panel.annotate(
                str(years[index]), tuple(points[index]), (0, 3.5), textcoords="offset points", ha="center", fontsize=6.5
            )
            label.set_in_layout(False)


def _by_year(broods: pl.DataFrame, column: str) -> tuple[FloatArray, FloatArray]:
    """With NaN in the years of broods that are lacking, so that no line crosses a gap."""
    years = broods["brood_year"].to_numpy()
    every = np.arange(years[0], years[-1] + 1, np.diff(years).min() if len(years) > 1 else 1)
    found = dict(zip(years, values(broods, column), strict=True))
    every = np.union1d(every, years)
    return every, np.array([found.get(year, np.nan) for year in every])


def _productivity(broods: pl.DataFrame, names: list[str], units: Sequence[str], t: Language, canvas: "Canvas") -> None:
    labels = (t("Brood year"), t("Recruits per spawner without crowding"))
    for panel, unit in zip(drawing.panels(canvas, t, units, labels), units, strict=True):
        own = where(broods, unit=unit)
        for name, model in groups(own, "benchmark"):
            years, index = values(model, "brood_year"), names.index(name)
            _band(panel, years, values(model, "productivity_lower"), values(model, "productivity_upper"), index)
            panel.plot(years, values(model, "productivity"), label=name, **drawing.line(index))
        first = where(own, benchmark=own["benchmark"][0])
        years, realised = values(first, "brood_year"), values(first, "realised_productivity")
        top = 1.25 * max(np.quantile(realised, 0.9), np.quantile(values(own, "productivity"), 0.95), 1)
        is_off = realised > top
        panel.plot(years[~is_off], realised[~is_off], "o", color=drawing.GREY, markersize=2.5, label=t("Broods"))
        panel.plot(years[is_off], np.full(is_off.sum(), top), "^", color=drawing.GREY, clip_on=False, in_layout=False)
        if len(years) >= _FEWEST_FOR_THIRDS:
            _change(panel, years, realised, t)
        panel.axhline(1, color=drawing.GREY, linewidth=0.8, linestyle=":", label=t("Replacement"))
        panel.set_ylim(0, top)
        drawing.years_along(panel)
    drawing.legend(canvas, 5)


def _change(panel: "Axes", years: FloatArray, realised: FloatArray, t: Language) -> None:
    third = len(years) // 3
    parts = (slice(third), slice(-third, None))
    first, last = (np.log(realised[part]) for part in parts)
    for part, logs in zip(parts, (first, last), strict=True):
        height = [np.exp(logs.mean())] * 2
        panel.plot(years[part][[0, -1]], height, color=drawing.INK, linewidth=3, label=t("Mean of a third"))
    difference, error = last.mean() - first.mean(), np.sqrt((first.var(ddof=1) + last.var(ddof=1)) / third)
    change, colour = np.expm1(difference), drawing.STATUS_COLOURS["red"] if difference < -2 * error else drawing.GREY
    panel.set_title(t.digits(f"{change:+.0%}").replace("-", "\N{MINUS SIGN}"), loc="right", color=colour)


def _residuals(broods: pl.DataFrame, names: list[str], units: Sequence[str], t: Language, canvas: "Canvas") -> None:
    panels = drawing.panels(canvas, t, units, (t("Brood year"), t("Log residual")), height=1.8)
    for panel, unit in zip(panels, units, strict=True):
        panel.axhline(0, color=drawing.GREY, linewidth=0.8)
        for name, own in groups(where(broods, unit=unit), "benchmark"):
            style = drawing.line(names.index(name))
            panel.plot(*_by_year(own, "residual"), marker="o", linewidth=1, markersize=2.5, label=name, **style)
        drawing.years_along(panel)
    drawing.legend(canvas, 5)
