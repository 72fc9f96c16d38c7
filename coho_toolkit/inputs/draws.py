"""Reads a user's own draws of the stock-recruit parameters, for projections."""

from collections.abc import Mapping, Sequence

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.tables.roles import Roles
from coho_toolkit.inputs.tables.table import Reading, Table, read_table
from coho_toolkit.text import did_you_mean, fold

# A bare "alpha" could be on either scale, so the user has to name it.
ROLES = Roles(("cu", "log_alpha", "beta", "sigma", "gamma"))


def read_draws(source: TableFile, units: Sequence[str], reading: Reading) -> dict[str, FloatArray]:
    table = read_table(source, ROLES, reading)
    return draws_by_unit(
        table, "cu", units, {role: role for role in ROLES.plain[1:] if role != "gamma" or role in table}
    )


def draws_by_unit(table: Table, key: str, units: Sequence[str], roles: Mapping[str, str]) -> dict[str, FloatArray]:
    """Each parameter as (draw, unit), from the column with its role. Draw n is the n-th row of each unit."""
    table.require(key, *roles.values())
    names = table.names(key)
    folded = np.array([fold(name) for name in names])
    rows = [np.flatnonzero(folded == fold(unit)) for unit in units]
    for unit, found in zip(units, rows, strict=True):
        if not found.size:
            table.problems.add(f'{table.place}: it has no draws for "{unit}". {did_you_mean(unit, sorted(set(names)))}')
    if len({found.size for found in rows if found.size}) > 1:
        table.problems.add(f"{table.place}: the CUs have different numbers of draws. Give each the same number.")
    values = {name: table.numbers(role, signed=name in ("log_alpha", "gamma")) for name, role in roles.items()}
    for name, column in values.items():
        for index in np.flatnonzero(np.isnan(column) | ((column == 0) & (name == "beta"))).tolist():
            table.fault(index, roles[name], "every draw needs a value, and beta a positive one. Remove the whole draw.")
    table.problems.raise_any()
    return {name: column[np.column_stack(rows)] for name, column in values.items()}
