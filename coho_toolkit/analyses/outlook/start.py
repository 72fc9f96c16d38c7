"""Where an outlook starts: the last observed spawners, and the fish of known broods that are still to return."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.analyses.outlook.units import stacked
from coho_toolkit.arrays import BoolArray, FloatArray, IntArray, geometric_mean
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.outlook import Outlook
from coho_toolkit.messages import say
from coho_toolkit.recruitment.population import Population
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.text import spans

_FEWEST_COUNTS = 3  # that can show how far a missing one may lie from the others


class Start(NamedTuple):
    spawners: FloatArray  # (draw, unit, observed step)
    spawner_sd: FloatArray  # (unit, observed step)
    has_recruits: BoolArray  # (unit, observed step)
    returns_due: FloatArray  # (draw, unit, projected step)


class _Known(NamedTuple):
    """One unit's broods that have recruits."""

    years: IntArray
    ages: tuple[int, ...]
    by_age: FloatArray  # (draw, brood, age)


def chosen_start(choices: Choices[Outlook], years: IntArray, ages: list[int], shares: FloatArray, count: int) -> Start:
    """`years` are the observed ones that it takes, and `shares` the mean age shares as (unit, age)."""
    population, step = choices.population, choices.population.spawners.step
    spawners, sd, filled = {}, [], []
    for name in choices.names:
        spawners[name], own_sd, missing = _spawners(choices, name, years)
        sd.append(own_sd)
        if missing.any():
            filled.append(f"{name} ({spans(years[missing])})")
    if filled:
        choices.warnings.append(
            say(
                "outlook.counts_filled",
                "To start, missing counts were drawn about the mean of the CU's latest ones: {counts}.",
                counts=filled,
            )
        )
    known = {name: _known_broods(choices, name, ages, own) for name, own in zip(choices.names, shares, strict=True)}
    steps = max(max(each.ages) for each in known.values()) // step
    due = {name: _returns_due(each, int(years[-1]), step, steps) for name, each in known.items()}
    has_recruits = np.array([np.isin(years, known[name].years) for name in population.names])
    return Start(stacked(spawners, count), np.array(sd), has_recruits, stacked(due, count))


def _spawners(choices: Choices[Outlook], name: str, years: IntArray) -> tuple[FloatArray, FloatArray, BoolArray]:
    """One unit's spawners (draw, year), the SD of their logs, and which years had to be filled."""
    population = choices.population
    if given := for_unit(choices.settings.initial_spawners, name):
        return np.full((1, len(years)), given), np.zeros(len(years)), np.zeros(len(years), np.bool_)
    series = population.spawners
    inside = np.isin(years, series.years)
    rows = np.searchsorted(series.years, years[inside])
    drawn = population.spawner_draws(name)
    spawners, sd = np.full((len(drawn), len(years)), np.nan), np.zeros(len(years))
    spawners[:, inside] = drawn[:, rows]
    if name not in population.abundance:
        sd[inside] = np.sqrt(np.log1p(series.spawners_cv[rows, series.column(name)] ** 2))
    missing = np.isnan(spawners).any(axis=0)
    if missing.any():
        spawners[:, missing], sd[missing] = _like_the_latest(population, name)
    return spawners, sd, missing


def _like_the_latest(population: Population, name: str) -> tuple[float, float]:
    """The geometric mean of the last generation of counts, and the log SD of the last three generations."""
    counts = population.spawners_of(name)[population.unit(name).spawns_in(population.years)]
    counts = counts[np.isfinite(counts)]
    generation = max(population.counts_in_generation(), _FEWEST_COUNTS)
    logs = np.log(counts[counts > 0][-3 * generation :])
    centre = float(np.nan_to_num(geometric_mean(counts[-generation:])))
    return centre, float(logs.std(ddof=1)) if logs.size >= _FEWEST_COUNTS else 0.0


def _known_broods(choices: Choices[Outlook], name: str, ages: list[int], shares: FloatArray) -> _Known:
    """A model's estimates where it has them, or else the brood table. A brood with no ages takes the mean shares."""
    population = choices.population
    fitted, table = population.recruitment[name].fitted, population.broods.get(name)
    given = for_unit(choices.settings.initial_spawners, name)
    if table is None or given is not None:
        return _Known(np.empty(0, np.int64), tuple(ages), np.empty((1, 0, len(ages))))
    if fitted is not None and fitted.age_shares is not None:
        return _Known(fitted.broods.years, fitted.broods.ages, fitted.recruits[..., None] * fitted.age_shares)
    table = table.select(np.isfinite(table.recruits))
    own = np.tile(shares, (len(table), 1))
    if table.ages == tuple(ages):
        own = np.where(np.isfinite(table.age_shares).all(axis=1, keepdims=True), table.age_shares, own)
    return _Known(table.years, tuple(ages), (table.recruits[:, None] * own)[None])


def _returns_due(known: _Known, last_year: int, step: int, steps: int) -> FloatArray:
    """As (draw, projected step)."""
    due = np.zeros((len(known.by_age), steps))
    for brood, year in enumerate(known.years.tolist()):
        for column, age in enumerate(known.ages):
            if year <= last_year < year + age and (year + age - last_year) % step == 0:
                due[:, (year + age - last_year) // step - 1] += known.by_age[:, brood, column]
    return due
