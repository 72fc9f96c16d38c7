"""Reads [ages]: samples of the whole run's ages, by return year."""

from collections.abc import Sequence

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.audit.age_headings import age_code
from coho_toolkit.inputs.audit.age_labels import total_ages
from coho_toolkit.inputs.audit.opening import open_table
from coho_toolkit.inputs.audit.record import understood
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.audit.summary_rows import keep_years
from coho_toolkit.inputs.series import AgeSamples, Unit
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.files import AgesFile, CountsFile, TableFile
from coho_toolkit.inputs.tables.roles import SPELLINGS, Roles, age_of
from coho_toolkit.inputs.tables.table import Reading, Table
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
_ROUNDING = 0.03  # how far rounded shares may add up from the whole

Owner = tuple[str | None, str | None]  # CU and sub-population, where the file has those columns


def read_ages(source: AgesFile, units: Sequence[Unit], reading: Reading) -> dict[str, AgeSamples]:
    """The samples of each unit that has some. Those of a file that names no CU are shared by all."""
    if source.age is not None:
        ages = {unit.name: for_unit(source.age, unit.name) for unit in units}
        return {name: AgeSamples((age,), np.empty(0, np.int64), np.empty((0, 1))) for name, age in ages.items() if age}
    audit = open_table(CountsFile(**source.model_dump(include=set(TableFile.model_fields))), ROLES, reading)
    keep_years(audit, "year")
    audit.look_at(_long_form(audit.table))
    table = audit.table
    samples = _samples(table, _ages(audit, source), source)
    reading.understood.append(understood(audit, []))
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
    labels = {
        column: heading
        for column, heading in enumerate(table.grid.headings)
        if age_code(heading.removesuffix(".0")) and column not in table.columns.values()
    }
    for role, column in table.columns.items():
        if age := age_of(role, "share") or age_of(role, "count"):
            labels[column] = str(age)
    if not labels:
        table.require("age")
    return table.stacked(labels, "age", "count")


def _ages(audit: Audit, source: AgesFile) -> IntArray:
    """Each row's total age. The classes of one age, such as 1.2 and 2.1, add up."""
    labels = audit.table.cells("age")
    known = total_ages(audit, set(labels), source.age_notation)
    ages = np.array([known.get(label, 0) for label in labels])
    for index in np.flatnonzero((ages < 1) | (ages > limits.OLDEST_AGE)).tolist():
        audit.table.fault(index, "age", f'"{labels[index]}" is not an age. Write it like 4, 1.2 or 4_2.')
    return ages


def _samples(table: Table, ages: IntArray, source: AgesFile) -> dict[Owner, AgeSamples]:
    years = table.years("year")
    role = "count" if "count" in table else "share"
    values = table.numbers(role, percent=True)
    sizes = table.numbers("sample_size") if "sample_size" in table else np.full(len(table), np.nan)
    cus, parts = (table.names(each) if each in table else [None] * len(table) for each in ("cu", "subpopulation"))
    table.problems.raise_any()
    owners = list(zip(cus, parts, strict=True))
    keys = [
        (*owner, year, f"age {age}")
        for owner, year, age in zip(owners, years.tolist(), table.cells("age"), strict=True)
    ]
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
            np.add.at(counts[place], np.searchsorted(all_ages, ages[rows]), size * values[rows] / values[rows].sum())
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
