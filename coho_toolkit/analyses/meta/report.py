"""The spawner-to-smolt meta-analysis."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from coho_toolkit.analyses.meta import figures as meta_figures
from coho_toolkit.analyses.meta.figures import model_name
from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Badge, Block, Cell, Figure, Paragraph, Section, Table
from coho_toolkit.report.cells import Footnotes
from coho_toolkit.report.diagnostics import diagnostics_table
from coho_toolkit.report.frames import Row, distinct, groups, rows, where
from coho_toolkit.report.language import NOTHING, Language
from coho_toolkit.results.record import Results

LEADS = False  # its sections come after those of the main job


def sections(results: Results, t: Language) -> Iterator[Section]:
    if not results["meta"].height:
        return
    doubted = distinct(where(results["diagnostics"], method="meta", passed=False), "benchmark")
    ranked = distinct(where(results["meta"], quantity="dic").sort("estimate"), "model")
    best = next((model for model in ranked if model not in doubted), ranked[0])
    yield Section(t("Spawner-to-smolt models"), list(_models(results, t, best, doubted)), in_summary=True)
    yield Section(t("A stream without data"), list(_new_stream(results, t, best)), in_summary=True)
    yield Section(t("Fits by stream"), list(_streams(results, t, best)))
    if results["meta_capacity"].height:
        yield Section(t("Regional capacity"), list(_capacity(results["meta_capacity"], results.interval, t)))
    if history := list(_history(results, t)):
        yield Section(t("Past survival, exploitation and escapement"), history)


def _by_quantity(table: pl.DataFrame) -> dict[str, Row]:
    return {row["quantity"]: row for row in rows(table)}


def _models(results: Results, t: Language, best: str, doubted: list[str]) -> Iterator[Block]:
    if best in doubted:
        yield Paragraph(t("No fit passed its checks. Do not use these numbers."), "red")
    else:
        yield Paragraph(t("Lowest DIC among the fits that passed their checks: {0}.", model_name(t, best)))
    models = {model: _by_quantity(part) for model, part in groups(where(results["meta"], stream=None), "model")}
    labels = {
        "mu_alpha": t("Mean of log alpha"),
        "sigma_alpha": t("SD of log alpha"),
        "mu_beta": t("Mean of log beta"),
        "sigma_beta": t("SD of log beta"),
        "mu_gamma": t("Mean of log gamma"),
        "sigma_gamma": t("SD of log gamma"),
        "sigma": t("SD of residuals"),
        "predictive_alpha": t("New stream: alpha (smolts per spawner)"),
        "predictive_beta": t("New stream: beta (smolts per km)"),
        "dic": t("DIC"),
        "delta_dic": t("DIC above the lowest"),
        "pd": t("Effective parameters (pD)"),
        "chi_squared": t("Chi-squared discrepancy"),
        "mean_r_squared": t("Mean r-squared"),
        "mean_sdr": t("Mean SD of standardised residuals"),
        "mean_mar": t("Mean of median absolute residuals"),
    }
    verdicts = [
        Badge("red", t("do not trust")) if model in doubted else Badge("green", t("passed")) for model in models
    ]
    cells: list[list[Cell]] = [[t("Sampler checks"), *verdicts]]
    for quantity, label in labels.items():
        found = [own.get(quantity) for own in models.values()]
        if any(found):
            cells.append([label, *(t.with_limits(row, fish=False) if row else NOTHING for row in found)])
    yield Table(
        t("Posterior means, with {0} limits", t.level(results.interval)),
        [t("Quantity"), *(model_name(t, each) for each in models)],
        cells,
    )


def _new_stream(results: Results, t: Language, best: str) -> Iterator[Block]:
    notes, cells = Footnotes(t), []
    for (model, survival), part in groups(results["meta_reference_points"], "model", "survival"):
        found = _by_quantity(part)
        cells.append(
            [
                model_name(t, model) + notes.mark(found["umsy"]["note"]),
                t.number(survival),
                t.percent(found["not_viable"]["estimate"]),
                t.with_limits(found["umsy"], fish=False),
                t.number(found["modal_umsy"]["estimate"]),
                t.with_limits(found["smsy_per_km"], fish=False),
            ]
        )
    headings = [t("Model"), t("Marine survival"), t("Not viable"), t("Umsy"), t("Modal Umsy"), t("Smsy per km")]
    yield Table(
        t("Medians among viable streams, with the range that holds {0} of them", t.level(results.interval)),
        headings,
        cells,
    )
    yield from notes.blocks()
    caption = t(
        "{0}: predictive distributions for a stream without data. Umsy and Smsy are those of viable streams.",
        model_name(t, best),
    )
    yield Figure(
        "predictive", caption, partial(meta_figures.predictive, where(results["meta_predictive"], model=best), t)
    )


def _streams(results: Results, t: Language, best: str) -> Iterator[Block]:
    own = where(results["meta"], model=best)
    caption = t(
        "Smolts against spawners in each stream, with each model's median curve. The {1} band is that of {0}.",
        model_name(t, best),
        t.level(results.interval),
    )
    for names in drawing.pages(distinct(results["meta_fit"], "stream"), 16):
        yield Figure("fits-by-stream", caption, partial(meta_figures.fits, results, best, names, t))
    caption = t(
        "{0}: shrinkage from each stream's own fit to the hierarchical one, with {1} limits. The dashed line is the regional median. An own fit that is unbounded or off the scale is not shown.",
        model_name(t, best),
        t.level(results.interval),
    )
    yield Figure("shrinkage", caption, partial(meta_figures.shrinkage, own, t))
    cells = []
    for stream, part in groups(own.drop_nulls("stream"), "stream"):
        found = _by_quantity(part)
        shown = ("alpha", "beta", "gamma", "r_squared", "sdr", "mar")
        cells.append([stream, *(t.with_limits(found[each], fish=False) if each in found else "" for each in shown)])
    headings = [t("Stream"), t("Smolts per spawner (alpha)"), t("Smolts per km (beta)"), t("Spawners per km (gamma)")]
    headings += [t("r-squared"), t("SD of standardised residuals"), t("Median absolute residual")]
    yield Table(model_name(t, best), headings, cells)
    yield from diagnostics_table(results, t, "meta", t("Sampler checks"))


def _capacity(table: pl.DataFrame, interval: float, t: Language) -> Iterator[Block]:
    notes = Footnotes(t)
    cells = [
        [
            region,
            t.fish(part["km"][0]),
            model_name(t, model) + notes.mark(part["note"][0]),
            *map(t.with_limits, rows(part)),
        ]
        for (region, model), part in groups(table.sort("region", maintain_order=True), "region", "model")
    ]
    recruits = [t("Recruits at survival {0}", t.number(rate)) for rate in distinct(table, "survival") if rate]
    headings = [t("Region"), t("Habitat (km)"), t("Model"), t("Smolts"), *recruits]
    yield Table(t("Mean capacity of the habitat, with {0} limits", t.level(interval)), headings, cells)
    yield from notes.blocks()


def _history(results: Results, t: Language) -> Iterator[Block]:
    if results["meta_indices"].height:
        caption = t("Indices of wild marine survival and of exploitation. Dots mark survival measured on wild stocks.")
        yield Figure("indices", caption, partial(meta_figures.indices, results["meta_indices"], t))
    for name, part in groups(results["meta_hindcast"], "hindcast"):
        caption = t(
            "{0}: observed and simulated spawners. The bands hold 50% and {1} of trials.",
            name,
            t.level(results.interval),
        )
        yield Figure(f"hindcast-{name}", caption, partial(meta_figures.hindcast, part, t))
        if note := part["note"][0]:
            yield Paragraph(t.note(note))
