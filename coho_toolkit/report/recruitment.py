"""The stock-recruit fits."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Section
from coho_toolkit.report.diagnostics import diagnostics_table
from coho_toolkit.report.frames import distinct, groups, values, where, with_unit
from coho_toolkit.report.language import Language
from coho_toolkit.report.reference_points import parameters
from coho_toolkit.results.record import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def recruitment(results: Results, t: Language) -> Iterator[Section]:
    caption = t(
        "Recruits against spawners for each CU, with fitted curves at the reference survival and 95% posterior bands."
    )
    units = distinct(with_unit(results["recruitment_curve"]), "unit")
    blocks: list[Block] = [
        Figure("stock-recruit", caption, partial(_curves, results, page, t)) for page in drawing.pages(units)
    ]
    blocks += [
        *parameters(results, t),
        *diagnostics_table(results, t, "stock_recruit", t("Checks of the posterior samples")),
    ]
    if blocks:
        yield Section(t("Benchmarks in detail"), blocks)


def _curves(results: Results, units: Sequence[str], t: Language, canvas: "Canvas") -> None:
    curves, broods = with_unit(results["recruitment_curve"]), with_unit(results["recruitment_fit"])
    names = distinct(curves, "benchmark")
    for panel, unit in zip(drawing.panels(canvas, t, units, (t("Spawners"), t("Recruits"))), units, strict=True):
        observed = where(broods, unit=unit).unique("brood_year", maintain_order=True)
        panel.plot(
            values(observed, "spawners"),
            values(observed, "recruits"),
            "o",
            color=drawing.INK,
            label=t("Broods"),
            zorder=3,
        )
        for name, curve in groups(where(curves, unit=unit), "benchmark"):
            x, index = values(curve, "spawners"), names.index(name)
            panel.fill_between(
                x, values(curve, "lower"), values(curve, "upper"), color=drawing.colour(index), alpha=0.13, linewidth=0
            )
            panel.plot(x, values(curve, "recruits"), label=name, **drawing.line(index))
        panel.axline((0, 0), slope=1, color=drawing.GREY, linewidth=0.8, linestyle=":", label=t("Replacement"))
        panel.set(xlim=(0, None), ylim=(0, 1.3 * values(observed, "recruits").max()))
    drawing.legend(canvas, 5)
