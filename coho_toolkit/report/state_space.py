"""How a state-space model fits its data: spawners and ages, observed and estimated."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Block, Figure, Section
from coho_toolkit.report.diagnostics import diagnostics_table
from coho_toolkit.report.frames import distinct, groups, values, where, with_unit
from coho_toolkit.report.language import Language
from coho_toolkit.results.answer import answer_of
from coho_toolkit.results.record import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_AGE_PANELS_A_FIGURE = 24
_MOST_AGE_UNITS = 24


def state_space(results: Results, t: Language) -> Iterator[Section]:
    level, blocks = t.level(results.interval), list[Block]()
    for benchmark, table in _once_for_each_cu(results, where(results["abundance"], quantity="spawners")):
        caption = t(
            'Spawners as counted, and as the model of "{0}" estimates them, with {1} limits. Status uses the estimates.',
            benchmark,
            level,
        )
        pages = drawing.pages(distinct(table, "unit"))
        blocks += [Figure("estimated-spawners", caption, partial(_spawners, table, page, t)) for page in pages]
    for benchmark, table in _once_for_each_cu(results, results["age_fit"]):
        caption = t(
            'The share of each age in the run: as sampled, and as the model of "{0}" estimates it, with {1} limits.',
            benchmark,
            level,
        )
        units_a_figure = max(1, _AGE_PANELS_A_FIGURE // table["age"].n_unique())
        pages = drawing.pages(distinct(table, "unit")[:_MOST_AGE_UNITS], min(units_a_figure, 6))
        blocks += [Figure("age-fit", caption, partial(_ages, table, page, t)) for page in pages]
    blocks += diagnostics_table(results, t, "state_space", t("Checks of the state-space fits, at their worst CU"))
    if blocks:
        yield Section(t("Fit of the state-space model"), blocks)


def _once_for_each_cu(results: Results, table: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
    """By benchmark. Models of one CU's data differ little in these, so it has that of the answer, or else the first."""
    answer = answer_of(results)
    is_other = pl.col("benchmark").ne_missing(answer["benchmark"] if answer else None)
    ordered = with_unit(table).sort(is_other, maintain_order=True)
    return groups(ordered.filter(pl.col("benchmark") == pl.col("benchmark").first().over("unit")), "benchmark")


def _fit(panel: "Axes", own: pl.DataFrame, observed: str, t: Language) -> None:
    years, colour = values(own, "year"), drawing.colour(0)
    panel.fill_between(years, values(own, "lower"), values(own, "upper"), color=colour, alpha=0.2, linewidth=0)
    panel.plot(years, values(own, "estimate"), color=colour, linewidth=1.1, label=t("Estimated"))
    panel.plot(years, values(own, "observed"), "o", color=drawing.INK, markersize=2.6, label=observed)
    drawing.years_along(panel)


def _spawners(table: pl.DataFrame, units: Sequence[str], t: Language, canvas: "Canvas") -> None:
    for panel, unit in zip(drawing.panels(canvas, t, units, (t("Year"), t("Spawners"))), units, strict=True):
        own = where(table, unit=unit)
        _fit(panel, own, t("Counted"), t)
        if (gaps := where(own, observed=None)).height:
            style = {"color": drawing.colour(1), "markerfacecolor": "white", "markersize": 4.5}
            panel.plot(values(gaps, "year"), values(gaps, "estimate"), "D", label=t("No count"), **style)  # type: ignore[arg-type]
        highest = own.select(pl.max_horizontal("observed", "estimate").max()).item()
        panel.set_ylim(0, min(panel.get_ylim()[1], 1.6 * highest))  # a long gap has very wide limits
    drawing.legend(canvas)


def _ages(table: pl.DataFrame, units: Sequence[str], t: Language, canvas: "Canvas") -> None:
    """A row for each CU, and a column for each age."""
    ages = sorted(distinct(table, "age"))
    labels = (t("Year"), t("Share of the run"))
    axes = iter(drawing.panels(canvas, t, [""] * (len(units) * len(ages)), labels, columns=len(ages), height=1.6))
    for unit in units:
        own = where(table, unit=unit)
        for age in ages:
            panel = next(axes)
            name = drawing.short(unit, 100 // len(ages)) if age == ages[0] else ""
            panel.set_title(f"{name}\n{t('Age {0}', age)}", fontsize=8)
            _fit(panel, where(own, age=age), t("Sampled"), t)
            panel.set(xlim=(values(own, "year").min() - 1, values(own, "year").max() + 1), ylim=(-0.02, 1))
            panel.locator_params(nbins=3)
    drawing.legend(canvas)
