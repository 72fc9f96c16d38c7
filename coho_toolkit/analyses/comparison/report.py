"""The comparison of stock-recruit models."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Paragraph, Section, Table
from coho_toolkit.report.cells import Footnotes
from coho_toolkit.report.frames import distinct, groups, rows, values, where
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

LEADS = True  # its sections come before those of the main job

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def sections(results: Results, t: Language) -> Iterator[Section]:
    if not results["comparison"].height:
        return
    notes, broods = Footnotes(t), results["comparison_broods"]
    columns = {"dic": "DIC", "p_d": "pD", "delta_dic": t("DIC above the best"), "elpd_loo": "elpd LOO"}
    columns |= {
        "elpd_difference": t("elpd below the best"),
        "difference_se": t("Its SE"),
        "max_pareto_k": t("Largest Pareto k"),
    }
    cells = [
        [
            row["benchmark"] + notes.mark(row["note"]),
            *(t.digits(f"{row[key]:.{2 if key == 'max_pareto_k' else 1}f}") for key in columns),
        ]
        for row in rows(results["comparison"].sort("dic"))
    ]
    blocks: list[Block] = [
        Table(t("Models, from the lowest DIC"), [t("Benchmark"), *columns.values()], cells),
        *_ahead(results["comparison"], t),
        *notes.blocks(),
        Paragraph(t("An elpd difference of less than two standard errors does not tell two models apart.")),
    ]
    for page in drawing.pages(distinct(broods, "cu")):
        blocks.append(
            Figure(
                "residuals",
                t("Log residuals by brood year, at the posterior means."),
                partial(_residuals, broods, page, t),
            )
        )
    caption = t(
        "Posterior-predictive check: each brood's replicated recruits, with {0} limits, against those observed.",
        t.level(results.interval),
    )
    yield Section(
        t("Model comparison"),
        [*blocks, Figure("predictive", caption, partial(_predictive, broods, t))],
        in_summary=True,
    )


def _ahead(comparison: pl.DataFrame, t: Language) -> Iterator[Block]:
    scored = comparison.drop_nulls("elpd_lfo").sort("elpd_lfo", descending=True)
    columns = {"elpd_lfo": "elpd LFO", "lfo_difference": t("elpd below the best"), "lfo_difference_se": t("Its SE")}
    cells = [
        [
            row["benchmark"],
            *("" if row[key] is None else t.digits(f"{row[key]:.1f}") for key in columns),
            t.digits(f"{row['lfo_rmse']:.2f}"),
            str(row["lfo_broods"]),
        ]
        for row in rows(scored)
    ]
    if cells:
        headings = [t("Benchmark"), *columns.values(), t("Typical log error"), t("Broods")]
        yield Table(t("Models, from the best at predicting each brood from earlier ones"), headings, cells)
        yield Paragraph(t("Predicting ahead (leave-future-out) is the fair test of models that vary in time."))


def _residuals(broods: pl.DataFrame, cus: Sequence[str], t: Language, canvas: "Canvas") -> None:
    names = distinct(broods, "benchmark")
    for panel, cu in zip(drawing.panels(canvas, t, cus, (t("Brood year"), t("Log residual"))), cus, strict=True):
        panel.axhline(0, color=drawing.GREY, linewidth=0.8)
        for name, own in groups(where(broods, cu=cu), "benchmark"):
            panel.plot(
                values(own, "brood_year"),
                values(own, "residual"),
                marker=".",
                label=name,
                **drawing.line(names.index(name)),
            )
        drawing.years_along(panel)
    drawing.legend(canvas, 4)


def _predictive(broods: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    names = distinct(broods, "benchmark")
    for panel, name in zip(
        drawing.panels(canvas, t, names, (t("Observed recruits"), t("Replicated recruits"))), names, strict=True
    ):
        own = where(broods, benchmark=name)
        x = values(own, "recruits")
        panel.vlines(x, values(own, "lower"), values(own, "upper"), color=drawing.PALE, linewidth=1)
        panel.plot(x, values(own, "predicted"), ".", color=drawing.INK)
        panel.axline((0, 0), slope=1, color=drawing.colour(1), linewidth=1)
        panel.set(xlim=(0, None), ylim=(0, 2 * x.max()))
