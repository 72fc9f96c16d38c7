"""The Kobe plot: spawners and fishing against their values at the highest sustainable catch."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Figure, Section
from coho_toolkit.report.declared import in_use
from coho_toolkit.report.frames import groups, values, where
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


class _AtMsy(NamedTuple):
    smsy: float  # summed over the units
    umsy: float  # the lowest of any


def kobe(results: Results, t: Language) -> Iterator[Section]:
    """A Kobe plot needs exploitation, and Smsy and Umsy for every unit."""
    years = results["aggregate"].drop_nulls(["spawners", "exploitation"])
    by_benchmark = {}
    for name, part in groups(in_use(results), "benchmark"):
        smsy, umsy = (
            values(where(part, quantity=each).drop_nulls("estimate"), "estimate") for each in ("smsy", "umsy")
        )
        if smsy.size == umsy.size == part["unit"].n_unique() and umsy.min() > 0:
            by_benchmark[name] = _AtMsy(smsy.sum(), umsy.min())
    if by_benchmark and years.height:
        caption = t(
            "Kobe plot: each year's spawners over the CUs' summed Smsy, and its exploitation over the lowest Umsy."
        )
        yield Section(t("Fishing against spawners"), [Figure("kobe", caption, partial(_kobe, years, by_benchmark, t))])


def _kobe(table: pl.DataFrame, by_benchmark: dict[str, _AtMsy], t: Language, canvas: "Canvas") -> None:
    axes = drawing.panels(canvas, t, list(by_benchmark), (t("Spawners / Smsy"), t("Exploitation / Umsy")), height=3.2)
    for panel, whole in zip(axes, by_benchmark.values(), strict=True):
        x, y = values(table, "spawners") / whole.smsy, values(table, "exploitation") / whole.umsy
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
