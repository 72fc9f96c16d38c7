"""Reads [recruits]: the brood table of each unit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.lines import PINK_AGE, on_line, pink_line
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.tables.roles import Roles, find_column
from coho_toolkit.inputs.tables.table import Reading, Table, read_table
from coho_toolkit.inputs.wording import at_rows
from coho_toolkit.messages import say
from coho_toolkit.text import listed, runs

ROLES = Roles(
    ("cu", "subpopulation", "brood_year", "spawners", "recruits", "survival", "exploitation"),
    by_age=("recruits", "survival", "exploitation"),
)

BroodKey = tuple[str | None, str | None]  # CU and sub-population, where the file has those columns


def read_broods(
    source: TableFile, generation: int, reading: Reading, *, need_years: bool, covariates: Sequence[str] = ()
) -> dict[BroodKey, Broods]:
    """Without recruits by age, every fish is taken to return at the age of one generation."""
    table = read_table(source, ROLES, reading)
    ages = table.ages("recruits")
    table.require(*(["brood_year"] if need_years else []), "spawners", *([] if ages else ["recruits"]))
    _check_ages(table, ages)
    years = table.years("brood_year") if "brood_year" in table else np.array(table.grid.row_numbers)
    cus, parts = (table.names(role) if role in table else [None] * len(table) for role in ("cu", "subpopulation"))
    keys = list(zip(cus, parts, strict=True))
    table.refuse_repeats([(*key, year) for key, year in zip(keys, years.tolist(), strict=True)], "Remove one row.")
    spawners = table.numbers("spawners")
    recruits, shares = _recruits(table, ages)
    ages = ages or table.ages("survival") or (generation,)
    whole = Broods(ages, years, spawners, recruits, shares, _survival(table, ages), _exploitation(table))
    whole = replace(whole, covariates=_covariates(table, covariates))
    table.problems.raise_any()
    rows_of: dict[BroodKey, list[int]] = {}
    for index in np.argsort(years).tolist():
        rows_of.setdefault(keys[index], []).append(index)
    found, exists = {}, np.ones(len(table), dtype=np.bool_)
    for key, rows in rows_of.items():
        broods = whole.select(np.array(rows))
        if line := pink_line(broods.years, broods.spawners, max(generation, *ages)):
            exists[rows] = on_line(broods.years, line)
            broods = _as_pink_line(broods.select(exists[rows]))
        found[key] = broods
    _report_unusable(table, whole, exists)
    return found


def _as_pink_line(broods: Broods) -> Broods:
    """A line's generation is one count, but its fish are two years old when they return."""
    return replace(broods, ages=(PINK_AGE,) if len(broods.ages) == 1 else broods.ages, step=PINK_AGE)


def _check_ages(table: Table, ages: tuple[int, ...]) -> None:
    with_survival = table.ages("survival")
    if max((*ages, *with_survival, 0)) > limits.OLDEST_AGE:
        table.problems.add(
            f"{table.place}: a column is for an age above {limits.OLDEST_AGE}. Name ages in total years."
        )
    if with_survival and with_survival != ages and (ages or len(with_survival) > 1):
        table.problems.add(
            f"{table.place}: it has survival for ages {listed(with_survival)} but recruits for ages "
            f"{listed(ages) or 'none'}. Give both for the same ages, or one column with the role survival."
        )
    table.problems.raise_any()


def _recruits(table: Table, ages: tuple[int, ...]) -> tuple[FloatArray, FloatArray]:
    """Total recruits and their shares by age. A brood that lacks an age has no total, whatever the file says."""
    if not ages:
        return table.numbers("recruits"), np.ones((len(table), 1))
    by_age = np.column_stack([table.numbers(f"recruits_age{age}") for age in ages])
    summed = by_age.sum(axis=1)
    shares = by_age / np.where(summed > 0, summed, np.nan)[:, None]
    if "recruits" not in table:
        return summed, shares
    total = table.numbers("recruits")
    disagree = np.abs(total - summed) > 0.02 * total + len(ages) * (total >= 100)  # allows for rounding to whole fish
    if disagree.any():
        rows = runs(np.array(table.grid.row_numbers)[disagree])
        table.notices.append(
            say(
                "broods.ages_disagree",
                "{place}, rows {rows}: the ages do not add up to the recruits. The total was used.",
                place=table.place,
                rows=rows,
            )
        )
    incomplete = np.isnan(summed) & np.isfinite(by_age).any(axis=1)
    return np.where(incomplete, np.nan, np.where(np.isnan(total), summed, total)), shares


def _survival(table: Table, ages: tuple[int, ...]) -> FloatArray:
    if table.ages("survival"):
        return np.column_stack([table.numbers(f"survival_age{age}", proportion=True) for age in ages])
    if "survival" in table:
        return np.repeat(table.numbers("survival", proportion=True)[:, None], len(ages), axis=1)
    return np.empty((len(table), 0))


def _exploitation(table: Table) -> FloatArray:
    roles = [f"exploitation_age{age}" for age in table.ages("exploitation")] or ["exploitation"]
    columns = [table.numbers(role, proportion=True) for role in roles if role in table]
    return np.column_stack(columns) if columns else np.empty((len(table), 0))


def _covariates(table: Table, headings: Sequence[str]) -> dict[str, FloatArray]:
    """The columns that benchmarks name as covariates. One that also has a role keeps it."""
    found = {}
    for heading in headings:
        with table.problems.gathering():
            column = find_column(table.grid.headings, heading, table.place)
            own = Table(table.grid, {**table.columns, "covariate": column}, table.source, table.notices)
            found[heading] = own.numbers("covariate", signed=True)
            own.problems.raise_any()
    return found


def _report_unusable(table: Table, broods: Broods, exists: BoolArray) -> None:
    zero = (broods.spawners == 0) | (broods.recruits == 0)
    counted = broods.usable(with_survival=False)
    no_survival = counted & ~broods.usable(with_survival=True)
    for faulty, reason in (
        (zero, say("broods.zero", "zero spawners or recruits have no logarithm, so fits leave these broods out")),
        (
            ~counted & ~zero,
            say("broods.missing", "spawners, recruits or an age are missing, so fits leave these broods out"),
        ),
        (
            no_survival,
            say("broods.no_survival", "survival is missing or zero, so fits with survival leave these broods out"),
        ),
        *(
            (counted & np.isnan(values), f'"{heading}" is missing, so fits with that covariate leave these broods out')
            for heading, values in broods.covariates.items()
        ),
    ):
        if rows := np.array(table.grid.row_numbers)[faulty & exists].tolist():
            table.notices.append(
                say("broods.unusable", "{place}: {reason}.", place=at_rows(table.place, rows), reason=reason)
            )
