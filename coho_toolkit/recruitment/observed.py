"""What a simulation takes from a Population's broods unless it is told otherwise."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray, geometric_mean
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.lines import Line, on_line
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.projection import Dynamics
from coho_toolkit.recruitment.population import Population


class Spread(NamedTuple):
    mean: float
    sd: float
    least: float
    most: float

    @property
    def cv(self) -> float:
        return self.sd / self.mean if self.mean else 0.0


def _yearly_means(broods: Sequence[Broods], columns: Sequence[FloatArray]) -> Spread | None:
    """The spread of each brood year's mean over the units, so that an index which they share counts once."""
    years = np.concatenate([each.years for each in broods] or [np.empty(0, dtype=np.int64)])
    values = np.concatenate([*columns, np.empty(0)])
    known = np.isfinite(values)
    if not known.any():
        return None
    _, year = np.unique(years[known], return_inverse=True)
    means = np.bincount(year, values[known]) / np.bincount(year)
    return Spread(
        float(means.mean()), float(means.std(ddof=1)) if len(means) > 1 else 0.0, float(means.min()), float(means.max())
    )


def observed_shares(broods: Broods) -> FloatArray:
    """The age shares (brood, age) of the broods that have them."""
    return broods.age_shares[np.isfinite(broods.age_shares).all(axis=1)]


def _main_age(broods: Sequence[Broods]) -> int:
    return int(np.sum([observed_shares(each).sum(axis=0) for each in broods], axis=0).argmax())


def log_survival(broods: Sequence[Broods]) -> Spread | None:
    """The spread of the log survival of the commonest age."""
    broods = [each for each in broods if each.has_survival]
    columns = [each.survival[:, _main_age(broods)] for each in broods]
    return _yearly_means(broods, [np.log(np.where(column > 0, column, np.nan)) for column in columns])


def exploitation(broods: Sequence[Broods]) -> Spread | None:
    """The spread of the exploitation rates: those of the commonest age, where they are given by age."""
    broods = [each for each in broods if each.exploitation.shape[1]]
    by_age = all(each.exploitation.shape[1] == len(each.ages) for each in broods)
    return _yearly_means(broods, [each.exploitation[:, _main_age(broods) if by_age else 0] for each in broods])


def last_brood_year(broods: Sequence[Broods], line: Line | None) -> int:
    return max(
        int(each.years[np.isfinite(each.recruits) & on_line(each.years, line)].max(initial=0)) for each in broods
    )


def returns_due(
    broods: Broods, last_year: int, ages: Sequence[int], shares: FloatArray, step: int = 1
) -> tuple[FloatArray, list[int]]:
    """Fish of observed broods that return at each step after `last_year`, and the brood years that had to be filled.

    A missing brood gets the geometric mean of the others (appendix B.1.4).
    """
    due, filled = np.zeros(max(ages) // step), []
    for year in range(last_year - max(ages) + step, last_year + 1, step):
        row = np.flatnonzero((broods.years == year) & np.isfinite(broods.recruits))
        recruits, split = geometric_mean(broods.recruits), shares
        if not row.size:
            filled.append(year)
        else:
            recruits = broods.recruits[row[0]]
            if tuple(ages) == broods.ages and np.isfinite(broods.age_shares[row[0]]).all():
                split = broods.age_shares[row[0]]
        for age, share in zip(ages, split, strict=True):
            if year + age > last_year:
                due[(year + age - last_year) // step - 1] += recruits * share
    return due, filled


def survival_spread(population: Population, settings: Dynamics) -> Spread:
    """The distribution of log survival. Observed bounds move with a mean that the user gives."""
    given, key = settings.survival, f"{settings.table_name}.survival"
    observed = log_survival(list(population.broods.values()))
    if observed is None:
        if given.log_mean is None or given.log_sd is None:
            raise InputError(f"{key}: the data hold no survival. Give log_mean and log_sd.")
        observed = Spread(given.log_mean, given.log_sd, -50.0, 0.0)
    moved = 0.0 if given.log_mean is None else given.log_mean - observed.mean
    spread = Spread(
        observed.mean + moved,
        observed.sd if given.log_sd is None else given.log_sd,
        observed.least + moved if given.log_min is None else given.log_min,
        min(observed.most + moved, 0.0) if given.log_max is None else given.log_max,
    )
    if spread.least > spread.most:
        raise InputError(f"{key}: log_min is above log_max. Swap them.")
    return spread


def has_recruits(population: Population) -> bool:
    """Whether every unit has a brood with recruits."""
    broods = population.broods
    return all(name in broods and (broods[name].recruits > 0).any() for name in population.names)
