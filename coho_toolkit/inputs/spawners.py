"""Reads [spawners] and sums its rows over sites and sub-populations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.audit import origin
from coho_toolkit.inputs.audit.codes import ask_about_codes
from coho_toolkit.inputs.audit.counts import find_counts
from coho_toolkit.inputs.audit.odd_values import check_values, of_main_sites
from coho_toolkit.inputs.audit.odd_years import age_of_answer, check_years
from coho_toolkit.inputs.audit.opening import open_sheets
from coho_toolkit.inputs.audit.pink import by_line
from coho_toolkit.inputs.audit.record import understood
from coho_toolkit.inputs.audit.repeats import refuse_repeats
from coho_toolkit.inputs.audit.splits import check_splits
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.audit.totals import check_totals
from coho_toolkit.inputs.audit.unit import settle_scale
from coho_toolkit.inputs.count_error import cv_of, read_cvs, variance_of, with_every_cv
from coho_toolkit.inputs.lines import LINE_NAMES, line_name, pink_lines
from coho_toolkit.inputs.series import Series, make_units, shared_line
from coho_toolkit.inputs.settings.files import SpawnersFile
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.sites import Site
from coho_toolkit.inputs.tables.roles import Roles
from coho_toolkit.inputs.tables.table import Reading, Table
from coho_toolkit.inputs.wording import with_detail
from coho_toolkit.messages import Message, joined, say
from coho_toolkit.text import did_you_mean, fold, listed, runs

ROLES = Roles(
    ("year", "cu", "subpopulation", "site", "spawners", "catch", "cu_infilled", "spawners_cv", "catch_cv"),
    on_request=(*origin.ROLES, "run"),
)
_FISH = ("spawners", "natural_spawners", "hatchery_spawners", "catch", "run")
_ROUNDING = 0.01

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


def read_counts(source: SpawnersFile, settings: Settings, sites: Mapping[str, Site], reading: Reading) -> Counts:
    sheets = [
        _read_table(audit, sheet, source, settings, sites, reading)
        for audit, sheet in open_sheets(source, ROLES, reading)
    ]
    counts = _joined(sheets, source.file) if source.sheets else sheets[0]
    known = [sites.get(fold(place[2] or "")) for place in counts.places]
    problems = Problems()
    for site in set(sites.values()) - set(known):
        if not site.in_table:
            nearest = did_you_mean(site.name, (each.name for each in sites.values() if each.in_table))
            problems.add(f'sites.exclude: "{site.name}" is in neither the sites nor the spawners. {nearest}')
    problems.raise_any()
    kept = counts.select(np.array([site is None or site.left_out is None for site in known]))
    if lost := sorted({place[0] for place in counts.places} - {place[0] for place in kept.places} - {settings.name}):
        reading.notices.append(
            say(
                "spawners.no_site_left",
                "{place}: no site is left in {cus}, so the assessment leaves it out.",
                place=counts.place,
                cus=lost,
            )
        )
    return kept


def _joined(sheets: Sequence[Counts], file: str) -> Counts:
    seen: set[Place] = set()
    for sheet in sheets:
        if twice := {place[2] or place[0] for place in seen.intersection(sheet.places)}:
            raise InputError(
                f"{sheet.place}: {listed(sorted(twice))} is on an earlier sheet too. Take one out of sheets."
            )
        seen.update(sheet.places)
    by_row: dict[str, Any] = {
        name: np.concatenate([getattr(sheet, name) for sheet in sheets])
        for name, each in vars(sheets[0]).items()
        if isinstance(each, np.ndarray)
    }
    return Counts(file, [place for sheet in sheets for place in sheet.places], **by_row)


def _read_table(
    audit: Audit,
    sheet: str | None,
    source: SpawnersFile,
    settings: Settings,
    sites: Mapping[str, Site],
    reading: Reading,
) -> Counts:
    find_counts(audit, source.wide)
    table = audit.table
    if source.leave_out_infilled_cus:
        table.require("cu_infilled")
    settle_scale(audit, _FISH, absolute=settings.uses_absolute_abundance)
    years = table.years("year")
    spawners = origin.spawners_by_origin(audit, for_status=True, for_fit=False)
    catch = _catch(audit, spawners.total)
    left_out = table.flags("cu_infilled") if source.leave_out_infilled_cus else np.zeros(len(table), dtype=np.bool_)
    spawners_cv, catch_cv = read_cvs(table, "spawners_cv"), read_cvs(table, "catch_cv")
    places = _places(audit, sheet, settings, sites)
    refuse_repeats(
        audit,
        [(*place, year) for place, year in zip(places, years.tolist(), strict=True)],
        "Remove one row; or, if they are different streams, name the column that tells them apart as columns.site.",
        ["cu", "site"],
    )
    ask_about_codes(audit, [*_FISH, *origin.ROLES])
    check_totals(audit, places, years, spawners.total)
    table.problems.raise_any()

    cus = [place[0] for place in places]
    check_years(audit, years)
    check_splits(audit, cus, years)
    # Small streams do have empty years. `coho init` names those once, and not every run after it.
    zeros = audit.loose or of_main_sites(places, spawners.total)
    for role in ("spawners", "natural_spawners"):
        check_values(audit, role, places, years, zeros=zeros)
    lines = by_line(audit, source.split_lines, cus, years, spawners.total, settings.generation)
    places = [(line, part, site) for line, (_, part, site) in zip(lines, places, strict=True)]
    reading.understood.append(understood(audit, cus))
    return Counts(table.place, places, years, spawners.natural, catch, left_out, spawners_cv, catch_cv)


def _catch(audit: Audit, spawners: FloatArray) -> FloatArray:
    """The catch; or else what the run has beyond its spawners."""
    if "catch" in audit.table:
        return audit.counts("catch")
    if "run" not in audit.table:
        return np.full(len(spawners), np.nan)
    catch = audit.counts("run") - spawners
    for index in np.flatnonzero(catch < -_ROUNDING * spawners).tolist():
        audit.table.fault(index, "run", "it is less than the spawners. Correct it, or leave the column unused.")
    return np.maximum(catch, 0)


def _places(audit: Audit, sheet: str | None, settings: Settings, sites: Mapping[str, Site]) -> list[Place]:
    table = audit.table
    cus, parts, names = (
        table.names(role) if role in table else [None] * len(table) for role in ("cu", "subpopulation", "site")
    )
    known = [_site(table, name, sites) for name in names]
    places = [
        (cu or (site and site.cu) or sheet or settings.name, part or (site.subpopulation if site else None), name)
        for cu, part, name, site in zip(cus, parts, names, known, strict=True)
    ]
    kept = [site is None or site.left_out is None for site in known]
    if settings.unit == "subpopulation" and any(place[1] is None for place in compress(places, kept)):
        table.require("subpopulation")
    if "cu" not in table and sheet is None and not any(site and site.cu for site in known):
        audit.tell(
            say(
                "spawners.one_cu",
                '{place}: it has no CU column, so all rows are one CU, "{cu}".',
                place=table.place,
                cu=settings.name,
            )
        )
    if sites and "site" not in table:
        audit.tell(
            say(
                "spawners.no_sites",
                "{place}: it has no site column, so [sites] leaves nothing out of its counts.",
                place=table.place,
            )
        )
    return places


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
    estimated = counts.years[chosen & (counts.catch > 0) & settings.estimates_counts]
    first, last = int(counted.min()), int(max([counted.max(), *estimated]))
    if last - first >= limits.YEAR_SPAN:
        raise InputError(
            f"{counts.place}: its years run from {first} to {last}, past the limit of {limits.YEAR_SPAN:,} years. "
            "Look for a mistyped year."
        )
    last_row = int(counts.years[chosen].max())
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
    finest = _with_lines(finest, oldest_age, settings.estimates_counts)
    _report_lines(finest, counts.place, notices)
    _report_gaps(finest, counts.place, settings, notices)
    notices += age_of_answer(counts.place, finest, last_row)
    if units[0].subpopulation is None:
        return with_every_cv(finest, settings.spawners, counts.place, notices), None
    by_part = settings.unit == "subpopulation"
    parts = with_every_cv(finest, settings.spawners, counts.place, notices if by_part else [])
    cus = by_cu(parts if by_part else finest)
    return with_every_cv(cus, settings.spawners, counts.place, [] if by_part else notices), parts


def _with_lines(series: Series, oldest_age: int, keep_fished: bool) -> Series:
    """Pink lines marked, with no count in the years when they do not exist, nor such a year at either end.

    With `keep_fished`, later years that have a catch but no count stay.
    """
    lines = pink_lines(series.years, series.counts, oldest_age)
    if not any(lines):
        return series
    units = tuple(replace(unit, line=line) for unit, line in zip(series.units, lines, strict=True))
    exists = np.column_stack([unit.spawns_in(series.years) for unit in units])
    marked = replace(series, units=units, counts=np.where(exists, series.counts, np.nan))
    counted = series.years[np.isfinite(marked.counts).any(axis=1)]
    fished = series.years[(exists & (series.catch > 0) & keep_fished).any(axis=1)]
    return marked.select(marked.within([counted[0], max([counted[-1], *fished])]), (unit.cu for unit in units))


def _report_lines(series: Series, place: str, notices: list[Message]) -> None:
    for line in sorted(series.lines):
        names = [unit.name for unit in series.units if unit.line == line and not unit.cu.endswith(line_name("", line))]
        if not names:
            continue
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


def _report_gaps(series: Series, place: str, settings: Settings, notices: list[Message]) -> None:
    gaps = [
        with_detail(unit.name, runs(series.years[missing]))
        for unit, blank in zip(series.units, np.isnan(series.counts).T, strict=True)
        if (missing := blank & unit.spawns_in(series.years)).any()
    ]
    if not gaps:
        return
    if settings.estimates_counts:
        notices.append(
            say(
                "spawners.gaps_estimated",
                "{place}: counts are missing, which only a state-space model estimates: {gaps}.",
                place=place,
                gaps=gaps,
            )
        )
        return
    finding = say(
        "spawners.gaps",
        "{place}: counts are missing, and so is any sum or mean that needs them: {gaps}.",
        place=place,
        gaps=gaps,
    )
    cure = say("spawners.allow_gaps", "To allow generational means of fewer years, set status.min_years_in_mean.")
    is_strict = settings.status.min_years_in_mean is None and settings.generation > 1 and not series.lines
    notices.append(joined(finding, cure if is_strict else None))
