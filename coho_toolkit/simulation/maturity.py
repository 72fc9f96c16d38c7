"""The ages at which a simulation's fish return: as given, or from the broods."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.errors import CannotError, InputError
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.projection import Dynamics
from coho_toolkit.messages import say
from coho_toolkit.recruitment.observed import observed_shares
from coho_toolkit.simulation.ages import estimate_tau
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.text import listed

_FEWEST_BROODS = 3  # that can show how age shares vary


class Maturity(NamedTuple):
    ages: list[int]  # in years
    shares: FloatArray  # (unit, age)
    tau: FloatArray  # (unit,): how much the shares vary among broods


def chosen_ages(choices: Choices[Dynamics]) -> list[int]:
    ages = choices.settings.ages or choices.population.ages
    if any(age % choices.population.spawners.step for age in ages):
        raise InputError(f"{choices.key('ages')}: fish of an odd age would leave their pink line. Set ages = [2].")
    if len(ages) == 1 and choices.settings.ages is None and not choices.population.abundance:
        choices.warnings.append(
            say("projection.one_age", "No ages are given, so every fish returns at age {age}.", age=ages[0])
        )
    choices.resolved["ages"] = ages
    return ages


def chosen_maturity(choices: Choices[Dynamics]) -> Maturity:
    ages = chosen_ages(choices)
    shares, tau = np.ones((len(choices.names), len(ages))), np.zeros(len(choices.names))
    for unit, name in enumerate(choices.names):
        shares[unit], tau[unit] = shares_and_tau(choices, name, ages)
    choices.record("age_shares", shares)
    choices.record("age_tau", tau)
    return Maturity(ages, shares, tau)


def shares_and_tau(choices: Choices[Dynamics], name: str, ages: list[int]) -> tuple[FloatArray, float]:
    """One unit's mean shares by age, and how much they vary among broods."""
    population, settings = choices.population, choices.settings
    if len(ages) == 1:
        return np.ones(1), 0.0
    observed = np.empty((0, len(ages)))
    if name in population.broods and ages == population.ages:
        observed = observed_shares(population.broods[name])
    given, given_tau = for_unit(settings.age_shares, name), for_unit(settings.age_tau, name)
    key = choices.key("age_shares")
    if given is not None and (len(given) != len(ages) or abs(sum(given) - 1) > 0.02):
        raise InputError(f"{key}: give {name} one share for each of the ages {listed(ages)}, adding up to 1.")
    if given is None and not observed.size:
        raise CannotError(say("projection.no_ages", "{unit} has no recruits by age. Give {key}.", unit=name, key=key))
    if given_tau is None and len(observed) < _FEWEST_BROODS:
        choices.warnings.append(
            say(
                "projection.fixed_ages",
                "Age shares do not vary in {unit}, for want of data. Give {key}.",
                unit=name,
                key=choices.key("age_tau"),
            )
        )
    shares = observed.mean(axis=0) if given is None else np.divide(given, np.sum(given))
    return shares, estimate_tau(observed) if given_tau is None else given_tau
