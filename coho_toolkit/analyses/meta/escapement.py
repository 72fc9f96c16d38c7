"""A region's escapement series, lined up with the survival and exploitation that a hindcast needs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from coho_toolkit.analyses.meta.indicators import RegionalIndex
from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs.settings.regional import Hindcast
from coho_toolkit.inputs.tables.roles import SPELLINGS, Roles
from coho_toolkit.inputs.tables.table import Reading, read_table
from coho_toolkit.text import did_you_mean, spans

# A heading that says "brood year" is not taken for the return year unasked.
_ROLES = Roles(("year", "spawners"), spellings={**SPELLINGS, "year": SPELLINGS["year"][:2]})


@dataclass(frozen=True)
class History:
    """Consecutive return years. The rates of the first generation are not used, and may be NaN."""

    years: IntArray
    spawners: FloatArray
    survival: FloatArray
    exploitation: FloatArray


def read_history(
    source: Hindcast, indices: Mapping[str, RegionalIndex], generation: int, place: str, reading: Reading
) -> History:
    if source.index not in indices:
        cure = did_you_mean(source.index, indices) if indices else "Define it under [meta.indices]."
        raise InputError(f'{place}.index: no index is "{source.index}". {cure}')
    table = read_table(source, _ROLES, reading)
    table.require("year", "spawners")
    given, counts = table.years("year"), table.numbers("spawners")
    table.refuse_repeats([(year,) for year in given.tolist()], "Give one total for each year.")
    table.problems.raise_any()
    years = np.arange(given.min(), given.max() + 1) if len(given) else given
    spawners = np.full(len(years), np.nan)
    spawners[np.searchsorted(years, given)] = counts
    if len(years) <= generation or np.isnan(spawners[:generation]).any() or not spawners[:generation].any():
        raise InputError(
            f"{table.place}: a hindcast starts from the first {generation} years. "
            "Give spawners for each of them, and at least one later year."
        )
    problems, rates = Problems(), []
    for role in ("survival", "exploitation"):
        by_brood = getattr(indices[source.index], role)
        rates.append(np.array([by_brood.get(year - generation, np.nan) for year in years.tolist()]))
        if absent := [year for year in years[:-generation].tolist() if year not in by_brood]:
            problems.add(
                f'{place}: index "{source.index}" has no {role} for broods {spans(absent)}. '
                f"Add a stock that covers them, or shorten {table.place}."
            )
    problems.raise_any()
    return History(years, spawners, *rates)
