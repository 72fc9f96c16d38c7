"""Is it plausible? Years that cannot be years, and counts that end long before the file does."""

from datetime import UTC, datetime

import numpy as np

from coho_toolkit.arrays import IntArray
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.series import Series
from coho_toolkit.inputs.wording import at_rows
from coho_toolkit.messages import Message, say
from coho_toolkit.text import runs

_FIRST_YEAR = 1800
_LONG_GAP = 30


def check_years(audit: Audit, years: IntArray) -> None:
    distinct = np.unique(years)
    blocks = np.split(distinct, np.flatnonzero(np.diff(distinct) > _LONG_GAP) + 1)
    if distinct[-1] < 100 and len(blocks) > 1:
        finding = say(
            "audit.two_digit_years",
            "{place}: its years seem to have two digits, which puts them out of order. Write them in full, like 1998.",
            place=audit.place,
        )
        audit.doubt(finding, ask=audit.purpose != "benchmarks" and not audit.explicit)
        return
    main, this_year = max(blocks, key=len), datetime.now(UTC).year
    stray = [year for each in blocks if each is not main for year in each if not _FIRST_YEAR <= year <= this_year]
    if stray:
        finding = say(
            "audit.stray_years",
            "{place}: {years} cannot be among the years {usual}. Look for a mistyped year.",
            place=at_rows(audit.place, audit.rows(np.flatnonzero(np.isin(years, stray)))),
            years=stray,
            usual=f"{main[0]}-{main[-1]}",
        )
        audit.doubt(finding, ask=audit.purpose != "benchmarks" and not audit.explicit)
    elif main[-1] < _FIRST_YEAR or main[0] > this_year:
        finding = say(
            "audit.not_calendar_years",
            "{place}: {years} cannot be the years of counts. Check that the right column holds the years.",
            place=audit.place,
            years=runs(distinct),
        )
        audit.tell(finding)


def age_of_answer(place: str, spawners: Series, last_in_file: int) -> list[Message]:
    """One blank year at the end is usual, as its count is still to come."""
    last = int(spawners.years[-1])
    if last_in_file - last <= spawners.step:
        return []
    finding = say(
        "audit.old_answer",
        "{place}: its rows run to {last_row}, but its last count is of {last}. So the latest status is that of "
        "{last}, {age} years older than the file.",
        place=place,
        last_row=last_in_file,
        last=last,
        age=last_in_file - last,
    )
    return [finding]
