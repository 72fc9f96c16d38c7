"""Figures of the spawner-to-smolt meta-analysis."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.frames import distinct, groups, values, where
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def model_name(t: Language, model: str) -> str:
    return {
        "beverton_holt": t("Beverton-Holt"),
        "ricker": t("Ricker"),
        "hockey_stick": t("Logistic hockey stick"),
        "depensatory": t("Depensatory Beverton-Holt"),
    }[model]


def fits(results: Results, best: str, names: Sequence[str], t: Language, canvas: "Canvas") -> None:
    axes = drawing.panels(canvas, t, names, (t("Spawners per km"), t("Smolts per km")), columns=4, height=1.9)
    for panel, name in zip(axes, names, strict=True):
        for index, (model, curve) in enumerate(groups(where(results["meta_curve"], stream=name), "model")):
            x = values(curve, "spawners_per_km")
            if model == best:
                panel.fill_between(x, values(curve, "lower"), values(curve, "upper"), color=drawing.PALE, linewidth=0)
            panel.plot(x, values(curve, "estimate"), label=model_name(t, model), **drawing.line(index))
        broods = where(results["meta_fit"], model=best, stream=name)
        panel.plot(values(broods, "spawners_per_km"), values(broods, "smolts_per_km"), "o", color=drawing.INK)
        panel.set(xlim=(0, None), ylim=(0, None))
    drawing.legend(canvas, 4)


def shrinkage(table: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    axes = drawing.panels(canvas, t, [t("Smolts per spawner (alpha)"), t("Smolts per km (beta)")], ("", ""))
    names = distinct(where(table, quantity="alpha"), "stream")
    canvas.set_size_inches(drawing.WIDTH, 1.6 + 0.22 * len(names))
    y = np.arange(len(names))
    for panel, quantity in zip(axes, ("alpha", "beta"), strict=True):
        pooled, alone = where(table, quantity=quantity), where(table, quantity=f"{quantity}_alone")
        panel.hlines(y, values(pooled, "lower"), values(pooled, "upper"), color=drawing.colour(0), linewidth=1)
        panel.plot(values(pooled, "estimate"), y, "o", color=drawing.colour(0), markersize=5, label=t("Hierarchical"))
        if alone.height:
            panel.plot(
                values(alone, "estimate"), y, "x", color=drawing.colour(1), markersize=6, label=t("Stream alone")
            )
        panel.axvline(values(where(table, quantity=f"exp_mu_{quantity}"), "estimate")[0], color=drawing.GREY, ls="--")
        panel.set_xlim(0, min(panel.get_xlim()[1], 2 * values(pooled, "upper").max()))
        panel.set_ylim(len(names) - 0.5, -0.5)
        panel.set_yticks(y, [drawing.short(name, 24) if quantity == "alpha" else "" for name in names])
    drawing.legend(canvas)


def predictive(table: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    titles = {
        "alpha": t("Smolts per spawner (alpha)"),
        "beta": t("Smolts per km (beta)"),
        "umsy": t("Umsy"),
        "smsy_per_km": t("Smsy per km"),
    }
    survivals = distinct(table.drop_nulls("survival"), "survival")
    axes = drawing.panels(canvas, t, list(titles.values()), ("", t("Probability density")))
    for panel, quantity in zip(axes, titles, strict=True):
        for survival, part in groups(where(table, quantity=quantity), "survival"):
            start, end, share = (values(part, column) for column in ("bin_start", "bin_end", "share"))
            x, y = np.column_stack([start, end]).ravel(), np.repeat(share / (end - start), 2)
            if survival is None:
                panel.fill_between(x, y, facecolor=drawing.PALE, edgecolor=drawing.INK)
            else:
                label = t("Marine survival {0}", t.number(survival))
                panel.plot(x, y, label=label, **drawing.line(survivals.index(survival)))
        panel.set(xlim=(0, None), ylim=(0, None))
    drawing.legend(canvas, 4)


def indices(table: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    axes = drawing.panels(canvas, t, [t("Marine survival"), t("Exploitation rate")], (t("Brood year"), ""))
    for index, (name, part) in enumerate(groups(table, "index")):
        years = pl.DataFrame({"brood_year": range(part["brood_year"][0], part["brood_year"][-1] + 1)})
        whole, wild = years.join(part, "brood_year", how="left", maintain_order="left"), where(part, basis="wild")
        for panel, column in zip(axes, ("survival", "exploitation"), strict=True):
            panel.plot(values(whole, "brood_year"), values(whole, column), label=name, **drawing.line(index))
        axes[0].plot(values(wild, "brood_year"), values(wild, "survival"), "o", color=drawing.colour(index))
    for panel in axes:
        panel.set_ylim(0, None)
        drawing.years_along(panel)
    drawing.legend(canvas, 4)


def hindcast(table: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    titles = [t("Streams: {0}", count) for count in distinct(table, "streams")]
    axes = drawing.panels(canvas, t, titles, (t("Year"), t("Spawners")))
    top = 1.05 * np.nanmax([*values(table, "upper"), *values(table, "observed")])
    for panel, (_, part) in zip(axes, groups(table, "streams"), strict=True):
        years = values(part, "year")
        for low, high in (("lower", "upper"), ("p25", "p75")):
            panel.fill_between(years, values(part, low), values(part, high), color=drawing.colour(0), alpha=0.2, lw=0)
        panel.plot(years, values(part, "estimate"), color=drawing.colour(0), label=t("Simulated median"))
        panel.plot(years, values(part, "observed"), "o", color=drawing.INK, label=t("Observed"))
        panel.set_ylim(0, top)
        drawing.years_along(panel)
    drawing.legend(canvas)
