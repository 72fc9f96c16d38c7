"""The ages at which an outlook's broods return: as given, as a model estimated them, or from the data."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from coho_toolkit.analyses.outlook.units import stacked
from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.inputs.series import AgeSamples
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.outlook import Outlook
from coho_toolkit.recruitment.population import Population
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.simulation.maturity import chosen_ages, shares_and_tau


class Ages(NamedTuple):
    """A brood's shares are in proportion to weight x exp(sd z)."""

    ages: list[int]  # in years
    mean_shares: FloatArray  # (unit, age)
    weights: FloatArray  # (draw, unit, age)
    sd: FloatArray  # likewise

    def patterns(self, can_share: bool) -> IntArray:
        """A number for each unit, from 0. Units with the same weights and SDs in every draw may share one."""
        numbers: dict[bytes | int, int] = {}
        units = range(len(self.mean_shares))
        keys = [self.weights[:, unit].tobytes() + self.sd[:, unit].tobytes() if can_share else unit for unit in units]
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)


def with_sampled_ages(settings: Outlook, population: Population, samples: Mapping[str, AgeSamples]) -> Outlook:
    """Where neither the settings nor the broods give ages, the mean shares of [ages] stand in."""
    names = population.names
    if settings.ages or settings.age_shares or population.abundance or len(population.ages) > 1:
        return settings
    if not all(name in samples and (samples[name].counts.any() or len(samples[name].ages) == 1) for name in names):
        return settings
    ages = sorted({age for name in names for age in samples[name].ages})
    shares = {name: _by_ages(_mean_shares(samples[name].counts), samples[name].ages, ages).tolist() for name in names}
    return settings.model_copy(update={"ages": ages, "age_shares": shares})


def _mean_shares(counts: FloatArray) -> FloatArray:
    if counts.shape[1] == 1:
        return np.ones(1)
    sampled = counts[counts.sum(axis=1) > 0]
    return np.asarray((sampled / sampled.sum(axis=1, keepdims=True)).mean(axis=0))


def _by_ages(shares: FloatArray, own: tuple[int, ...], ages: list[int]) -> FloatArray:
    """Shares (..., own age) as (..., age), with zero at the further ages."""
    spread = np.zeros((*shares.shape[:-1], len(ages)))
    spread[..., [ages.index(age) for age in own]] = shares
    return spread


def chosen_ages_by_draw(choices: Choices[Outlook], count: int) -> Ages:
    ages = chosen_ages(choices)
    shares, weights, sd = {}, {}, {}
    for name in choices.names:
        shares[name], weights[name], sd[name] = _of_unit(choices, name, ages)
    mean_shares = np.array([each.mean(axis=0) for each in shares.values()])
    choices.record("age_shares", mean_shares)
    choices.record("age_sd", np.array([np.median(each, axis=0) for each in sd.values()]))
    return Ages(ages, mean_shares, stacked(weights, count), stacked(sd, count))


def _of_unit(choices: Choices[Outlook], name: str, ages: list[int]) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Mean shares, weights and SDs, as (draw, age)."""
    settings, estimated = choices.settings, choices.population.recruitment[name].maturity
    if estimated is None or for_unit(settings.age_shares, name) is not None or not set(estimated.ages) <= set(ages):
        given, tau = shares_and_tau(choices, name, ages)
        return given[None], given[None], np.full((1, len(ages)), tau)
    shares = _by_ages(estimated.shares, estimated.ages, ages)
    if (given_tau := for_unit(settings.age_tau, name)) is not None:
        return shares, shares, np.full(shares.shape, given_tau)
    # A Dirichlet's weights are gamma variates. These are lognormal, with the same means and variances.
    variance = np.log1p(1 / (estimated.concentration[:, None] * np.where(shares > 0, shares, np.inf)))
    return shares, shares * np.exp(-variance / 2), np.sqrt(variance)
