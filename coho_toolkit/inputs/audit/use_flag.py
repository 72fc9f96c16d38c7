"""Which rows? A brood table may flag the broods that are not to be fitted."""

import numpy as np

from coho_toolkit.arrays import BoolArray
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.tables.roles import squash
from coho_toolkit.inputs.tables.table import NO, YES
from coho_toolkit.text import fold

ROLES = ("use", "exclude")


def flagged_out(audit: Audit) -> BoolArray:
    """The rows that are false under `use` or true under `exclude`. A blank leaves a row in."""
    table = audit.table
    filtered = {squash(heading) for heading in (*audit.source.keep, *audit.source.drop)}
    for role, leaving in (("use", NO), ("exclude", YES)):
        for column in audit.free(role):
            words = {fold(cell) for cell in set(audit.cells(column)) if not table.is_missing(cell)}
            is_flag = words <= YES | NO and words & leaving and squash(audit.heading(column)) not in filtered
            if is_flag and audit.lacks(role) and not audit.explicit:
                audit.take(role, column)
    out = np.zeros(len(table), np.bool_)
    if "use" in table:
        out |= ~table.flags("use", blank=True)
    if "exclude" in table:
        out |= table.flags("exclude")
    return out
