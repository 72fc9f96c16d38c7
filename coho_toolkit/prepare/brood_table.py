"""Recruits by brood year, from returns by calendar year."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.audit.age_columns import CLASS_MARK, age_codes
from coho_toolkit.inputs.audit.age_labels import total_ages
from coho_toolkit.inputs.audit.codes import ask_about_codes
from coho_toolkit.inputs.audit.columns import find, find_catch, find_year, require
from coho_toolkit.inputs.audit.odd_values import check_values
from coho_toolkit.inputs.audit.opening import open_table
from coho_toolkit.inputs.audit.repeats import refuse_repeats
from coho_toolkit.inputs.audit.splits import check_splits
from coho_toolkit.inputs.audit.state import Audit, mostly_equal
from coho_toolkit.inputs.audit.summary_rows import keep_years
from coho_toolkit.inputs.audit.unit import settle_scale
from coho_toolkit.inputs.audit.which_spawners import check_spawners, find_spawners
from coho_toolkit.inputs.lines import on_line, pink_line
from coho_toolkit.inputs.series import UNNAMED_STOCK
from coho_toolkit.inputs.settings.files import AgeNotation, ReturnsFile, TableFile
from coho_toolkit.inputs.tables.roles import SPELLINGS, Roles
from coho_toolkit.inputs.tables.table import Reading, read_table
from coho_toolkit.text import did_you_mean, fold

_SPELLINGS = {
    **SPELLINGS,
    "spawners": (f"{SPELLINGS['spawners'][0]} escape",),
    "returns": (f"{SPELLINGS['returns'][0]} naturalreturns",),
}
ROLES = Roles(("year", "cu", "spawners", "returns", "exploitation", "catch"), by_age=("share",), spellings=_SPELLINGS)
AGE_ROLES = Roles(("year", "cu"), by_age=("share",))
_FISH = ("spawners", "returns", "catch")
_SUM_TOLERANCE = 0.02
_SETTLING_YEARS = 3


@dataclass(frozen=True)
class Returns:
    """One CU's series, by calendar year, without gaps in `years`."""

    cu: str
    years: IntArray
    spawners: FloatArray
    returns: FloatArray


@dataclass(frozen=True)
class AgeShares:
    """Shares of each return year by age. A key holds None for "any CU" or "any year"."""

    ages: tuple[int, ...]
    rows: Mapping[tuple[str | None, int | None], FloatArray]

    def of(self, series: Returns) -> FloatArray:
        """(year, age)."""
        cu, year = next(iter(self.rows))
        missing = np.full(len(self.ages), np.nan)
        return np.array(
            [self.rows.get((cu and fold(series.cu), year and each), missing) for each in series.years.tolist()]
        )


@dataclass(frozen=True)
class BroodTable:
    series: Returns
    ages: tuple[int, ...]
    recruits: FloatArray  # (brood year, age); NaN where that age is not known

    def without_off_years(self) -> "BroodTable":
        """A pink line has no broods in the years between its own."""
        series = self.series
        own = on_line(series.years, pink_line(series.years, np.fmax(series.spawners, series.returns), max(self.ages)))
        kept = Returns(series.cu, series.years[own], series.spawners[own], series.returns[own])
        return BroodTable(kept, self.ages, self.recruits[own])


