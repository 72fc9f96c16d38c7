"""Each CU's spawners against its benchmarks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.frames import values, where
from coho_toolkit.report.language import Language
from coho_toolkit.status.tree import CRITICAL_ABUNDANCE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas


def draw_cus(declared: Declared, units: Sequence[str], t: Language, canvas: "Canvas") -> None:
    axes = drawing.panels(canvas, t, units, (t("Year"), t("Spawners")), height=2.1)
    for panel, unit in zip(axes, units, strict=True):
        own = where(declared.units, unit=unit)
        years = values(own, "year")
        drawing.spawners(panel, years, values(own, "spawners"), values(own, "generational_mean"), t)
        _benchmark(panel, declared, own, "lower_benchmark", t("Lower benchmark"), drawing.LOWER)
        _benchmark(panel, declared, own, "upper_benchmark", t("Upper benchmark"), drawing.UPPER)
        shown = own.select("spawners", "lower_benchmark", "upper_benchmark").to_numpy().astype(float)
        top = float(np.nanmax(shown, initial=0))
        if own["absolute_abundance"].count() and own["absolute_abundance"].lt(2 * CRITICAL_ABUNDANCE).any():
            label = t("Red below {0}", t.exact_fish(CRITICAL_ABUNDANCE))
            panel.axhline(CRITICAL_ABUNDANCE, color=drawing.LOWER["color"], linestyle=":", linewidth=1.2, label=label)
            top = max(top, CRITICAL_ABUNDANCE)
        panel.set(xlim=(years[0] - 1, years[-1] + 1), ylim=(0, 1.08 * top or 1))
        drawing.years_along(panel)
    drawing.legend(canvas, 5)


def _benchmark(
    panel: "Axes", declared: Declared, own: pl.DataFrame, quantity: str, label: str, style: dict[str, str]
) -> None:
    """Its value in each year, over the band of its limits."""
    row = declared.benchmark_of(own["unit"][0], quantity)
    by_year = own[quantity].drop_nulls()
    if by_year.n_unique() > 1:
        panel.plot(
            values(own, "year"), values(own, quantity), color=style["color"], linestyle=style["linestyle"], label=label
        )
    elif by_year.len():
        limits = (row["lower"], row["upper"]) if row else (None, None)
        drawing.level(panel, by_year[0], limits, label, style)
