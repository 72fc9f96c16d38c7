"""Reads [ages]: samples of the whole run's ages, by return year."""

import re
from collections.abc import Sequence

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.series import AgeSamples, Unit
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.files import AgesFile
from coho_toolkit.inputs.tables.roles import SPELLINGS, Roles, age_of
from coho_toolkit.inputs.tables.table import Reading, Table, read_table
from coho_toolkit.messages import say
from coho_toolkit.text import did_you_mean, fold, spans

ROLES = Roles(
    ("year", "cu", "subpopulation", "age", "count", "share", "sample_size"),
    by_age=("share", "count"),
    spellings={
        **SPELLINGS,
        "year": ("year", "yr returnyear runyear annee"),  # never a brood year
        "age": ("age totalage",),
        "count": ("count", "counts number nombre"),
        "share": ("share", "proportion prop percent pct"),
        "sample_size": ("samplesize", "effectivesamplesize ess neff effn", "n"),
    },
)
_TOTAL_YEARS = "Give total ages in whole years, adding up the classes of one age: 1.2 and 2.1 are both 4."
_ROUNDING = 0.03  # how far rounded shares may add up from the whole

Owner = tuple[str | None, str | None]  # CU and sub-population, where the file has those columns


def read_ages(source: AgesFile, units: Sequence[Unit], reading: Reading) -> dict[str, AgeSamples]:
    """The samples of each unit that has some. Those of a file that names no CU are shared by all."""
    if source.age is not None:
        ages = {unit.name: for_unit(source.age, unit.name) for unit in units}
        return {name: AgeSamples((age,), np.empty(0, np.int64), np.empty((0, 1))) for name, age in ages.items() if age}
    table = _long_form(read_table(source, ROLES, reading))
    samples = _samples(table, source)
    if "cu" not in table and "subpopulation" not in table and len(units) > 1:
        reading.notices.append(
            say("ages.shared", "{place}: it has no CU column, so every CU takes the same ages.", place=table.place)
        )
    found = {}
    for (cu, part), each in samples.items():
        owners = [unit for unit in units if _belongs(unit, cu, part)]
        if not owners:
            nearest = did_you_mean(part or cu or "", [unit.name for unit in units])
            table.problems.add(
                f'{table.place}: "{part or cu}" is not among the spawners\' CUs. '
                f"Spell it the same in both files, or leave it out with drop. {nearest}"
            )
        found.update({unit.name: each for unit in owners})
    table.problems.raise_any()
    return found


def _belongs(unit: Unit, cu: str | None, part: str | None) -> bool:
    if part is not None:
        return fold(part) == fold(unit.subpopulation or "") and fold(cu or unit.cu) == fold(unit.cu)
    return cu is None or fold(cu) in (fold(unit.cu), fold(unit.name))


def _long_form(table: Table) -> Table:
    """The table with one age to a row, whether it came so or with a column for each age."""
    table.require("year")
    if "age" in table:
        if "share" not in table:
            table.require("count")
        return table
    headings = table.grid.headings
    ages = {column: heading for column, heading in enumerate(headings) if re.fullmatch(r"[1-9]\d?(\.0)?", heading)}
    for role, column in table.columns.items():
        if age := age_of(role, "share") or age_of(role, "count"):
            ages[column] = str(age)
    for heading in headings:
        if re.fullmatch(r"\D*\d[._,][1-9]", heading):
            table.problems.add(f'{table.place}, column "{heading}": this is not a total age. {_TOTAL_YEARS}')
    table.problems.raise_any()
    if not ages:
        table.require("age")
    return table.stacked(ages, "age", "count")


def _ages(table: Table) -> FloatArray:
    ages = table.numbers("age")
    for index in np.flatnonzero(~np.isin(ages, np.arange(1, limits.OLDEST_AGE + 1))).tolist():
        table.fault(index, "age", f'"{table.cells("age")[index]}" is not an age. {_TOTAL_YEARS}')
    return ages


