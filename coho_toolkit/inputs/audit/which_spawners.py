"""Which fish? All spawners, against adults without jacks and effective females."""

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.audit.columns import find
from coho_toolkit.inputs.audit.headings import meaning
from coho_toolkit.inputs.audit.state import Audit, mostly_equal
from coho_toolkit.inputs.questions import leave_unused, use_as
from coho_toolkit.inputs.tables.roles import squash
from coho_toolkit.messages import say

_NUSEDS = "maxestimate"  # the largest of an extract's other counts, which are therefore no rivals


def find_spawners(audit: Audit) -> None:
    find(audit, "spawners", "spawners", "adults")
    if not audit.free_numbers("natural_spawners"):
        is_by_sex = any(squash(audit.heading(column)) in ("male", "males") for column in audit.free_numbers())
        find(audit, "spawners", "count", *(["total"] if is_by_sex else []), "females")


def is_nuseds(audit: Audit) -> bool:
    return bool({_NUSEDS, "naturaladultspawners"} & set(map(squash, audit.table.grid.headings)))


def check_spawners(audit: Audit) -> None:
    """Speak up if the spawners are only females, or if another column has as good a claim."""
    if "spawners" not in audit.table or squash(heading := audit.heading_of("spawners")) == _NUSEDS:
        return
    if meaning(heading).kind == "females" and not audit.as_is(heading):
        finding = say(
            "audit.females",
            '{place}: column "{heading}" counts only females, so benchmarks are in females too. Smsy, Sgen and the '
            "thresholds of absolute abundance take spawners and recruits to be fish of both sexes.",
            place=audit.place,
            heading=heading,
        )
        audit.tell(finding)
    if audit.named("spawners"):
        return
    if meaning(heading).kind == "adults" and (jacks := audit.free_numbers("jacks")):
        finding = say(
            "audit.adults",
            '{place}: the spawners are those of column "{heading}", without the jacks of "{jacks}".',
            place=audit.place,
            heading=heading,
            jacks=audit.heading(jacks[0]),
        )
        audit.tell(finding, *(use_as("spawners", audit.heading(each)) for each in audit.free_numbers("total")))
    rivals = [
        column
        for column in audit.free_numbers("spawners", "adults", "females")
        if meaning(audit.heading(column)).sure and _differs(audit.values_of("spawners"), audit.values(column))
    ]
    if not rivals:
        return
    others = [audit.heading(column) for column in rivals]
    finding = say(
        "audit.rival_spawners",
        '{place}: column "{heading}" was found for the spawners, but other counts of them differ: {others}.',
        place=audit.place,
        heading=heading,
        others=others,
    )
    only_females = all(meaning(other).kind == "females" for other in others)
    ask = audit.loose and not only_females and squash(heading) != "spawners"
    audit.doubt(finding, *(use_as("spawners", each) for each in (heading, *others)), ask=ask)


def _differs(chosen: FloatArray, other: FloatArray) -> bool:
    """In its numbers, or by having counts where the chosen column has none."""
    return not mostly_equal(chosen, other) or bool((np.isnan(chosen) & (other > 0)).any())


def check_jacks(audit: Audit, youngest: int) -> None:
    """With no total, recruits are the sum of the ages, and a column of jacks may be one of them."""
    for column in audit.free_numbers("jacks"):
        heading = audit.heading(column)
        finding = say(
            "audit.jacks",
            '{place}: the recruits are the sum of the ages, which leaves out column "{heading}".',
            place=audit.place,
            heading=heading,
        )
        as_age = use_as(f"recruits_age{max(youngest - 1, 1)}", heading)
        audit.doubt(finding, as_age, leave_unused(heading), ask=audit.loose)
