"""Rapid status: a unit's four metrics in each year, put through the decision tree."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.benchmarks.types import UnitBenchmark
from coho_toolkit.inputs.lines import off_year_note, on_line, pink_line
from coho_toolkit.inputs.rapid import RapidOptions, RapidSeries
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.smu import RapidStatus
from coho_toolkit.messages import Message
from coho_toolkit.recruitment.population import Population
from coho_toolkit.status.by_benchmark import thresholds_by_year
from coho_toolkit.status.means import generational_mean
from coho_toolkit.status.metrics import long_term_trend, percent_change
from coho_toolkit.status.tree import CRITICAL_NODE, Metrics, classify, red_without_benchmark
from coho_toolkit.status.zones import Drawn, UnitStatus, Zone, varying


def series_of(population: Population, unit: Unit, benchmark: UnitBenchmark, settings: RapidStatus) -> RapidSeries:
    """A unit that a table of per-unit values does not name keeps the default."""
    options: dict[str, Any] = {}
    for option in fields(RapidOptions):
        given = for_unit(getattr(settings, option.name), unit.name)
        default = for_unit(getattr(RapidStatus(), option.name), "")
        options[option.name] = default if given is None else given
    options["generation"] = options["generation"] or population.generation
    years, counts = population.years, population.spawners_of(unit.name)
    options["line"] = options["line"] or unit.line or pink_line(years, counts, options["generation"])
    unit = replace(unit, line=options["line"])
    lower, upper = thresholds_by_year(benchmark, len(years))
    return RapidSeries(unit, years, counts, counts, lower, upper, RapidOptions(**options), population.min_years_in_mean)


def rapid_status(series: RapidSeries, count_draws: FloatArray | None = None) -> UnitStatus:
    """A pink line is a series of its own with a generation of one; its off years are not assessed.

    `count_draws` is (year, draw), where the counts have error.
    """
    options, length = series.options, len(series.years)
    assessed = np.flatnonzero(on_line(series.years, options.line))
    generation = 1 if options.line else options.generation
    means, table = np.full(length, np.nan), np.full((length, len(Metrics._fields)), np.nan)
    if assessed.size:
        means[assessed] = generational_mean(series.abundance[assessed], generation, series.min_years_in_mean)
        table[assessed] = np.column_stack(_metrics(series, assessed, means[assessed], generation))
    leaves = {
        year: classify(Metrics(*row), by_dominant_year=options.dominant_year is not None)
        for year, row in zip(assessed.tolist(), table[assessed].tolist(), strict=True)
    }
    by_year = [leaves.get(year) for year in range(length)]
    zones: list[Zone] = [leaf.zone if leaf else "unknown" for leaf in by_year]
    notes: list[Message | None] = [leaf.reason if leaf else off_year_note(options.line) for leaf in by_year]
    details = {
        "node": [leaf and leaf.node for leaf in by_year],
        "confidence": [leaf and leaf.confidence for leaf in by_year],
        **dict(zip(Metrics._fields, table.T, strict=True)),
    }
    critical = [leaf is None or leaf.node == CRITICAL_NODE for leaf in by_year]
    compared = np.where(critical, np.nan, table[:, Metrics._fields.index("relative_abundance")])
    drawn = None if count_draws is None or not assessed.size else _drawn(series, count_draws, assessed, generation)
    return UnitStatus(series.unit, series.abundance, means, zones, notes, details, compared, drawn, generation)


def _drawn(series: RapidSeries, counts: FloatArray, assessed: IntArray, generation: int) -> Drawn:
    lower, upper = series.lower_benchmark[:, None], series.upper_benchmark[:, None]
    by_draw = replace(series, abundance=counts, trend=counts, lower_benchmark=lower, upper_benchmark=upper)
    means = generational_mean(counts[assessed], generation, series.min_years_in_mean)
    absolute, relative, _, _, trend, change = _metrics(by_draw, assessed, means, generation)
    drawn = Drawn(np.full(counts.shape, np.nan), np.zeros(counts.shape, np.bool_), np.zeros(len(counts), np.bool_))
    drawn.red[assessed] = red_without_benchmark(absolute, relative, trend, change)
    drawn.compared[assessed] = np.where(drawn.red[assessed], np.nan, relative)
    drawn.varies[assessed] = varying(means)
    return drawn


def _metrics(series: RapidSeries, assessed: IntArray, means: FloatArray, generation: int) -> list[FloatArray]:
    """The columns of Metrics."""
    options, off = series.options, np.full(means.shape, np.nan)
    raw = series.trend[assessed]
    smooth = generational_mean(raw, generation, series.min_years_in_mean)
    relative = means if options.dominant_year is None else _latest_dominant(series)[assessed]
    trend = long_term_trend(
        smooth if options.long_term_smooth else raw,
        generation,
        options.long_term_min_years,
        options.long_term_exclude_recent,
        series.min_years_in_mean,
    )
    window = options.change_generations * generation + options.change_extra_years
    lower, upper = series.lower_benchmark[assessed], series.upper_benchmark[assessed]
    against_benchmarks = [np.where(np.isnan(lower), np.nan, relative), lower, upper]
    return [
        means if options.absolute_abundance else off,
        *(against_benchmarks if options.relative_abundance else [off, off, off]),
        trend if options.long_term_trend else off,
        percent_change(smooth if options.change_smooth else raw, window) if options.percent_change else off,
    ]


def _latest_dominant(series: RapidSeries) -> FloatArray:
    """For each year, the spawners of the latest year of the dominant cycle line."""
    since = (series.years - (series.options.dominant_year or 0)) % series.options.generation
    latest = np.arange(len(series.years)) - since
    spawners: FloatArray = series.abundance[np.maximum(latest, 0)]
    spawners[latest < 0] = np.nan
    return spawners
