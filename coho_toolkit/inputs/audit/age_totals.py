"""Which fish? A brood's total against its ages, which may be counts or shares, and may lack the jacks."""

import re
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.audit.age_columns import AgeRoles, age_codes, find_ages, not_understood
from coho_toolkit.inputs.audit.age_headings import age_code, is_like_an_age
from coho_toolkit.inputs.audit.columns import find, likeliest
from coho_toolkit.inputs.audit.headings import RETURNS, concepts_of, meaning
from coho_toolkit.inputs.audit.state import MOSTLY, Audit, mostly_equal
from coho_toolkit.inputs.audit.which_spawners import check_jacks
from coho_toolkit.inputs.questions import leave_unused, use_as
from coho_toolkit.inputs.tables.table import Table
from coho_toolkit.messages import say


class Recruits(NamedTuple):
    """By row, in fish; NaN where blank."""

    total: FloatArray
    ages: tuple[int, ...]
    by_class: FloatArray  # (row, class)
    class_ages: tuple[int, ...]

    @property
    def total_or_sum(self) -> FloatArray:
        summed = np.nansum(self.by_class, axis=1)
        return np.where(np.isnan(self.total) & (summed > 0), summed, self.total)


def find_recruits(audit: Audit) -> AgeRoles:
    """Give roles to the total and to the ages, and return those of the ages."""
    table = audit.table
    if not table.ages("recruits") and not age_codes(audit):
        _find_beside_unknown_ages(audit)
        return {}
    has_total = "recruits" in table or bool(audit.lacks("recruits") and likeliest(audit, [*RETURNS, "total"]))
    roles = _readable(audit, find_ages(audit, "recruits", needed=not has_total), has_total)
    if not roles:
        find(audit, "recruits", *RETURNS, "total")
        return {}
    if audit.lacks("recruits"):
        _find_total(audit, _summed(audit, roles))
    if "recruits" not in table:
        check_jacks(audit, min(roles))
        _check_neighbours(audit, roles)
    elif not audit.explicit:
        roles = _unless_of_the_run(audit, _with_jacks(audit, roles))
    return roles


def _find_beside_unknown_ages(audit: Audit) -> None:
    """Ages such as "2-ocean" give no total age. But a column headed only "Total" is then that of the recruits."""
    find(audit, "recruits", *RETURNS)
    ages = [audit.heading(column) for column in audit.free_numbers() if is_like_an_age(audit.heading(column))]
    if len(ages) > 1 and not audit.explicit:
        find(audit, "recruits", "total")
        audit.tell(not_understood(audit.place, ages))


def _unless_of_the_run(audit: Audit, roles: AgeRoles) -> AgeRoles:
    """Ages that add up to some other column than the recruits are those of each year's run."""
    every, summed = [role for own in roles.values() for role in own], _summed(audit, roles)
    if (
        any(map(audit.named, every))
        or audit.table.ages("survival")
        or mostly_equal(audit.values_of("recruits"), summed, 0.02)
    ):
        return roles
    run = next((each for each in audit.free_numbers() if mostly_equal(audit.values(each), summed)), None)
    if run is None:
        return roles
    finding = say(
        "audit.ages_of_run",
        '{place}: its ages add up to column "{heading}" and not to the recruits, so they were not used.',
        place=audit.place,
        heading=audit.heading(run),
    )
    audit.tell(finding)
    _set_aside(audit, every)
    return {}


def read_recruits(audit: Audit, roles: AgeRoles) -> Recruits:
    table = audit.table
    total = audit.counts("recruits") if "recruits" in table else np.full(len(table), np.nan)
    if not roles:
        return Recruits(total, (), np.empty((len(table), 0)), ())
    classes = [(age, role) for age, own in roles.items() for role in own]
    values = np.column_stack([_numbers(table, role) for _, role in classes])
    written_total = audit.values_of("recruits") if "recruits" in table else total
    whole = whole_of_shares(np.nansum(values, axis=1), written_total)
    if whole and "recruits" not in table:
        audit.stop(
            f"{audit.place}: its ages add up to {whole} in each row, so they are shares, and no column has the "
            "recruits that they are shares of. Add one, headed Recruits."
        )
    if whole:
        audit.tell(say("audit.age_shares", "{place}: its ages were read as shares of the recruits.", place=audit.place))
    by_class = values / whole * total[:, None] if whole else audit.in_fish(values)
    return Recruits(total, tuple(roles), by_class, tuple(age for age, _ in classes))


def whole_of_shares(summed: FloatArray, total: FloatArray) -> int | None:
    """1 or 100, if that is what the ages of a row add up to."""
    if not (summed > 0).any() or mostly_equal(total, summed, 0.02):
        return None
    aged = summed[summed > 0]
    for whole in (1, 100):
        if aged.size > 2 and (np.abs(aged / whole - 1) <= 0.03).mean() >= MOSTLY / 2 and aged.max() <= 1.1 * whole:
            return whole
    return 1 if aged.max() <= 1.03 and (total > 100).any() else None


def _numbers(table: Table, role: str) -> FloatArray:
    return table.numbers(role, proportion=any(cell.endswith("%") for cell in table.cells(role)))


