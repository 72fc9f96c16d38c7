"""Reads [recruits]: the brood table of each unit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.audit import origin, use_flag
from coho_toolkit.inputs.audit.age_columns import AgeRoles
from coho_toolkit.inputs.audit.age_totals import Recruits, read_recruits
from coho_toolkit.inputs.audit.broods import find_broods
from coho_toolkit.inputs.audit.codes import ask_about_codes
from coho_toolkit.inputs.audit.columns import find_year, require
from coho_toolkit.inputs.audit.incomplete import Completed, complete_by_unit
from coho_toolkit.inputs.audit.left_out import report_broods
from coho_toolkit.inputs.audit.odd_values import check_values
from coho_toolkit.inputs.audit.odd_years import check_years
from coho_toolkit.inputs.audit.opening import open_sheets
from coho_toolkit.inputs.audit.pink import by_line
from coho_toolkit.inputs.audit.record import understood
from coho_toolkit.inputs.audit.repeats import refuse_repeats
from coho_toolkit.inputs.audit.splits import check_splits
from coho_toolkit.inputs.audit.state import Audit, rows_by
from coho_toolkit.inputs.audit.totals import check_totals
from coho_toolkit.inputs.audit.unit import check_same_unit, settle_scale
from coho_toolkit.inputs.audit.year_kind import check_broods, refuse_runs
from coho_toolkit.inputs.lines import PINK_AGE, is_among, on_line, pink_line
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.files import RecruitsFile
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.tables.roles import Roles, find_column
from coho_toolkit.inputs.tables.table import Reading, Table
from coho_toolkit.text import fold, listed

ROLES = Roles(
    ("cu", "subpopulation", "brood_year", "spawners", "recruits", "survival", "exploitation"),
    by_age=("recruits", "survival", "exploitation"),
    on_request=(*origin.ROLES, *use_flag.ROLES, "age"),
)
_FISH = ("spawners", "natural_spawners", "hatchery_spawners", "recruits")

BroodKey = tuple[str | None, str | None]  # CU and sub-population, where the file has those columns


class BroodFile(NamedTuple):
    broods: dict[BroodKey, Broods]
    natural: dict[BroodKey, FloatArray]  # each brood's spawners of natural origin, on which status is judged


def read_broods(source: RecruitsFile, settings: Settings, reading: Reading) -> BroodFile:
    """Without recruits by age, every fish is taken to return at the age of one generation."""
    whole = BroodFile({}, {})
    for audit, sheet in open_sheets(source, ROLES, reading):
        found = _read_table(audit, sheet, source, settings, reading)
        if twice := [cu for cu, part in found.broods if (cu, part) in whole.broods]:
            raise InputError(f"{audit.place}: {listed(twice)} is on an earlier sheet too. Take one out of sheets.")
        whole.broods.update(found.broods)
        whole.natural.update(found.natural)
    return whole._replace(broods=_with_common_ages(whole.broods, source.file)) if source.sheets else whole


def _read_table(
    audit: Audit, sheet: str | None, source: RecruitsFile, settings: Settings, reading: Reading
) -> BroodFile:
    for_status = settings.spawners is None and reading.purpose != "benchmarks"
    audit.reserve(settings.covariate_columns)
    if settings.recruits_are_optional and "recruits" not in audit.table and not audit.table.ages("recruits"):
        return _only_covariates(audit, sheet, settings, reading)
    age_roles = find_broods(audit, need_years=reading.purpose != "benchmarks")
    table = audit.table
    _check_ages(table, tuple(age_roles))
    settle_scale(audit, _FISH, absolute=for_status and settings.uses_absolute_abundance)
    years = table.years("brood_year") if "brood_year" in table else np.array(table.grid.row_numbers)
    keys = _keys(table, sheet)
    cus, parts = [cu for cu, _ in keys], [part for _, part in keys]
    _refuse_repeated_broods(audit, keys, years)
    flagged = use_flag.flagged_out(audit)
    spawners = origin.spawners_by_origin(audit, for_status=for_status, for_fit=True)
    recruits = read_recruits(audit, age_roles)
    ages = recruits.ages or table.ages("survival") or (settings.generation,)
    rates = _survival(table, ages), _exploitation(table)
    covariates = _covariates(table, settings.covariate_columns)
    ask_about_codes(audit, [*_FISH, *origin.ROLES, *(role for roles in age_roles.values() for role in roles)])
    check_totals(audit, keys, years, spawners.total)
    table.problems.raise_any()

    completed = complete_by_unit(rows_by(keys, years), years, spawners.total, recruits, source.incomplete_share)
    _check_meaning(audit, keys, years, spawners.total, recruits, age_roles, completed)
    stocks = [cu or settings.name for cu in cus]
    names = by_line(audit, source.split_lines, stocks, years, spawners.total, settings.generation, recruits.ages)
    keys = [(name if name != stock else cu, part) for name, stock, (cu, part) in zip(names, stocks, keys, strict=True)]
    fitted = np.where(flagged, np.nan, completed.recruits)
    whole = Broods(ages, years, spawners.total, fitted, _shares(recruits, completed), *rates, covariates=covariates)
    found, shown = _by_unit(whole, spawners.natural, keys, settings.generation)
    if settings.cus:
        wanted = set(map(fold, settings.cus))
        shown &= [is_among(name, wanted) or cu is None for name, cu in zip(names, cus, strict=True)]
    units = [part or name for name, part in zip(names, parts, strict=True)]
    report_broods(audit, units, whole, completed, flagged, shown, source.incomplete_share)
    reading.understood.append(understood(audit, stocks))
    return found


def _only_covariates(audit: Audit, sheet: str | None, settings: Settings, reading: Reading) -> BroodFile:
    """A table of covariates by brood year, with no fish."""
    find_year(audit, "brood_year")
    require(audit, "brood_year")
    table = audit.table
    years, keys = table.years("brood_year"), _keys(table, sheet)
    _refuse_repeated_broods(audit, keys, years)
    covariates = _covariates(table, settings.covariate_columns)
    table.problems.raise_any()
    unknown, one_age, none = np.full(len(years), np.nan), np.ones((len(years), 1)), np.empty((len(years), 0))
    whole = Broods((settings.generation,), years, unknown, unknown, one_age, none, none, covariates=covariates)
    reading.understood.append(understood(audit, [cu or settings.name for cu, _ in keys]))
    return BroodFile({key: whole.select(rows) for key, rows in rows_by(keys, years).items()}, {})


def _keys(table: Table, sheet: str | None) -> list[BroodKey]:
    cus: Sequence[str | None] = table.names("cu") if "cu" in table else [sheet] * len(table)
    parts = table.names("subpopulation") if "subpopulation" in table else [None] * len(table)
    return list(zip(cus, parts, strict=True))


def _refuse_repeated_broods(audit: Audit, keys: Sequence[BroodKey], years: IntArray) -> None:
    dated = [(*key, year) for key, year in zip(keys, years.tolist(), strict=True)]
    refuse_repeats(audit, dated, "Remove one row.", ["cu"])


def _check_meaning(
    audit: Audit,
    keys: Sequence[BroodKey],
    years: IntArray,
    spawners: FloatArray,
    recruits: Recruits,
    age_roles: AgeRoles,
    completed: Completed,
) -> None:
    roles = ["recruits", *(role for own in age_roles.values() for role in own)]
    headings = [audit.heading_of(role) for role in roles if role in audit.table]
    refuse_runs(audit, spawners, recruits.total_or_sum, headings)
    # Only broods leave a staircase of ages that are not back yet.
    if completed.partly_back.sum() < 2 * len(set(keys)):
        check_broods(audit, spawners, recruits.total_or_sum, headings)
    check_same_unit(audit, spawners, recruits.total_or_sum, headings[0])
    check_splits(audit, keys, years)
    if "brood_year" in audit.table:
        check_years(audit, years)
    for role in ("spawners", "natural_spawners", "recruits"):
        check_values(audit, role, keys, years, zeros=role != "recruits")


def _shares(recruits: Recruits, completed: Completed) -> FloatArray:
    """Each brood's shares by total age."""
    if not recruits.ages:
        return np.ones((len(recruits.total), 1))
    class_ages = np.array(recruits.class_ages)
    by_age = np.column_stack([completed.by_class[:, class_ages == age].sum(axis=1) for age in recruits.ages])
    summed = by_age.sum(axis=1)
    return np.asarray(by_age / np.where(summed > 0, summed, np.nan)[:, None])


