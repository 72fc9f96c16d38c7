"""Is it plausible? Words and negative numbers among the counts may be codes for "no count"."""

import re
from collections.abc import Iterable

from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.questions import Answer
from coho_toolkit.inputs.tables import cell_faults
from coho_toolkit.messages import MOST_LISTED, say
from coho_toolkit.text import listed

_CODE = re.compile(r"[^\d=]{1,24}|-(1|9+)(\.0)?")


def ask_about_codes(audit: Audit, roles: Iterable[str]) -> None:
    """Adds a question to the faults of such cells. A code may also mean "none seen", so it is never assumed."""
    table = audit.table
    cells = {cell for role in roles if role in table.faulty_roles for cell in table.cells(role)}
    codes = sorted(
        cell
        for cell in cells
        if _CODE.fullmatch(cell) and not table.is_missing(cell) and not cell_faults.is_broken(cell)
    )
    if 0 < len(codes) <= MOST_LISTED:
        answer = Answer(say("audit.codes_missing", "If each means that there was no count"), {"missing": codes})
        table.problems.add(audit.question(f"{audit.place}: among its counts are {listed(codes)}.", answer))
