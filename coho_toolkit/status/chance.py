"""Status as a probability. It reflects the uncertainty of benchmarks and LRPs, and of counts that have a CV."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray, exceeds
from coho_toolkit.benchmarks.types import UnitBenchmark
from coho_toolkit.messages import Message, say
from coho_toolkit.status.by_benchmark import thresholds_by_year
from coho_toolkit.status.zones import Drawn, UnitStatus
from coho_toolkit.verdicts import Lrp, likelihood

_NOT_MODELLED = say(
    "chance.not_modelled",
    "No chance is given: counts and thresholds are taken as exact, so no uncertainty was modelled.",
)
MONTE_CARLO_ONLY = say(
    "chance.monte_carlo_only",
    "No chance is given: the uncertainty of the parameters was not projected, and Monte Carlo error is not that of the LRP.",
)


class Chance(NamedTuple):
    """By year: the chance, NaN where there is none, and why there is none or what it leaves out."""

    values: FloatArray
    notes: list[Message | None]

    @classmethod
    def without_notes(cls, values: FloatArray) -> "Chance":
        return cls(values, [None] * len(values))

    def columns(self) -> dict[str, object]:
        values = np.clip(self.values, 0, 1) + 0.0  # the sum turns a negative zero into zero
        words = [None if np.isnan(each) else likelihood(each) for each in values.tolist()]
        return {"p_below": values, "likelihood": words, "chance_note": self.notes}


class Risk(NamedTuple):
    """How one unit's status could be other than it is. The last axis of each array is the year."""

    name: str
    zones: list[str]
    modelled: BoolArray  # whether the status turns on a count or a benchmark whose uncertainty is known
    red_draws: BoolArray  # (draw, year), or one row: joint with the draws of the other units
    own_chance: FloatArray  # of being red, independently of the other units

    def in_years(self, years: IntArray) -> "Risk":
        zones = [self.zones[year] for year in years]
        return Risk(self.name, zones, self.modelled[years], self.red_draws[:, years], self.own_chance[years])


def risk_of(status: UnitStatus, benchmark: UnitBenchmark, lower_draws: FloatArray | None) -> Risk:
    """A draw in which the lower benchmark does not exist counts as red."""
    years = len(status.zones)
    compared = np.full(years, np.nan) if status.compared is None else status.compared
    drawn = status.drawn or Drawn(compared[:, None], np.zeros((years, 1), np.bool_), np.zeros(years, np.bool_))
    by_benchmark = np.isfinite(drawn.compared)
    lower = thresholds_by_year(benchmark, years)[0][:, None] if lower_draws is None else lower_draws
    red = drawn.red | (by_benchmark & ~exceeds(drawn.compared, lower))
    own_chance = np.zeros(years)
    uncertain_benchmark = np.full(years, lower_draws is not None and (lower_draws != lower_draws[0]).any())
    if benchmark.sampling_error is not None:
        reaches = benchmark.sampling_error.chance_reaches(drawn.compared)
        uncertain_benchmark[:] = np.isfinite(reaches).any(axis=1)
        own_chance = np.where(np.isnan(reaches), red, reaches).mean(axis=1)
        red = np.zeros((years, 1), np.bool_)
    # No fish is red under any benchmark, so then only the count decides.
    modelled = (uncertain_benchmark & (compared > 0)) | drawn.varies
    modelled &= np.array(status.zones) != "unknown"
    return Risk(status.unit.name, list(status.zones), modelled, modelled & red.T, modelled * own_chance)


def chance_of_red(risks: Sequence[Risk], skip_unknown: bool) -> Chance:
    """The chance that at least one of these units is red."""
    red_in_draw = np.zeros((1, 1), np.bool_)
    for risk in risks:
        red_in_draw = red_in_draw | risk.red_draws
    by_draws = red_in_draw.mean(axis=0)
    by_own = 1 - np.prod([1 - risk.own_chance for risk in risks], axis=0)
    either = by_draws + (1 - by_draws) * by_own
    by_year = [_qualified(risks, year, chance, skip_unknown) for year, chance in enumerate(either.tolist())]
    return Chance(np.array([chance for chance, _ in by_year]), [note for _, note in by_year])


def _qualified(risks: Sequence[Risk], year: int, chance: float, skip_unknown: bool) -> tuple[float, Message | None]:
    """One year's chance, withheld where it would rest on something whose uncertainty was not modelled."""
    unknown = [risk.name for risk in risks if risk.zones[year] == "unknown"]
    known = [risk for risk in risks if risk.zones[year] != "unknown"]
    exact = [risk for risk in known if not risk.modelled[year]]
    if not known:
        return np.nan, None
    if len(exact) == len(known):
        return np.nan, _NOT_MODELLED
    if red := [risk.name for risk in exact if risk.zones[year] == "red"]:
        return np.nan, say(
            "chance.exact_red",
            "No chance is given: no uncertainty was modelled for the red status of {units}.",
            units=red,
        )
    if unknown and not skip_unknown and chance < 1:
        if any(risk.zones[year] == "red" for risk in known):
            least = np.floor(100 * chance) / 100
            return np.nan, say(
                "chance.at_least",
                "The chance that it is below is at least {least:.0%}: CUs with no status can only raise it.",
                least=float(least),
            )
        return np.nan, say(
            "chance.depends", "No chance is given: it depends on {units}, with no status.", units=unknown
        )
    if exact:
        names = [risk.name for risk in exact]
        return chance, say("chance.partly_certain", "The chance takes the status of {units} as certain.", units=names)
    return chance, None


def chance_below(means: FloatArray, lrp: Lrp, standard_error: float) -> FloatArray:
    """The probability that a normally distributed LRP lies above each generational mean."""
    return np.asarray(ndtr((lrp.estimate - means) / max(standard_error, 1e-12 * lrp.estimate)))
