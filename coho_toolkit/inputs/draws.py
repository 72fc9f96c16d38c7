"""Reads a user's own draws of the stock-recruit parameters, for simulations."""

from collections.abc import Mapping, Sequence

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.tables.roles import Roles
from coho_toolkit.inputs.tables.table import Reading, Table, read_table
from coho_toolkit.text import did_you_mean, fold

# A bare "alpha" could be on either scale, so the user has to name it.
ROLES = Roles(("cu", "log_alpha", "beta", "sigma", "gamma"))
WITH_STATE = Roles((*ROLES.plain, "phi", "last_spawners", "last_residual"))  # what an outlook can start from
_REQUIRED = ("log_alpha", "beta", "sigma")
_SIGNED = ("log_alpha", "gamma", "phi", "last_residual")


def read_draws(
    source: TableFile, units: Sequence[str], reading: Reading, *, with_state: bool = False
) -> dict[str, FloatArray]:
    roles = WITH_STATE if with_state else ROLES
    table = read_table(source, roles, reading)
    return draws_by_unit(
        table, "cu", units, {role: role for role in roles.plain[1:] if role in _REQUIRED or role in table}
    )


def draws_by_unit(table: Table, key: str, units: Sequence[str], roles: Mapping[str, str]) -> dict[str, FloatArray]:
    """Each parameter as (draw, unit), from the column with its role. Draw n is the n-th row of each unit."""
    is_of_the_one_unit = len(units) == 1 and key not in table
    table.require(*([] if is_of_the_one_unit else [key]), *roles.values())
    names = [units[0]] * len(table) if is_of_the_one_unit else table.names(key)
    folded = np.array([fold(name) for name in names])
    rows = [np.flatnonzero(folded == fold(unit)) for unit in units]
    for unit, found in zip(units, rows, strict=True):
        if not found.size:
            table.problems.add(f'{table.place}: it has no draws for "{unit}". {did_you_mean(unit, sorted(set(names)))}')
    if len({found.size for found in rows if found.size}) > 1:
        table.problems.add(f"{table.place}: the CUs have different numbers of draws. Give each the same number.")
    values = {name: table.numbers(role, signed=name in _SIGNED) for name, role in roles.items()}
    for name, column in values.items():
        for index in np.flatnonzero(np.isnan(column) | ((column == 0) & (name == "beta"))).tolist():
            table.fault(index, roles[name], "every draw needs a value, and beta a positive one. Remove the whole draw.")
    for index in np.flatnonzero(np.abs(values.get("phi", np.empty(0))) >= 1).tolist():
        table.fault(index, roles["phi"], "phi must lie between -1 and 1. Correct it.")
    table.problems.raise_any()
    return {name: column[np.column_stack(rows)] for name, column in values.items()}
