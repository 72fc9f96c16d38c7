"""Which fish? Status is judged on natural-origin spawners, while all that spawned make the recruits."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.audit.columns import find, likeliest
from coho_toolkit.inputs.audit.headings import meaning
from coho_toolkit.inputs.audit.state import MOSTLY, Audit, mostly_equal
from coho_toolkit.inputs.audit.which_spawners import is_nuseds
from coho_toolkit.inputs.questions import Answer, leave_unused, use_as
from coho_toolkit.messages import say

ROLES = ("natural_spawners", "hatchery_spawners", "natural_share", "hatchery_share")  # the first present is used


class Spawners(NamedTuple):
    total: FloatArray
    natural: FloatArray  # the same, where the file does not tell origins apart


def find_origins(audit: Audit) -> None:
    if is_nuseds(audit) or any(map(audit.named, ROLES)):
        return
    if "spawners" not in audit.table:
        _find_without_total(audit)
    elif meaning(audit.heading_of("spawners")).kind not in ROLES:
        _find_beside_total(audit)


def _find_without_total(audit: Audit) -> None:
    if not likeliest(audit, ["hatchery_spawners"]):
        find(audit, "spawners", "natural_spawners")
        return
    find(audit, "natural_spawners", "natural_spawners")
    if "natural_spawners" in audit.table:
        find(audit, "hatchery_spawners", "hatchery_spawners")


def _find_beside_total(audit: Audit) -> None:
    found = [
        (role, column)
        for role in ROLES
        for column in likeliest(audit, [role])
        if _is_more_than_a_flag(audit.values(column))
    ]
    if not found:
        return
    role, column = found[0]
    heading, total, values = audit.heading(column), audit.values_of("spawners"), audit.values(column)
    if role == "natural_spawners" and np.array_equal(total, values, equal_nan=True):
        return
    is_only_one = [each for each, _ in found].count(role) == 1
    if not audit.explicit and is_only_one and _is_surely_a_part(audit, role, column):
        audit.take(role, column)
        return
    finding = say(
        "audit.origin_unused",
        '{place}: status is judged on all of "{spawners}", but column "{heading}" suggests that some are hatchery fish.',
        place=audit.place,
        spawners=audit.heading_of("spawners"),
        heading=heading,
    )
    answers = [use_as(each, audit.heading(other)) for each, other in found]
    audit.doubt(finding, *answers, leave_unused(*(audit.heading(other) for _, other in found)), ask=audit.loose)


def _is_more_than_a_flag(values: FloatArray) -> bool:
    return bool((np.isfinite(values) & (values != 0) & (values != 1)).any())


def _is_surely_a_part(audit: Audit, role: str, column: int) -> bool:
    """Hatchery fish beside the spawners may be a part of them or may have gone to the hatchery."""
    values, total = audit.values(column), audit.values_of("spawners")
    both = np.isfinite(values + total)
    if role == "hatchery_spawners" or not both.any() or not meaning(audit.heading(column)).sure:
        return False
    if role != "natural_spawners":
        return True
    hatchery = [audit.values(each) for each in audit.free_numbers("hatchery_spawners")]
    adds_up = any(mostly_equal(total, values + each) for each in hatchery)
    return adds_up or bool((values <= total)[both].mean() >= MOSTLY)


def spawners_by_origin(audit: Audit, *, for_status: bool, for_fit: bool) -> Spawners:
    table = audit.table
    role = next((role for role in ROLES if role in table), None)
    if role != "natural_spawners" and "spawners" not in table:
        table.require("spawners")
    if "spawners" in table:
        total = audit.counts("spawners")
    elif "hatchery_spawners" in table:
        total = audit.counts("natural_spawners") + audit.counts("hatchery_spawners")
    else:
        total = audit.counts("natural_spawners")
    if role is None:
        return Spawners(total, total)
    _tell(audit, role, for_status, for_fit)
    if role == "natural_spawners":
        return Spawners(total, audit.counts(role))
    if role == "hatchery_spawners":
        natural = total - audit.counts("hatchery_spawners")
        for index in np.flatnonzero(natural < 0).tolist():
            table.fault(index, role, "it is more than all the spawners. Correct it, or leave the column unused.")
        return Spawners(total, natural)
    share = _share(audit, role)
    return Spawners(total, total * (share if role == "natural_share" else 1 - share))


def _share(audit: Audit, role: str) -> FloatArray:
    if (audit.values_of(role) > 1).any() and not any(cell.endswith("%") for cell in audit.table.cells(role)):
        percent = audit.table.numbers(role)
        for index in np.flatnonzero(percent > 100).tolist():
            audit.table.fault(index, role, "it is above 100%. Give a proportion or a percentage.")
        return percent / 100
    return audit.table.numbers(role, proportion=True)


def _tell(audit: Audit, role: str, for_status: bool, for_fit: bool) -> None:
    if for_status:
        finding = say(
            "audit.natural_status",
            '{place}: status is judged on natural-origin spawners, from column "{heading}".',
            place=audit.place,
            heading=audit.heading_of(role),
        )
        on_all = Answer(say("audit.on_all", "To judge all spawners"), {"columns": {role: ""}})
        audit.tell(finding, *([on_all] if "spawners" in audit.table else []))
    if for_fit and ("spawners" in audit.table or "hatchery_spawners" in audit.table):
        finding = say(
            "audit.total_fit",
            "{place}: fits use total spawners, of both natural and hatchery origin.",
            place=audit.place,
        )
        audit.tell(finding)