def _by_unit(
    whole: Broods, natural: FloatArray, keys: Sequence[BroodKey], generation: int
) -> tuple[BroodFile, BoolArray]:
    """Each unit's broods, and which rows are broods at all: a pink line has none in its off years."""
    found, exists = BroodFile({}, {}), np.ones(len(whole), dtype=np.bool_)
    for key, rows in rows_by(keys, whole.years).items():
        broods = whole.select(rows)
        if line := pink_line(broods.years, broods.spawners, max(generation, *whole.ages)):
            exists[rows] = on_line(broods.years, line)
            broods = _as_pink_line(broods.select(exists[rows]))
        found.broods[key], found.natural[key] = broods, natural[rows[exists[rows]]]
    return found, exists


def _with_common_ages(broods: dict[BroodKey, Broods], file: str) -> dict[BroodKey, Broods]:
    """Sheets may list different ages. One that a sheet lacks holds none of its fish."""
    if len({(each.survival.shape[1], each.has_survival and each.ages) for each in broods.values()}) > 1:
        raise InputError(f"{file}: its sheets differ in their survival columns or ages. Give each the same.")
    ages = sorted({age for each in broods.values() if len(each.ages) > 1 for age in each.ages})
    if not ages:
        return broods
    common = {}
    for key, each in broods.items():
        shares = np.full((len(each), len(ages)), np.nan)
        if len(each.ages) > 1:
            shares = each.age_shares @ np.equal.outer(each.ages, ages)
        common[key] = replace(each, ages=tuple(ages), age_shares=shares)
    return common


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
