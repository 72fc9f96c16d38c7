"""The regional distribution of Beverton-Holt curves, as `coho meta` wrote it or as the user states it."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.settings.regional import DISTRIBUTION_KEYS, Recruitment
from coho_toolkit.inputs.tables.roles import Roles
from coho_toolkit.inputs.tables.table import Reading, read_table
from coho_toolkit.messages import say

DRAWS_FILE = "meta_draws.csv"


class RegionalDraws(NamedTuple):
    """Draws of the means and SDs of log alpha and log beta among streams, and of the SD of the residuals."""

    mu_alpha: FloatArray
    sigma_alpha: FloatArray
    mu_beta: FloatArray
    sigma_beta: FloatArray
    sigma: FloatArray


def draws_file(file: str, reading: Reading) -> str:
    """The file itself, or the draws inside a result folder."""
    if not reading.path(file).is_dir():
        return file
    inside = f"{file}/{DRAWS_FILE}"
    if not reading.path(inside).exists():
        raise InputError(f"{reading.path(file)}: this folder has no {DRAWS_FILE}. Give a result folder of coho meta.")
    return inside


def regional_draws(recruitment: Recruitment, reading: Reading) -> RegionalDraws:
    if recruitment.file is None:
        return RegionalDraws(*(np.array([getattr(recruitment, key)], dtype=float) for key in DISTRIBUTION_KEYS))
    roles = Roles((*DISTRIBUTION_KEYS, "model", "trusted"), spellings={})
    table = read_table(TableFile(file=draws_file(recruitment.file, reading)), roles, reading)
    if absent := [key for key in DISTRIBUTION_KEYS if key not in table]:
        raise InputError(f"{table.place}: it has no column {absent[0]}. Give the {DRAWS_FILE} that coho meta wrote.")
    if "model" in table:
        table = table.keeping([model == "beverton_holt" for model in table.cells("model")])
    if not len(table):
        raise InputError(f'{table.place}: it has no Beverton-Holt draws. Run coho meta with "beverton_holt" in models.')
    draws = RegionalDraws(*(table.numbers(key, signed=key.startswith("mu")) for key in DISTRIBUTION_KEYS))
    trusted = "trusted" not in table or table.flags("trusted").all()
    table.problems.raise_any()
    for key, values in zip(DISTRIBUTION_KEYS, draws, strict=True):
        for index in np.flatnonzero(~(np.abs(values) < 30)).tolist():
            table.fault(index, key, "it is empty, or too large for a logarithm. Give the value on the log scale.")
    table.problems.raise_any()
    if not trusted:
        reading.notices.append(
            say(
                "meta.untrusted_draws",
                "{place}: these draws come from a fit that is not to be trusted.",
                place=table.place,
            )
        )
    return draws
