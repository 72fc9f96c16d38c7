"""The most recruits that a simulated brood may have (Res. Doc. 2023/010, equation B.13)."""

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.projection import Dynamics
from coho_toolkit.recruitment.observed import has_recruits
from coho_toolkit.simulation.choices import Choices

_MULTIPLES = {"observed": 2.0, "srep": 3.0}


def recruit_caps(choices: Choices[Dynamics], srep: FloatArray, default: str) -> FloatArray:
    """As (unit,), or like `srep` as (draw, unit)."""
    choice = choices.settings.recruit_cap or default
    if not isinstance(choice, str):
        return choices.by_unit(choice, otherwise=np.inf)
    if choice == "none":
        return np.full(len(choices.names), np.inf)
    multiple = choices.settings.cap_multiple or _MULTIPLES[choice]
    if choice == "srep":
        choices.resolved.update(recruit_cap=choice, cap_multiple=multiple)
        return multiple * srep
    if not has_recruits(choices.population):
        raise InputError(
            f'{choices.key("recruit_cap")}: "observed" needs recruits for every CU. Use "srep", or give numbers.'
        )
    caps = multiple * np.array([np.nanmax(choices.population.broods[name].recruits) for name in choices.names])
    choices.record("recruit_cap", caps)
    return caps