def _samples(table: Table, source: AgesFile) -> dict[Owner, AgeSamples]:
    years, ages = table.years("year"), _ages(table)
    role = "count" if "count" in table else "share"
    values = table.numbers(role, percent=True)
    sizes = table.numbers("sample_size") if "sample_size" in table else np.full(len(table), np.nan)
    cus, parts = (table.names(each) if each in table else [None] * len(table) for each in ("cu", "subpopulation"))
    table.problems.raise_any()
    owners = list(zip(cus, parts, strict=True))
    keys = [(*owner, year, f"age {age:g}") for owner, year, age in zip(owners, years.tolist(), ages, strict=True)]
    table.refuse_repeats(keys, "Add them up in one row.")
    rows_of: dict[Owner, dict[int, list[int]]] = {}
    for index in np.flatnonzero(np.isfinite(values)).tolist():
        rows_of.setdefault(owners[index], {}).setdefault(int(years[index]), []).append(index)
    all_ages = np.unique(ages)
    samples = {}
    for owner, by_year in rows_of.items():
        sampled = sorted(year for year, rows in by_year.items() if values[rows].sum() > 0)
        counts = np.zeros((len(sampled), len(all_ages)))
        for place, year in enumerate(sampled):
            rows = by_year[year]
            size = _sample_size(table, rows, values[rows].sum(), sizes[rows], source, role)
            counts[place, np.searchsorted(all_ages, ages[rows])] = size * values[rows] / values[rows].sum()
        samples[owner] = AgeSamples(tuple(map(int, all_ages)), np.array(sampled, dtype=np.int64), counts)
    table.problems.raise_any()
    _report_guesses(table, rows_of, values, role, has_sizes="sample_size" in table or bool(source.sample_size))
    return samples


def _sample_size(table: Table, rows: list[int], total: float, sizes: FloatArray, source: AgesFile, role: str) -> float:
    """One year's effective sample size: that of its rows, or else of smu.toml, or else the sum of its counts."""
    given = np.unique(sizes[np.isfinite(sizes)])
    if len(given) > 1:
        table.fault(rows[0], "sample_size", "the rows of this year differ. Give the whole year's sample size on each.")
    if len(given):
        return float(given[0])
    if source.sample_size is not None:
        return source.sample_size
    if role == "share" or (total < 1 + _ROUNDING and _are_fractions(table, rows, role)):
        table.fault(rows[0], role, "shares need an effective sample size. Add that column, or sample_size = 100.")
    return total


def _are_fractions(table: Table, rows: list[int], role: str) -> bool:
    """Whether these are shares, and not the count of a single fish."""
    return any(not table.grid.rows[row][table.columns[role]].isdigit() for row in rows)


def _report_guesses(
    table: Table, rows_of: dict[Owner, dict[int, list[int]]], values: FloatArray, role: str, *, has_sizes: bool
) -> None:
    totals = [(year, values[rows].sum()) for by_year in rows_of.values() for year, rows in by_year.items()]
    totals = [(year, total) for year, total in totals if total > 0]
    if np.isnan(values).any():
        table.notices.append(
            say(
                "ages.empty",
                "{place}: an empty age was read as no fish, in a year that has other ages.",
                place=table.place,
            )
        )
    uneven = {year for year, total in totals if min(abs(total - 1), abs(total / 100 - 1)) > _ROUNDING}
    if role == "share" and uneven:
        table.notices.append(
            say(
                "ages.rescaled",
                "{place}: the shares of {years} were rescaled to add up to 1.",
                place=table.place,
                years=spans(uneven),
            )
        )
    if totals and not has_sizes:
        table.notices.append(
            say(
                "ages.counts_as_sizes",
                "{place}: with no sample_size, each year's counts were taken as its effective sample, of up to {most:,.0f} fish. "
                "If they are percentages, or fish of the whole run, give sample_size.",
                place=table.place,
                most=max(total for _, total in totals),
            )
        )
