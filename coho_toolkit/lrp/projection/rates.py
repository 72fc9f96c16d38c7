"""The exploitation rates of a projection: as given, or from the broods."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.projection import Projection
from coho_toolkit.recruitment.observed import Spread, exploitation
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.simulation.exploitation import largest_cv, rate_table


class Rates(NamedTuple):
    mean: float
    tables: FloatArray  # (table, entry): one for each distinct cv_cu
    table_of: IntArray  # (unit,)


def chosen_rates(choices: Choices[Projection]) -> Rates:
    given = choices.settings.exploitation
    observed = exploitation(list(choices.population.broods.values())) or Spread(0, 0, 0, 0)
    mean = float(observed.mean if given.mean is None else given.mean)
    cv_year = observed.cv if given.cv_year is None else given.cv_year
    cv_cu = choices.by_unit(cv_year / 2 if given.cv_cu is None else given.cv_cu)
    if max(cv_year, *cv_cu) >= largest_cv(mean):
        raise InputError(
            f"projection.exploitation: a rate with mean {mean:g} cannot have a CV of {max(cv_year, *cv_cu):.3g}. "
            f"Keep cv_year and cv_cu below {largest_cv(mean):.3g}."
        )
    choices.resolved["exploitation"] = {
        "mean": mean,
        "cv_year": cv_year,
        "cv_cu": dict(zip(choices.names, cv_cu.tolist(), strict=True)),
    }
    distinct, table_of = np.unique(cv_cu, return_inverse=True)
    tables = np.array([rate_table(mean, cv_year, cv) for cv in distinct.tolist()])
    return Rates(mean, tables, table_of.astype(np.int64))
