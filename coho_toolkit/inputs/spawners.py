"""Reads [spawners] and sums its rows over sites and sub-populations."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.count_error import cv_of, read_cvs, variance_of, with_every_cv
from coho_toolkit.inputs.lines import LINE_NAMES, pink_lines
from coho_toolkit.inputs.series import Series, make_units, shared_line
from coho_toolkit.inputs.settings.files import SpawnersFile
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.sites import Site
from coho_toolkit.inputs.tables.grid import heading_year
from coho_toolkit.inputs.tables.roles import Roles
from coho_toolkit.inputs.tables.table import Reading, Table, read_table
from coho_toolkit.inputs.wording import with_detail
from coho_toolkit.messages import Message, say
from coho_toolkit.text import did_you_mean, fold, runs

ROLES = Roles(("year", "cu", "subpopulation", "site", "spawners", "catch", "cu_infilled", "spawners_cv", "catch_cv"))

Place = tuple[str, str | None, str | None]  # CU, sub-population, site


@dataclass(frozen=True)
class Counts:
    """The file's rows, checked but not yet summed."""

    place: str
    places: list[Place]
    years: IntArray
    spawners: FloatArray
    catch: FloatArray
    left_out: BoolArray
    spawners_cv: FloatArray  # NaN where the file has none
    catch_cv: FloatArray

    def select(self, keep: BoolArray) -> "Counts":
        by_row: dict[str, Any] = {name: each[keep] for name, each in vars(self).items() if isinstance(each, np.ndarray)}
        return replace(self, places=list(compress(self.places, keep)), **by_row)


def long_form(table: Table, wide: str | None) -> Table:
    """The table with one count to a row, whether it came so or with a column for each year or each name."""
    headings = table.grid.headings
    if wide is not None:
        table.require("year")
        taken = set(table.columns.values())
        names = {column: name for column, name in enumerate(headings) if name and column not in taken}
        return table.stacked(names, wide, "spawners")
    years = {column: str(year) for column, heading in enumerate(headings) if (year := heading_year(heading))}
    if years and "year" not in table:
        table.notices.append(
            say(
                "spawners.year_columns",
                "{place}: the columns {years} were read as years.",
                place=table.place,
                years=runs(map(int, years.values())),
            )
        )
        return table.stacked(years, "year", "spawners")
    table.require("year", "spawners")
    return table


def read_counts(source: SpawnersFile, settings: Settings, sites: Mapping[str, Site], reading: Reading) -> Counts:
    table = long_form(read_table(source, ROLES, reading), source.wide)
    if source.leave_out_infilled_cus:
        table.require("cu_infilled")
    years, spawners = table.years("year"), table.numbers("spawners")
    catch = table.numbers("catch") if "catch" in table else np.full(len(table), np.nan)
    left_out = table.flags("cu_infilled") if source.leave_out_infilled_cus else np.zeros(len(table), dtype=np.bool_)
    spawners_cv, catch_cv = read_cvs(table, "spawners_cv"), read_cvs(table, "catch_cv")
    cus, parts, names = (
        table.names(role) if role in table else [None] * len(table) for role in ("cu", "subpopulation", "site")
    )
    known = [_site(table, name, sites) for name in names]
    for site in set(sites.values()) - set(known):
        if not site.in_table:
            nearest = did_you_mean(site.name, (each.name for each in sites.values() if each.in_table))
            table.problems.add(f'sites.exclude: "{site.name}" is in neither the sites nor the spawners. {nearest}')
    places = [
        (cu or (site and site.cu) or settings.name, part or (site.subpopulation if site else None), name)
        for cu, part, name, site in zip(cus, parts, names, known, strict=True)
    ]
    table.refuse_repeats(
        [(*place, year) for place, year in zip(places, years.tolist(), strict=True)],
        "Remove one row; or, if they are different streams, name the column that tells them apart as columns.site.",
    )
    kept = np.array([site is None or site.left_out is None for site in known])
    if settings.unit == "subpopulation" and any(place[1] is None for place in compress(places, kept)):
        table.require("subpopulation")
    table.problems.raise_any()
    if "cu" not in table and not any(site and site.cu for site in known):
        reading.notices.append(
            say(
                "spawners.one_cu",
                '{place}: it has no CU column, so all rows are one CU, "{cu}".',
                place=table.place,
                cu=settings.name,
            )
        )
    if sites and "site" not in table:
        reading.notices.append(
            say(
                "spawners.no_sites",
                "{place}: it has no site column, so [sites] leaves nothing out of its counts.",
                place=table.place,
            )
        )
    if lost := sorted(
        {place[0] for place in places} - {place[0] for place in compress(places, kept)} - {settings.name}
    ):
        reading.notices.append(
            say(
                "spawners.no_site_left",
                "{place}: no site is left in {cus}, so the assessment leaves it out.",
                place=table.place,
                cus=lost,
            )
        )
    return Counts(table.place, places, years, spawners, catch, left_out, spawners_cv, catch_cv).select(kept)


def _site(table: Table, name: str | None, sites: Mapping[str, Site]) -> Site | None:
    if not name or not sites:
        return None
    if fold(name) not in sites:
        nearest = did_you_mean(name, (site.name for site in sites.values()))
        table.problems.add(f'{table.place}: site "{name}" is not in the [sites] file. Add it there. {nearest}')
    return sites.get(fold(name))


