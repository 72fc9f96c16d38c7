"""What one unit's model is fitted to: its spawners, catch and age samples by return year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.series import AgeSamples, Series, Unit
from coho_toolkit.messages import Message, say
from coho_toolkit.text import runs

FEWEST_BROODS = 4
_TINY_SHARE = 0.01  # of the median count
_RARE_AGE = 0.01  # of the fish sampled
_MANY_MISSING = 0.25  # of the catches


@dataclass(frozen=True)
class Returns:
    """Arrays are by the years in which the unit spawns, with NaN where nothing was observed."""

    name: str
    years: IntArray
    step: int  # years from one to the next
    spawners: FloatArray
    spawners_cv: FloatArray
    catch: FloatArray
    catch_cv: FloatArray
    ages: tuple[int, ...]  # those at which some fish was seen
    age_counts: FloatArray  # (year, age); zeros in a year with no sample

    @cached_property
    def scale(self) -> float:
        """Mean spawners: Stan sees abundances divided by it."""
        return float(np.nanmean(self.spawners))

    @property
    def lags(self) -> IntArray:
        """Each age, in steps."""
        return np.array([age // self.step for age in self.ages])

    @property
    def early(self) -> int:
        """How many broods were spawned before the first year."""
        return int(self.lags.max())

    @property
    def brood_years(self) -> IntArray:
        """Those of the broods that have spawners and some fish back."""
        return self.years[: -self.lags.min()]

    @property
    def unfinished(self) -> int:
        """How many of the last of those broods are not all back."""
        return int(np.ptp(self.lags))

    @property
    def fished(self) -> BoolArray:
        """The years with a catch, though it may not be known."""
        return np.asarray(self.catch != 0)


def returns_of(series: Series, unit: Unit, samples: AgeSamples | None) -> Returns:
    """From the first count, to at most one oldest age after the last. Raises CannotError if no fit is possible."""
    if samples is None or (len(samples.ages) > 1 and not np.isin(samples.years, series.years).any()):
        raise CannotError(say("state_space.no_ages", "It has no age sample in these years. Add some to [ages]."))
    column = series.column(unit.name)
    counted = series.years[np.isfinite(series.counts[:, column])]
    if not counted.size:
        raise _too_few(0)
    rows = series.within([counted[0], counted[-1] + max(samples.ages)]) & unit.spawns_in(series.years)
    ages, age_counts = _ages_seen(samples, series.years[rows])
    returns = Returns(
        name=unit.name,
        years=series.years[rows],
        step=unit.step,
        spawners=series.counts[rows, column],
        spawners_cv=series.spawners_cv[rows, column],
        catch=series.catch[rows, column],
        catch_cv=series.catch_cv[rows, column],
        ages=ages,
        age_counts=age_counts,
    )
    _require_fittable(returns)
    return returns


def _ages_seen(samples: AgeSamples, years: IntArray) -> tuple[tuple[int, ...], FloatArray]:
    """An age at which no fish was ever seen is left out: nothing would bound its share from below."""
    counts = np.zeros((len(years), len(samples.ages)))
    counts[np.isin(years, samples.years)] = samples.counts[np.isin(samples.years, years)]
    if len(samples.ages) == 1:
        return samples.ages, counts
    seen = counts.sum(axis=0) > 0
    if not seen.any():
        raise CannotError(say("state_space.no_ages", "It has no age sample in these years. Add some to [ages]."))
    return tuple(np.array(samples.ages)[seen].tolist()), counts[:, seen]


def _too_few(count: int) -> CannotError:
    return CannotError(
        say(
            "state_space.few_broods",
            "Only {count} broods have a count of their spawners and of a year of their returns; "
            "a fit needs at least {fewest}.",
            count=count,
            fewest=FEWEST_BROODS,
        )
    )


def _require_fittable(returns: Returns) -> None:
    if (returns.spawners == 0).any():
        raise CannotError(
            say(
                "state_space.zero_spawners",
                "It has no spawners in {years}, which a lognormal error cannot explain. "
                "Leave the cell empty if there was no count, or give a small number with a large CV.",
                years=runs(returns.years[returns.spawners == 0]),
            )
        )
    if np.isnan(returns.catch).all():
        raise CannotError(say("state_space.no_catch", "It has no catch in any year. Give 0 where there was none."))
    if any(age % returns.step for age in returns.ages):
        raise CannotError(
            say("state_space.odd_age", "Fish of an odd age would leave their pink line. Set ages.age = 2.")
        )
    counted = returns.years[np.isfinite(returns.spawners)]
    finished = counted[counted + max(returns.ages) <= returns.years[-1]]
    informed = int(np.isin(finished[:, None] + returns.ages, counted).any(axis=1).sum())
    if informed < FEWEST_BROODS:
        raise _too_few(informed)


def cautions(returns: Returns) -> list[Message]:
    """What in the data should be known by whoever reads the fit."""
    found = []
    tiny = returns.spawners < _TINY_SHARE * np.nanmedian(returns.spawners)
    if tiny.any():
        found.append(
            say(
                "state_space.tiny_count",
                "Spawners in {years} are under 1% of the usual count, which sways the whole fit. "
                "Leave the cell empty if that is not a real count.",
                years=runs(returns.years[tiny]),
            )
        )
    if (missing := np.isnan(returns.catch)).mean() > _MANY_MISSING:
        found.append(
            say(
                "state_space.missing_catches",
                "The catch is missing in {count} of {years} years, so productivity rests partly on "
                "priors.harvest_rate. Give 0 where there was no catch.",
                count=missing.sum(),
                years=len(missing),
            )
        )
    if returns.ages == (2,) and returns.step == 1:
        found.append(
            say(
                "state_space.two_lines",
                "All fish return at age 2, so odd and even years are separate lines, which here share one curve. "
                "Give each line its own CU to fit them apart.",
            )
        )
    return found


def rare_ages(returns: Returns) -> Message | None:
    """A likely cause, with its cure, of chains that mix badly."""
    totals = returns.age_counts.sum(axis=0)
    rare = np.array(returns.ages)[totals < _RARE_AGE * totals.sum()]
    if not rare.size:
        return None
    return say(
        "state_space.rare_ages",
        "Ages with under 1% of the samples slow the sampler: {ages}. Add their fish to the nearest age in [ages].",
        ages=list(map(str, rare)),
    )
