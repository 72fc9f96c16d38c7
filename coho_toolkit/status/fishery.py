"""The SMU's catch, exploitation and recruits by year, as far as the data give them."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.inputs.series import Broods
from coho_toolkit.recruitment.population import Population


class Fishery(NamedTuple):
    """By the years of the spawners; NaN unless every unit has a value."""

    catch: FloatArray
    exploitation: FloatArray
    recruits: FloatArray  # by brood year


def _on(years: IntArray, own_years: IntArray, values: FloatArray) -> FloatArray:
    by_year = dict(zip(own_years.tolist(), values.tolist(), strict=True))
    return np.array([by_year.get(year, np.nan) for year in years.tolist()])


def returns_and_catch(broods: Broods, years: IntArray) -> tuple[FloatArray, FloatArray]:
    """By return year, from recruits and exploitation by age."""
    by_age = broods.recruits[:, None] * np.where(broods.recruits[:, None] == 0, 0, broods.age_shares)
    rates = broods.exploitation if broods.exploitation.shape[1] in (1, len(broods.ages)) else np.nan
    returns, catch = (
        np.sum([_on(years, broods.years + age, values[:, column]) for column, age in enumerate(broods.ages)], axis=0)
        for values in (by_age, by_age * rates)
    )
    return returns, catch


def fishery_by_year(population: Population) -> Fishery:
    """A catch column of the spawners file comes first; otherwise the brood table's exploitation rates give it."""
    years = population.spawners.years
    catch, recruits = population.spawners.catch.sum(axis=1), np.full(len(years), np.nan)
    returns = catch + population.spawners.aggregate
    if all(name in population.broods for name in population.spawners.names):
        recruits = np.sum([_on(years, each.years, each.recruits) for each in population.broods.values()], axis=0)
        if np.isnan(catch).all():
            returns, catch = np.sum([returns_and_catch(each, years) for each in population.broods.values()], axis=0)
    return Fishery(catch, catch / np.where(returns > 0, returns, np.nan), recruits)