def _summed(audit: Audit, roles: AgeRoles) -> FloatArray:
    return np.asarray(np.nansum([audit.values_of(role) for own in roles.values() for role in own], axis=0))


def _readable(audit: Audit, roles: AgeRoles, has_total: bool) -> AgeRoles:
    """The ages without those that are always empty. A total is enough to fit, so faults in them do not block one."""
    table = audit.table
    every = [role for own in roles.values() for role in own]
    faulty = min(
        (_faulty(table, every, mark) for mark in ([table.source.decimal] if table.source.decimal else ".,")), key=len
    )
    if faulty and (not has_total or any(map(audit.named, every))):
        return roles
    if faulty:
        finding = say(
            "audit.ages_unreadable",
            "{place}: the ages were not used, so incomplete broods cannot be found: {columns} have cells that are not "
            "counts. Empty those cells, or list their codes under missing.",
            place=audit.place,
            columns=[audit.heading_of(role) for role in faulty],
        )
        audit.tell(finding, leave_unused(*map(audit.heading_of, every)))
        _set_aside(audit, every)
        return {}
    empty = {role for role in every if np.isnan(audit.values_of(role)).all()}
    unused = {role for age, own in roles.items() for role in own if age not in table.ages("survival")} & empty
    for role in unused:
        del table.columns[role]
    kept = {age: [role for role in own if role not in unused] for age, own in roles.items()}
    return {age: own for age, own in kept.items() if own}


def _faulty(table: Table, roles: list[str], mark: str) -> list[str]:
    """The roles with cells that are no counts, if this is the decimal mark."""
    trial = Table(table.grid, dict(table.columns), table.source.model_copy(update={"decimal": mark}), [])
    for role in roles:
        _numbers(trial, role)
    return [role for role in roles if role in trial.faulty_roles]


def _set_aside(audit: Audit, roles: list[str]) -> None:
    """The key `unused` would hold for every sheet, so among several each is left to find this again."""
    headings = list(map(audit.heading_of, roles))
    audit.reserve(headings)
    if not getattr(audit.source, "sheets", None):
        audit.taken["unused"] = [*audit.source.unused, *headings]
    for role in roles:
        del audit.table.columns[role]


def _check_neighbours(audit: Audit, roles: AgeRoles) -> None:
    """With no total, a column among the ages whose heading is not understood may hold some of the recruits."""
    ages = [audit.table.columns[role] for own in roles.values() for role in own]
    for column in audit.free_numbers():
        heading = audit.heading(column)
        is_like_ages = min(ages) < column < max(ages) or re.search(r"(?i)\d|^others?\b|^unknown|^unaged", heading)
        is_unknown = meaning(heading).kind is None and "other" not in concepts_of(heading) and not age_code(heading)
        if min(ages) - 1 <= column <= max(ages) + 1 and is_like_ages and is_unknown:
            finding = say(
                "audit.beside_ages",
                '{place}: the recruits are the sum of the ages, which leaves out column "{heading}". If it holds '
                "recruits, head it like the other ages, or add a column with the total.",
                place=audit.place,
                heading=heading,
            )
            audit.doubt(finding, leave_unused(heading), ask=audit.loose)


def _find_total(audit: Audit, summed: FloatArray) -> None:
    """The total is the column that the ages add up to, with or without jacks. Shares need one whatever it holds."""
    if whole_of_shares(summed, np.full(len(summed), np.nan)):
        find(audit, "recruits", *RETURNS, "total")
        return
    candidates = audit.free_numbers(*RETURNS, "total")
    adding_up = [column for column in candidates if mostly_equal(audit.values(column), summed, 0.02)]
    if adding_up:
        if not audit.explicit:
            audit.take("recruits", adding_up[0])
        return
    jacks = [np.nan_to_num(audit.values(column)) for column in audit.free_numbers("jacks")]
    with_jacks = [each for each in candidates if any(mostly_equal(audit.values(each), summed + more) for more in jacks)]
    found = with_jacks or likeliest(audit, ["recruits", "returns"]) or audit.free_numbers("total")
    if not found:
        return
    heading = audit.heading(found[0])
    if not audit.explicit and (with_jacks or found == likeliest(audit, ["recruits"])[:1]):
        audit.take("recruits", found[0])
        return
    finding = say(
        "audit.total_differs",
        '{place}: the recruits are the sum of the ages, but column "{heading}" has another total.',
        place=audit.place,
        heading=heading,
    )
    audit.doubt(finding, use_as("recruits", heading), leave_unused(heading), ask=audit.loose)


def _with_jacks(audit: Audit, roles: AgeRoles) -> AgeRoles:
    """Jacks that the total holds beside the ages are a year younger than the youngest of those."""
    total, summed, age = audit.values_of("recruits"), _summed(audit, roles), min(roles) - 1
    role = f"recruits_age{age}"
    if age < 1 or not audit.lacks(role) or audit.table.ages("survival") or mostly_equal(total, summed, 0.001):
        return roles
    for column in audit.free_numbers("jacks"):
        if mostly_equal(total, summed + np.nan_to_num(audit.values(column))):
            audit.take(role, column)
            return {age: [role], **roles}
    return roles
