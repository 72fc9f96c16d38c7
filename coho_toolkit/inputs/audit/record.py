"""Records what an audit understood."""

from collections.abc import Sequence
from typing import Any

from coho_toolkit.inputs.audit.age_columns import CLASS_MARK
from coho_toolkit.inputs.audit.species import species_by_row
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.understood import Understood

_STACKED = {"year": "spawners of a year", "age": "fish of an age"}


def understood(audit: Audit, cus: Sequence[str]) -> Understood:
    table = audit.table
    own = {role: column for role, column in table.columns.items() if not table.is_stacked(role)}
    stacked = next((what for role, what in _STACKED.items() if table.is_stacked(role)), "spawners of a place")
    by_column = dict.fromkeys(table.stacked_columns, stacked)
    by_column |= {column: role.partition(CLASS_MARK)[0] for role, column in own.items()}
    in_file = [column for column in range(audit.width) if audit.heading(column)]
    roles = {audit.heading(column): by_column[column] for column in in_file if column in by_column}
    roles |= {heading: role for role, heading in audit.taken.get("columns", {}).items()}
    unused = tuple(audit.heading(column) for column in in_file if column not in by_column)
    species = frozenset().union(*set(species_by_row(audit, cus)))
    return Understood(table.place, roles, unused, _keys(audit, own), species)


def _keys(audit: Audit, own: dict[str, int]) -> dict[str, Any]:
    """The classes of an age are found again from `age_notation`. A heading that stands twice cannot name a column."""
    headings = audit.table.grid.headings[: audit.width]
    columns = {
        role: headings[column]
        for role, column in own.items()
        if CLASS_MARK not in role and column < audit.width and headings.count(headings[column]) == 1
    }
    without = {role: "" for role, heading in audit.source.columns.items() if not heading}
    taken = {key: value for key, value in audit.taken.items() if value}
    return {**taken, "columns": columns | taken.get("columns", {}) | without}
