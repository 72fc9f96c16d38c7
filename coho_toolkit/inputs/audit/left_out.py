"""Lists, by CU and year, the broods that fits leave out, and those that they keep with a doubt."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from coho_toolkit.arrays import BoolArray
from coho_toolkit.inputs.audit.incomplete import Completed
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.wording import at_rows, whole_list, with_detail
from coho_toolkit.messages import Message, say
from coho_toolkit.text import runs

_UNFINISHED = re.compile(r"\b(incomplete|partial)\b", re.IGNORECASE)


def report_broods(
    audit: Audit,
    units: Sequence[str],
    broods: Broods,
    completed: Completed,
    flagged: BoolArray,
    shown: BoolArray,
    limit: float,
) -> None:
    """All arguments are by row. Only the rows that are `shown` are listed."""
    has_years = "brood_year" in audit.table
    reasons = [*_left_out(broods, completed, flagged, limit), *_in_doubt(completed, flagged), *_remarked(audit, broods)]
    for rows, reason in reasons:
        indexes = np.flatnonzero(rows & shown).tolist()
        if not indexes:
            continue
        if not has_years:
            place = at_rows(audit.place, audit.rows(indexes))
            audit.tell(say("broods.unusable", "{place}: {reason}.", place=place, reason=reason))
            continue
        years: dict[str, list[int]] = {}
        for index in indexes:
            years.setdefault(units[index], []).append(broods.years[index])
        listing = whole_list([with_detail(unit, whole_list(runs(own))) for unit, own in years.items()])
        audit.tell(
            say("broods.listed", "{place}: {reason}: {broods}.", place=audit.place, reason=reason, broods=listing)
        )


def _left_out(
    broods: Broods, completed: Completed, flagged: BoolArray, limit: float
) -> list[tuple[BoolArray, Message]]:
    not_back = completed.not_back & ~flagged
    zero = ((broods.spawners == 0) | (broods.recruits == 0)) & ~flagged & ~not_back
    counted = broods.usable(with_survival=False)
    too_young = say(
        "broods.not_back",
        "ages that usually hold over {limit:.3g}% of the recruits (recruits.incomplete_share) cannot be back yet, "
        "so fits leave these broods out",
        limit=100 * limit,
    )
    return [
        (flagged, say("broods.flagged", "these broods are flagged not to be used, so fits leave them out")),
        (not_back, too_young),
        (zero, say("broods.zero", "zero spawners or recruits have no logarithm, so fits leave these broods out")),
        (
            ~(counted | zero | flagged | not_back),
            say("broods.missing", "spawners, recruits or an age are missing, so fits leave these broods out"),
        ),
        (
            counted & ~broods.usable(with_survival=True),
            say("broods.no_survival", "survival is missing or zero, so fits with survival leave these broods out"),
        ),
        *((counted & np.isnan(values), _no_covariate(heading)) for heading, values in broods.covariates.items()),
    ]


def _no_covariate(heading: str) -> Message:
    return say(
        "broods.no_covariate",
        '"{heading}" is missing, so fits with that covariate leave these broods out',
        heading=heading,
    )


def _in_doubt(completed: Completed, flagged: BoolArray) -> list[tuple[BoolArray, Message]]:
    partial = say(
        "broods.seems_partial",
        "these broods were fitted, but may not be all back; if they are not, empty their recruits",
    )
    return [
        (completed.seems_partial & ~flagged, partial),
        (
            completed.disagrees & ~flagged,
            say("broods.total_used", "the ages do not add up to the recruits, so the total was used"),
        ),
        (
            completed.main_age_blank & ~flagged,
            say("broods.main_age_blank", "a common age is blank, and was taken as zero, as the others make the total"),
        ),
    ]


def _remarked(audit: Audit, broods: Broods) -> Iterator[tuple[BoolArray, Message]]:
    for column in audit.free():
        if remarks := {cell for cell in set(audit.cells(column)) if _UNFINISHED.search(cell)}:
            rows = np.array([cell in remarks for cell in audit.cells(column)]) & broods.usable(with_survival=False)
            reason = say(
                "broods.remarked",
                'these broods were fitted, though column "{heading}" calls them incomplete; to leave them out, use drop',
                heading=audit.heading(column),
            )
            yield rows, reason
