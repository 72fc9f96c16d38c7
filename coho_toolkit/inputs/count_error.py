"""The CVs of counts and catches: from columns or from smu.toml, and of their sums."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.series import Series
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.files import SpawnersFile
from coho_toolkit.inputs.tables.table import Table
from coho_toolkit.messages import Message, say
from coho_toolkit.text import spans


def read_cvs(table: Table, role: str) -> FloatArray:
    """A column of CVs; NaN where it is empty or absent."""
    if role not in table:
        return np.full(len(table), np.nan)
    cvs = table.numbers(role, percent=True)
    for index in np.flatnonzero(cvs > limits.CV).tolist():
        table.fault(index, role, f"{cvs[index]:g} is too large for a CV. Give the SD over the estimate: 15% is 0.15.")
    return cvs


def variance_of(values: FloatArray, cvs: FloatArray) -> FloatArray:
    """The variance of each value's error. Those of independent counts add up."""
    return np.where(values == 0, 0.0, (values * cvs) ** 2)


def cv_of(totals: FloatArray, variances: FloatArray) -> FloatArray:
    return np.asarray(np.sqrt(variances) / np.where(totals == 0, 1.0, totals))


def with_every_cv(series: Series, source: SpawnersFile | None, place: str, notices: list[Message]) -> Series:
    """A count with no CV takes that of smu.toml, or else the largest of its unit. With neither it is exact."""
    filled = {}
    for role, values in (("spawners_cv", series.counts), ("catch_cv", series.catch)):
        filled[role], guessed = _filled(series, values, getattr(series, role), getattr(source, role, None))
        if guessed:
            notices.append(
                say(
                    "spawners.empty_cv",
                    "{place}: where {role} is empty, the CU's largest was used, or 0 if it has none: {gaps}. "
                    "Set spawners.{role} to use another.",
                    place=place,
                    role=role,
                    gaps=guessed,
                )
            )
    return replace(series, spawners_cv=filled["spawners_cv"], catch_cv=filled["catch_cv"])


def _filled(
    series: Series, values: FloatArray, cvs: FloatArray, setting: float | Mapping[str, float] | None
) -> tuple[FloatArray, list[str]]:
    filled, guessed = np.where(values > 0, cvs, 0.0), []
    has_some = (filled > 0).any() or isinstance(setting, Mapping)
    for column, unit in enumerate(series.units):
        blank = np.isnan(filled[:, column])
        given = next((cv for name in (unit.name, unit.cu) if (cv := for_unit(setting, name)) is not None), None)
        if given is None and has_some and blank.any():
            guessed.append(f"{unit.name} ({spans(series.years[blank])})")
        filled[blank, column] = filled[~blank, column].max(initial=0.0) if given is None else given
    return filled, guessed
