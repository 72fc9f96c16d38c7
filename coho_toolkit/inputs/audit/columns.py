"""Which column? Gives roles by the words of headings, where the usual spellings leave a needed role empty."""

from collections.abc import Sequence

import numpy as np

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.audit.age_headings import age_code
from coho_toolkit.inputs.audit.headings import YEARS, concepts_of, meaning
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.questions import Answer, use_as
from coho_toolkit.inputs.tables.roles import which_column
from coho_toolkit.messages import MOST_LISTED, say
from coho_toolkit.text import fold, listed

NAME_ROLES = ("cu", "subpopulation", "site")


def likeliest(audit: Audit, kinds: Sequence[str]) -> list[int]:
    """The free columns of numbers of the first kind that has any. Headings known in full come before the others."""
    for sure in (True, False):
        for kind in kinds:
            if found := [each for each in audit.free_numbers(kind) if meaning(audit.heading(each)).sure == sure]:
                return found
    return []


def find(audit: Audit, role: str, *kinds: str) -> None:
    """Give a role that has no column the likeliest one; ask if several differ."""
    if not audit.lacks(role) or not (found := likeliest(audit, kinds)):
        return
    if not all(np.array_equal(audit.values(found[0]), audit.values(each), equal_nan=True) for each in found[1:]):
        raise InputError(which_column(audit.place, role, [audit.heading(column) for column in found]))
    audit.take(role, found[0])


def require(audit: Audit, role: str, *other_answers: Answer) -> None:
    """Stop if the role has no column, and offer each that could fill it."""
    if role in audit.table:
        return
    is_year = role.endswith("year")
    fitting = [
        column
        for column in audit.free_numbers()
        if _holds_years(audit, column) == is_year and not _is_something_else(audit.heading(column))
    ]
    answers = [*other_answers, *(use_as(role, audit.heading(column)) for column in fitting[:MOST_LISTED])]
    if not answers:
        audit.table.require(role)
    headings = listed(filter(None, audit.table.grid.headings))
    audit.stop(f"{audit.place}: no column for {role} among {headings}.", *answers)


def _is_something_else(heading: str) -> bool:
    return meaning(heading).kind in ("cu", "catch") or "other" in concepts_of(heading) or age_code(heading) is not None


def _holds_years(audit: Audit, column: int) -> bool:
    low, high = np.nanpercentile(audit.values(column), [25, 75])
    return bool(low >= 1800 and high <= 2200)


def find_year(audit: Audit, role: str) -> None:
    if not audit.lacks(role):
        return
    for kind in YEARS if role == "brood_year" else YEARS[::-1]:
        for column in audit.free_numbers(kind):
            if _holds_years(audit, column):
                audit.take(role, column)
                return


def find_catch(audit: Audit) -> None:
    """Of several catches, only a total is the catch."""
    if not audit.lacks("catch") or not (found := likeliest(audit, ["catch"])):
        return
    totals = [column for column in found if "total" in concepts_of(audit.heading(column))]
    if len(totals or found) == 1:
        audit.take("catch", (totals or found)[0])
        return
    finding = say(
        "audit.several_catches",
        "{place}: {columns} are each a catch, so none was used. Add a column with their sum, headed Catch.",
        place=audit.place,
        columns=[audit.heading(column) for column in found],
    )
    audit.tell(finding)


def find_names(audit: Audit, role: str, *kinds: str, within: Sequence[str]) -> None:
    """Give a role the column of names that best tells apart rows which are the same in the roles `within`."""
    if not audit.lacks(role):
        return
    known = [list(map(fold, audit.table.cells(each))) for each in (*within, *NAME_ROLES) if each in audit.table]
    keys = list(zip(*known, strict=True))
    distinct = len(set(keys))
    if not keys or distinct == len(keys):
        return

    def merit(column: int) -> tuple[int, bool]:
        return len(set(zip(keys, audit.cells(column), strict=True))), not audit.holds_numbers(column)

    for kind in kinds:
        best = max(audit.free(kind), key=merit, default=None)
        if best is not None and merit(best)[0] > distinct:
            audit.take(role, best)
            return
