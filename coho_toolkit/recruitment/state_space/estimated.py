"""Puts a model's estimates of the fish in the place of the counts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.series import Broods, Series
from coho_toolkit.recruitment.population import Abundance, Population


def with_estimates(
    population: Population, abundance: Mapping[str, Abundance], broods: Mapping[str, Broods]
) -> Population:
    """These units' spawners, catch and broods become posterior medians."""
    if not abundance:
        return population
    return replace(
        population,
        spawners=_medians(population.spawners, abundance),
        broods=_with_common_ages({**population.broods, **broods}),
        joint=[*population.joint, *([name] for name in abundance)],
        abundance={**population.abundance, **abundance},
    )


def _medians(series: Series, abundance: Mapping[str, Abundance]) -> Series:
    counts, counts_cv = series.counts.copy(), series.spawners_cv.copy()
    catch, catch_cv = series.catch.copy(), series.catch_cv.copy()
    for name, own in abundance.items():
        column = series.column(name)
        counts[:, column], counts_cv[:, column] = np.median(own.spawners, axis=0), _cv(own.spawners)
        catch[:, column], catch_cv[:, column] = np.median(own.catch, axis=0), _cv(own.catch)
    return replace(series, counts=counts, spawners_cv=counts_cv, catch=catch, catch_cv=catch_cv)


def _cv(draws: FloatArray) -> FloatArray:
    """That of a lognormal with the draws' log SD; zero for a year that is exact, zero or not covered."""
    logs = np.log(np.where(draws > 0, draws, 1.0))
    return np.asarray(np.sqrt(np.expm1((logs - logs[0]).var(axis=0))))


def _with_common_ages(broods: Mapping[str, Broods]) -> dict[str, Broods]:
    """A Population's brood tables all have the same ages, as those of one file do."""
    ages = sorted({age for each in broods.values() for age in each.ages})
    return {name: with_ages(each, ages) for name, each in broods.items()}


def with_ages(broods: Broods, ages: Sequence[int]) -> Broods:
    """No fish return at a further age. It takes the survival and the exploitation of the nearest one."""
    if broods.ages == tuple(ages):
        return broods
    nearest = np.abs(np.subtract.outer(ages, broods.ages)).argmin(axis=1)

    def by_age(values: FloatArray) -> FloatArray:
        return values[:, nearest] if values.shape[1] == len(broods.ages) else values

    return replace(
        broods,
        ages=tuple(ages),
        age_shares=by_age(broods.age_shares) * np.isin(ages, broods.ages),
        survival=by_age(broods.survival),
        exploitation=by_age(broods.exploitation),
    )