def read_returns(source: ReturnsFile, first_year: int | None, reading: Reading) -> tuple[list[Returns], Audit]:
    audit = open_table(source, ROLES, reading)
    _find_columns(audit)
    table = audit.table
    if first_year is not None:
        wanted = table.years("year") >= first_year
        table.problems.found += (
            [] if wanted.any() else [f"{table.place}: it has no year from {first_year} on. Lower --from."]
        )
        table.problems.raise_any()
        table = table.keeping(wanted.tolist())
        audit.look_at(table)
    settle_scale(audit, _FISH)
    cus = np.array(table.names("cu") if "cu" in table else [UNNAMED_STOCK] * len(table))
    years, spawners = table.years("year"), audit.counts("spawners")
    if "returns" in table:
        returns = audit.counts("returns")
    elif "exploitation" not in table:
        returns = spawners + audit.counts("catch")
    else:
        rate = table.numbers("exploitation", proportion=True)
        for index in np.flatnonzero(rate == 1).tolist():
            table.fault(
                index,
                "exploitation",
                "at a rate of 1, spawners say nothing of returns. Empty the cell, or give returns.",
            )
        returns = spawners / np.where(rate < 1, 1 - rate, np.nan)
    keys = list(zip(cus.tolist(), years.tolist(), strict=True))
    refuse_repeats(audit, keys, "Sum the rows by CU and year first.", ["cu"])
    ask_about_codes(audit, _FISH)
    table.problems.raise_any()
    check_splits(audit, cus.tolist(), years)
    for role in ("spawners", "returns"):
        check_values(audit, role, cus.tolist(), years)
    if np.ptp(years) >= limits.YEAR_SPAN:
        raise InputError(f"{table.place}: its years run from {years.min()} to {years.max()}. Look for a mistyped year.")
    series = []
    for cu in sorted(set(cus.tolist())):
        own = cus == cu
        span = np.arange(years[own].min(), years[own].max() + 1)
        values = np.full((2, len(span)), np.nan)
        values[:, years[own] - span[0]] = spawners[own], returns[own]
        series.append(Returns(cu, span, *values))
    return series, audit


def _find_columns(audit: Audit) -> None:
    find_year(audit, "year")
    require(audit, "year")
    keep_years(audit, "year")
    find_spawners(audit)
    require(audit, "spawners")
    check_spawners(audit)
    if "exploitation" not in audit.table:
        find(audit, "returns", "run", "returns")
    if "exploitation" in audit.table or "returns" in audit.table:
        audit.table.columns.pop("catch", None)
        return
    find_catch(audit)
    if "catch" not in audit.table:
        require(audit, "returns")


def _share_roles(audit: Audit, notation: AgeNotation | None) -> dict[str, int]:
    """The total age of each role that holds shares. Classes such as 1.3 and 2.2 are of one age."""
    table = audit.table
    roles = {f"share_age{age}": age for age in table.ages("share")}
    columns = {audit.heading(column): column for column in age_codes(audit)}
    whole = set(roles.values())
    for heading, age in total_ages(audit, columns, notation).items():
        if age not in whole:
            role = f"share_age{age}{CLASS_MARK}{heading}"
            table.columns[role], roles[role] = columns[heading], age
    return roles


def _as_shares(audit: Audit, roles: Collection[str]) -> FloatArray:
    """(row, role), from proportions, or from the fish that make up each year's returns."""
    table = audit.table
    summed = np.nansum([audit.values_of(role) for role in roles], axis=0)
    if "returns" not in table or not mostly_equal(audit.values_of("returns"), summed) or not (summed > 2).any():
        return np.column_stack([table.numbers(role, proportion=True) for role in roles])
    fish = np.column_stack([table.numbers(role) for role in roles])
    return np.asarray(np.nan_to_num(fish) / np.where(summed > 0, summed, np.nan)[:, None])