def sum_counts(
    counts: Counts, settings: Settings, oldest_age: int, notices: list[Message]
) -> tuple[Series, Series | None]:
    """Spawners by CU, and by sub-population where the file has them. Short-lived fish may be pink lines."""
    # A CU with no count in the chosen years stays, as unknown: dropping it could put the SMU above its LRP.
    units = make_units(place[:2] for place in counts.places)
    chosen = (counts.years >= (settings.first_year or 0)) & (counts.years <= (settings.last_year or 9999))
    counted = counts.years[chosen & np.isfinite(counts.spawners)]
    if not counted.size:
        raise InputError(f"{counts.place}: no count is left. Check the file, first_year, last_year and cus.")
    first, last = int(counted.min()), int(counted.max())
    if last - first >= limits.YEAR_SPAN:
        raise InputError(
            f"{counts.place}: its years run from {first} to {last}, past the limit of {limits.YEAR_SPAN:,} years. "
            "Look for a mistyped year."
        )
    counts = counts.select((counts.years >= first) & (counts.years <= last))
    years = np.arange(first, last + 1)
    if len(units) > limits.UNITS:
        raise InputError(f"{counts.place}: it has {len(units):,} CUs; the limit is {limits.UNITS:,}. Split the file.")
    column_of = {(unit.cu, unit.subpopulation): column for column, unit in enumerate(units)}
    rows, columns = counts.years - first, np.array([column_of[place[:2]] for place in counts.places])
    shape = (len(years), len(units))
    present = np.zeros(shape, dtype=np.bool_)
    present[rows, columns] = True

    def summed(values: FloatArray) -> FloatArray:
        sums, order = np.where(present, 0.0, np.nan), np.argsort(values)  # in an order that is not the rows'
        np.add.at(sums, (rows[order], columns[order]), values[order])
        return sums

    spawners, catch = summed(counts.spawners), summed(counts.catch)
    spawners_cv = cv_of(spawners, summed(variance_of(counts.spawners, counts.spawners_cv)))
    catch_cv = cv_of(catch, summed(variance_of(counts.catch, counts.catch_cv)))
    finest = Series(years, units, spawners, catch, summed(counts.left_out.astype(float)) > 0, spawners_cv, catch_cv)
    _report_absent_sites(counts, {key: set(years[present[:, column]]) for key, column in column_of.items()}, notices)
    finest = _with_lines(finest, oldest_age)
    _report_lines(finest, counts.place, notices)
    _report_gaps(finest, counts.place, notices)
    if units[0].subpopulation is None:
        return with_every_cv(finest, settings.spawners, counts.place, notices), None
    by_part = settings.unit == "subpopulation"
    parts = with_every_cv(finest, settings.spawners, counts.place, notices if by_part else [])
    cus = by_cu(parts if by_part else finest)
    return with_every_cv(cus, settings.spawners, counts.place, [] if by_part else notices), parts


def _with_lines(series: Series, oldest_age: int) -> Series:
    """Pink lines marked, with no count in the years when they do not exist, nor such a year at either end."""
    lines = pink_lines(series.years, series.counts, oldest_age)
    if not any(lines):
        return series
    units = tuple(replace(unit, line=line) for unit, line in zip(series.units, lines, strict=True))
    exists = np.column_stack([unit.spawns_in(series.years) for unit in units])
    marked = replace(series, units=units, counts=np.where(exists, series.counts, np.nan))
    counted = series.years[np.isfinite(marked.counts).any(axis=1)]
    return marked.select(marked.within([counted[0], counted[-1]]), (unit.cu for unit in units))


def _report_lines(series: Series, place: str, notices: list[Message]) -> None:
    for line in sorted(series.lines):
        names = [unit.name for unit in series.units if unit.line == line]
        notices.append(
            say(
                "pink.taken",
                "{place}: with fish in every second year only, these were taken as pink salmon of the {line} line: {cus}.",
                place=place,
                line=LINE_NAMES[line],
                cus=names,
            )
        )


def by_cu(parts: Series) -> Series:
    cus = make_units((unit.cu, None) for unit in parts.units)
    members = [[column for column, unit in enumerate(parts.units) if unit.cu == cu.cu] for cu in cus]
    lines = [shared_line(parts.units[column] for column in columns) for columns in members]
    cus = tuple(replace(cu, line=line) for cu, line in zip(cus, lines, strict=True))
    variances = variance_of(parts.counts, parts.spawners_cv), variance_of(parts.catch, parts.catch_cv)
    counts, catch, left_out, of_counts, of_catch = (
        np.column_stack([values[:, columns].sum(axis=1) for columns in members])
        for values in (parts.counts, parts.catch, parts.left_out, *variances)
    )
    return Series(parts.years, cus, counts, catch, left_out > 0, cv_of(counts, of_counts), cv_of(catch, of_catch))


def _report_absent_sites(
    counts: Counts, summed: Mapping[tuple[str, str | None], set[int]], notices: list[Message]
) -> None:
    seen: dict[Place, set[int]] = {}
    for place, year in zip(counts.places, counts.years.tolist(), strict=True):
        seen.setdefault(place, set()).add(year)
    absent = sorted(
        with_detail(str(place[2]), runs(gap)) for place, years in seen.items() if (gap := summed[place[:2]] - years)
    )
    if absent:
        notices.append(
            say(
                "spawners.absent_sites",
                "{place}: sites with no row in some years were left out of those years' sums: {sites}.",
                place=counts.place,
                sites=absent,
            )
        )


def _report_gaps(series: Series, place: str, notices: list[Message]) -> None:
    gaps = [
        with_detail(unit.name, runs(series.years[missing]))
        for unit, blank in zip(series.units, np.isnan(series.counts).T, strict=True)
        if (missing := blank & unit.spawns_in(series.years)).any()
    ]
    if gaps:
        notices.append(
            say(
                "spawners.gaps",
                "{place}: counts are missing, and so is any sum or mean that needs them: {gaps}.",
                place=place,
                gaps=gaps,
            )
        )
