"""Reads the SMU's spawner-to-smolt table, for allowable harm."""

from dataclasses import dataclass

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.tables.roles import Roles
from coho_toolkit.inputs.tables.table import Reading, read_table
from coho_toolkit.messages import say
from coho_toolkit.text import runs

ROLES = Roles(("brood_year", "spawners", "smolts", "survival"))
FEWEST_BROODS = 5


@dataclass(frozen=True)
class Smolts:
    """The broods that have all three values, in order."""

    years: IntArray
    spawners: FloatArray
    smolts: FloatArray
    survival: FloatArray


def read_smolts(source: TableFile, reading: Reading) -> Smolts:
    table = read_table(source, ROLES, reading)
    table.require(*ROLES.plain)
    years = table.years("brood_year")
    values = np.array([table.numbers("spawners"), table.numbers("smolts"), table.numbers("survival", proportion=True)])
    table.refuse_repeats([(year,) for year in years.tolist()], "Give one row for each brood of the whole SMU.")
    usable = (values > 0).all(axis=0) & (values[2] < 1)
    if len(set(values[0, usable].tolist())) < FEWEST_BROODS:
        table.problems.add(
            f"{table.place}: fewer than {FEWEST_BROODS} different broods have spawners, smolts and survival. Add more."
        )
    table.problems.raise_any()
    if not usable.all():
        reading.notices.append(
            say(
                "smolts.left_out",
                "{place}: the broods of {years} lack a value or have a zero, and were left out.",
                place=table.place,
                years=runs(years[~usable]),
            )
        )
    order = np.flatnonzero(usable)[np.argsort(years[usable])]
    return Smolts(years[order], *values[:, order])
