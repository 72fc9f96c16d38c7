"""The whole SMU over time, in the panels of a Fisheries Science Advisory Report."""

from collections.abc import Iterator
from functools import partial
from string import ascii_uppercase
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.frames import values, where
from coho_toolkit.report.language import Language

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas


def overview(declared: Declared, t: Language) -> Iterator[Block]:
    table = _totals(declared)
    if not table["counted"].sum():
        return
    titles = {
        "catch": t("Catch"),
        "spawners": t("Spawners"),
        "exploitation": t("Exploitation rate"),
        "recruits": t("Recruits by brood year"),
    }
    lacking = [
        titles.pop(column).lower() for column in list(titles) if column != "spawners" and not table[column].count()
    ]
    words = [t("The whole SMU by year.")]
    if partial_years := table["partial"].count():
        titles["counted"] = t("CUs with a count")
        complete = table["spawners"].count()
        words.append(
            t(
                "A total needs a count from every CU: {0} of {1} years have one. Pale bars add up the CUs that were counted, and so are too low.",
                complete,
                complete + partial_years,
            )
        )
    if declared.basis.by_cu_status and declared.units["unit"].n_unique() > 1:
        words.append(t("The LRP is judged CU by CU, so it is no line here."))
    if lacking:
        words.append(t("No total can be given for: {0}.", ", ".join(lacking)))
    yield Figure("overview", " ".join(words), partial(_panels, declared, table, titles, t))


def _totals(declared: Declared) -> pl.DataFrame:
    """The SMU in each year that a CU spawns, with its status and what was counted where some CU was not."""
    by_year = declared.cus.group_by("year").agg(
        counted=pl.col("spawners").count(), part=pl.col("spawners").sum(), cus=pl.len()
    )
    statuses = declared.basis.statuses(declared.results["smu_status"]).select("year", "status")
    table = declared.results["aggregate"].join(by_year, on="year").join(statuses, on="year").sort("year")
    is_whole = pl.col("counted") == pl.col("cus")
    return table.with_columns(
        spawners=pl.when(is_whole).then("part"), partial=pl.when(~is_whole & (pl.col("counted") > 0)).then("part")
    )


def _panels(declared: Declared, table: pl.DataFrame, titles: dict[str, str], t: Language, canvas: "Canvas") -> None:
    lettered = [f"{letter}. {title}" for letter, title in zip(ascii_uppercase, titles.values(), strict=False)]
    shown = lettered if len(titles) > 1 else list(titles.values())
    axes = drawing.panels(canvas, t, shown, (t("Year"), ""), columns=2, height=2.4)
    years = values(table, "year")
    for panel, column in zip(axes, titles, strict=True):
        if column == "spawners":
            _spawners(panel, declared, table, t)
        elif column in ("catch", "counted"):
            panel.bar(years, values(table, column), color=drawing.GREY)
        else:
            panel.plot(years, values(table, column), "o-", color=drawing.INK, linewidth=1)
        if column == "exploitation" and (removal := declared.reference("removal_reference")):
            style = {"color": drawing.colour(0), "linestyle": "-."}
            drawing.level(panel, removal["estimate"], (None, None), t("Removal reference"), style)
        if column == "counted":
            panel.locator_params(axis="y", integer=True)
        panel.set_xlim(years[0] - 1, years[-1] + 1)
        panel.set_ylim(bottom=0)
        drawing.years_along(panel)
    drawing.legend(canvas, 3)


def _spawners(panel: "Axes", declared: Declared, table: pl.DataFrame, t: Language) -> None:
    years = values(table, "year")
    if table["partial"].count():
        panel.bar(years, values(table, "partial"), color=drawing.PALE)
    drawing.spawners(panel, years, values(table, "spawners"), values(table, "generational_mean"), t)
    levels = [_draw_lrp(panel, declared, t)]
    if upper := declared.reference("upper_stock_reference"):
        drawing.level(panel, upper["estimate"], (None, None), t("Upper stock reference"), drawing.UPPER)
        levels.append(upper["estimate"])
    if target := declared.reference("target"):
        drawing.level(
            panel, target["estimate"], (None, None), t("Target"), {"color": drawing.colour(3), "linestyle": ":"}
        )
        levels.append(target["estimate"])
    top = 1.1 * max(*levels, np.nanmax(values(table, "part"))) or 1
    below = values(where(table, status="below"), "year")
    if below.size:
        panel.plot(below, np.full(below.size, 0.025 * top), "v", color=drawing.LOWER["color"], label=t("Below the LRP"))
    panel.set_ylim(0, top)


def _draw_lrp(panel: "Axes", declared: Declared, t: Language) -> float:
    """An aggregate LRP, or the lower benchmark of a lone CU. Returns its height."""
    lrp, units = declared.lrp, declared.units
    if lrp is not None and lrp["estimate"] is not None:
        prefix = "parameter_" if lrp["method"] == "projection" else ""
        drawing.level(panel, lrp["estimate"], (lrp[f"{prefix}lower"], lrp[f"{prefix}upper"]), t("LRP"), drawing.LOWER)
        return float(lrp["estimate"])
    if lrp is not None or units["unit"].n_unique() > 1 or not units["lower_benchmark"].count():
        return 0.0
    lower = values(units, "lower_benchmark")
    if units["lower_benchmark"].drop_nulls().n_unique() > 1:
        panel.plot(values(units, "year"), lower, color=drawing.LOWER["color"], label=t("LRP"))
    else:
        row = declared.benchmark_of(units["unit"][0], "lower_benchmark")
        drawing.level(
            panel, np.nanmax(lower), (row["lower"], row["upper"]) if row else (None, None), t("LRP"), drawing.LOWER
        )
    return float(np.nanmax(lower))
