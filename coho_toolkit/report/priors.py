"""Each prior of a fit, in words and drawn over its posterior."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import polars as pl

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.priors import Density
from coho_toolkit.messages import phrase
from coho_toolkit.recruitment.covariates import PREFIX
from coho_toolkit.recruitment.priors import SPAN_ORDERS
from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Table
from coho_toolkit.report.frames import Row, distinct, groups, rows, values, where, with_unit
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_QUANTITIES = {
    "log_alpha": phrase("log \N{GREEK SMALL LETTER ALPHA}"),
    "median_log_alpha": phrase("log \N{GREEK SMALL LETTER ALPHA} of the median curve"),
    "alpha": phrase("\N{GREEK SMALL LETTER ALPHA}"),
    "smax": phrase("Smax"),
    "srep": phrase("Srep"),
    "beta": phrase("\N{GREEK SMALL LETTER BETA}"),
    "log_beta": phrase("log \N{GREEK SMALL LETTER BETA}"),
    "logit_beta": phrase("logit \N{GREEK SMALL LETTER BETA}"),
    "sigma": phrase("residual SD"),
    "precision": phrase("residual precision"),
    "variance": phrase("residual variance"),
    "root_two_sigma": phrase("square root of twice the residual SD"),
    "phi": phrase("autocorrelation"),
    "atanh_phi": phrase("atanh of the autocorrelation"),
    "walk_sd": phrase("SD of the random walk"),
    "stay": phrase("chance that a regime lasts"),
    "gamma": phrase("survival coefficient"),
    "among_cus": phrase("precision among CUs"),
    "log_early_recruits": phrase("mean log recruits of early broods"),
    "early_sd": phrase("SD of early broods"),
    "early_precision": phrase("precision of early broods"),
    "concentration": phrase("concentration of ages"),
    "dispersion": phrase("dispersion of ages"),
    "maturity": phrase("mean shares by age"),
    "harvest_rate": phrase("each year's exploitation"),
    "residual_before_sd": phrase("residual before the first brood"),
}
_OF_THE_CURVE = ("log_alpha", "mu_alpha", "log_alpha_low", "log_alpha_high", "beta")
_UNITS_A_FIGURE = 9
_WIDEST_LINEAR = 15  # times the lowest peak: beyond it, that posterior would be a sliver
_HEIGHT = 0.85  # of a curve, where rows are 1 apart


class Statement(NamedTuple):
    """One prior, for all the units that have it."""

    quantity: str
    units: str  # empty where it is that of all
    prior: str
    is_default: bool
    is_on_curve: bool


def _quantity(row: Row, t: Language) -> str:
    if row["parameter"].startswith(PREFIX):
        return t("coefficient of {0}", row["parameter"].removeprefix(PREFIX))
    name = t(_QUANTITIES.get(row["quantity"]) or row["quantity"])
    return f"{name} ({t.note(row['qualifier'])})" if row["qualifier"] else name


def _statements(priors: pl.DataFrame, t: Language) -> Iterator[Statement]:
    count = priors["unit"].n_unique()
    for parameter, of_parameter in groups(priors, "parameter"):
        for _, same in groups(of_parameter, "quantity", "qualifier", "prior", "is_default"):
            row = next(rows(same))
            units = "" if same.height == count else ", ".join(same["unit"])
            yield Statement(
                _quantity(row, t), units, t.note(row["prior"]), row["is_default"], parameter in _OF_THE_CURVE
            )


def prior_sentences(results: Results, benchmark: str, t: Language) -> list[str]:
    """For a paragraph of methods: the priors on the curve, and any others that smu.toml states."""
    statements = list(_statements(with_unit(where(results["priors"], benchmark=benchmark)), t))
    shown = [each for each in statements if each.is_on_curve or not each.is_default]
    sentences = [
        t("Prior on {0} for {1}: {2}.", each.quantity, each.units, each.prior)
        if each.units
        else t("Prior on {0}: {1}.", each.quantity, each.prior)
        for each in shown
    ]
    return [*sentences, t("The other priors are the defaults.")] if len(shown) < len(statements) else sentences


def priors(results: Results, t: Language) -> Iterator[Block]:
    densities = with_unit(results["posterior_density"])
    for name, own in groups(with_unit(results["priors"]), "benchmark"):
        cells = [
            [each.quantity, each.units or t("all"), each.prior, t("default") if each.is_default else "smu.toml"]
            for each in _statements(own, t)
        ]
        yield Table(t("Priors of {0}", name), [t("Quantity"), t("CUs"), t("Prior"), t("Source")], cells)
        caption = t(
            "Each prior of {0} over its posterior. Where the two are alike, the data say little. A prior with no finite "
            "total is drawn at half height, and a flat one rises along a logarithmic axis.",
            name,
        )
        for page in drawing.pages(distinct(own, "unit"), _UNITS_A_FIGURE):
            shown = own.filter(pl.col("unit").is_in(page)).drop_nulls("family")
            yield Figure("priors", caption, partial(_figure, shown, where(densities, benchmark=name), t))


def _figure(priors: pl.DataFrame, densities: pl.DataFrame, t: Language, canvas: "Canvas") -> None:
    """A panel for each quantity, with a row for each unit."""
    units = distinct(priors, "unit")
    by_panel = [list(rows(part)) for _, part in groups(priors, "parameter", "quantity")]
    titles = [_quantity(own[0], t) for own in by_panel]
    panels = drawing.panels(canvas, t, titles, ("", ""), height=1.0 + 0.25 * len(units))
    for panel, own in zip(panels, by_panel, strict=True):
        names: Sequence[str] = units
        if own[0]["is_shared"] and len(own) == len(units) > 1:
            own, names = own[:1], units[:1]
        _panel(panel, own, where(densities, parameter=own[0]["parameter"]), names, t)
        if names is not units:
            panel.text(0.01, 0.9, t("all CUs"), transform=panel.transAxes, color=drawing.GREY)
        is_labelled = names is units and (panel.get_subplotspec().is_first_col() or len(own) < len(units))  # type: ignore[union-attr]
        panel.set_yticks(0.3 - np.arange(len(names)), [drawing.short(name, 20) * is_labelled for name in names])
        panel.tick_params(axis="y", length=0)
    drawing.legend(canvas)


def _panel(panel: "Axes", priors: Sequence[Row], densities: pl.DataFrame, units: Sequence[str], t: Language) -> None:
    from matplotlib.ticker import LogLocator

    densities = densities.filter(pl.col("unit").is_in([each["unit"] for each in priors]))
    panel.set_ylim(1 - len(units), 1)
    if densities.is_empty():
        return
    seen, is_positive = values(densities, "value"), priors[0]["quantity"] in SPAN_ORDERS
    weight = pl.col("density") * pl.col("value")
    peaks = densities.filter(weight == weight.max().over("unit"))
    is_log = is_positive and seen.max() > _WIDEST_LINEAR * values(peaks, "value").min()
    along = _span(seen, is_log, is_positive)
    for row in priors:
        floor, own = -units.index(row["unit"]), where(densities, unit=row["unit"])
        density = Density(**{key: row[key] for key in Density.model_fields})
        x = values(own, "value")
        posterior, prior = values(own, "density") * (x if is_log else 1), density.at(along) * (along if is_log else 1)
        peak = posterior.max(initial=0) or prior.max()
        if not density.is_proper:
            prior *= peak / 2 / prior.max()
        scale = _HEIGHT / np.clip(prior.max(), peak, 1.3 * peak)
        panel.fill_between(x, floor, floor + scale * posterior, color=drawing.colour(0), alpha=0.35, linewidth=0)
        panel.plot(x, floor + scale * posterior, color=drawing.colour(0), linewidth=1, label=t("Posterior"))
        shown = np.where((prior > 0) & (scale * prior <= 1), scale * prior, np.nan)
        panel.plot(along, floor + shown, **drawing.line(1), linewidth=1.2, label=t("Prior"))
    if is_log:
        formatter = panel.xaxis.get_major_formatter()
        panel.set_xscale("log")
        panel.xaxis.set(major_locator=LogLocator(numticks=4), major_formatter=formatter)
        panel.minorticks_off()
    panel.set_xlim(along[0], along[-1])


def _span(seen: FloatArray, is_log: bool, is_positive: bool) -> FloatArray:
    """Points across the posteriors, and a little beyond."""
    least, most = np.log([seen.min(), seen.max()]) if is_log else (seen.min(), seen.max())
    margin = 0.2 * (most - least)
    if is_log:
        return np.exp(np.linspace(least - margin, most + margin, 120))
    return np.linspace(max(least - margin, 0) if is_positive else least - margin, most + margin, 120)