def read_age_shares(audit: Audit, cus: list[str], notation: AgeNotation | None) -> AgeShares:
    table, roles = audit.table, _share_roles(audit, notation)
    ages = tuple(sorted(set(roles.values())))
    if not ages:
        raise InputError(
            f"{table.place}: it has no age shares. Add columns such as age3 and age4, give them in a file with --ages, "
            "or as constants with --age-share 3=0.9 --age-share 4=0.1."
        )
    by_class, class_ages = _as_shares(audit, roles), np.array(list(roles.values()))
    shares = np.column_stack([by_class[:, class_ages == age].sum(axis=1) for age in ages])
    owners = list(map(fold, table.names("cu"))) if "cu" in table else [None] * len(table)
    keys = list(zip(owners, table.years("year").tolist() if "year" in table else [None] * len(table), strict=True))
    table.refuse_repeats(keys, "Give one row of shares for each year.")
    for index in np.flatnonzero(np.abs(shares.sum(axis=1) - 1) > _SUM_TOLERANCE).tolist():
        table.fault(
            index,
            next(iter(roles)),
            f"this row's shares add up to {shares[index].sum():.3g}. Make them add up to 1.",
        )
    for cu in cus if "cu" in table else ():
        if fold(cu) not in owners:
            table.problems.add(
                f'{table.place}: it has no shares for "{cu}". {did_you_mean(cu, set(table.cells("cu")))}'
            )
    table.problems.raise_any()
    return AgeShares(ages, dict(zip(keys, shares, strict=True)))


def constant_shares(shares: Mapping[int, float]) -> AgeShares:
    ages = tuple(sorted(shares))
    values = np.array([shares[age] for age in ages])
    if (
        ages[0] < 1
        or ages[-1] > limits.OLDEST_AGE
        or not (values.min() >= 0 and abs(values.sum() - 1) <= _SUM_TOLERANCE)
    ):
        raise InputError(f"--age-share: give ages from 1 to {limits.OLDEST_AGE}, with shares that add up to 1.")
    return AgeShares(ages, {(None, None): values})


def by_brood(series: Returns, shares: AgeShares) -> BroodTable:
    """Recruits of age a from brood t are the returns of year t + a times that year's share of age a."""
    by_age = np.vstack(
        [series.returns[:, None] * shares.of(series), np.full((max(shares.ages), len(shares.ages)), np.nan)]
    )
    broods = np.arange(len(series.years))
    recruits = np.column_stack([by_age[broods + age, column] for column, age in enumerate(shares.ages)])
    return BroodTable(series, shares.ages, recruits).without_off_years()


def read_age_model(source: TableFile, cus: list[str], reading: Reading) -> dict[str, FloatArray]:
    """Each CU's intercept and slope."""
    table = read_table(source, Roles(("cu", "logit_intercept", "logit_slope")), reading)
    table.require("logit_intercept", "logit_slope")
    values = np.column_stack([table.numbers(role, signed=True) for role in ("logit_intercept", "logit_slope")])
    names = list(map(fold, table.names("cu"))) if "cu" in table else [""] * len(table)
    table.refuse_repeats([(name,) for name in names], "Give one row for each CU.")
    found = {
        cu: dict(zip(names, values, strict=True)).get(fold(cu) if "cu" in table else "", np.full(2, np.nan))
        for cu in cus
    }
    for cu in (cu for cu, each in found.items() if np.isnan(each).any()):
        table.problems.add(f'{table.place}: it has no intercept and slope for "{cu}". Add them.')
    table.problems.raise_any()
    return found


def by_age_model(series: Returns, coefficients: FloatArray, age: int) -> BroodTable:
    """For fish that return at `age` or a year later, where a brood's younger share is logistic in the returns of
    the year when those fish come back (Res. Doc. 2019/001, appendix A).

    Each year's returns, less the older fish of the brood before, give the younger ones. The first year has no brood
    before it, an error that takes some years to fade: those broods are left incomplete, at the start and after a gap.
    """
    younger_share = expit(coefficients[0] + coefficients[1] * series.returns)
    recruits, older, settled = np.full((len(series.years), 2), np.nan), 0.0, 0
    for year, (returns, share) in enumerate(zip(series.returns, younger_share, strict=True)):
        if not returns >= older:
            older, settled = 0.0, 0
            continue
        younger = returns - older
        older, settled = younger * (1 - share) / share, settled + 1
        if settled > _SETTLING_YEARS and year >= age:
            recruits[year - age] = younger, older
    return BroodTable(series, (age, age + 1), recruits)
