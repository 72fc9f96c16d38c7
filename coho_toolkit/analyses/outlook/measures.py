"""Performance measures: a statistic of one quantity over a window of years, worked out within each trial."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.inputs.settings.outlook import ALL, EACH, OF_EVENTS, SERIES, Measure
from coho_toolkit.text import fold

SMU = -1  # the place of the total, after the units
TOLERANCE = 1e-9  # the kernels' logs miss an exact tie by this much


def built_in_measures(years: IntArray) -> dict[str, Measure]:
    first, last = [int(years[0])] * 2, [int(years[-1])] * 2
    measures = {
        "above_lrp": Measure(quantity="above_lrp", statistic="share"),
        "above_lrp_at_end": Measure(quantity="above_lrp", statistic="share", years=last),
        "ever_below_lrp": Measure(quantity="below_lrp", statistic="ever"),
        "below_lrp_next_year": Measure(quantity="below_lrp", statistic="share", years=first),
        "red_cus": Measure(quantity="red_cus", years=last),
        "amber_cus": Measure(quantity="amber_cus", years=last),
        "green_cus": Measure(quantity="green_cus", years=last),
        "mean_spawners": Measure(quantity="spawners"),
        "mean_catch": Measure(quantity="catch"),
        "closures": Measure(quantity="closure", statistic="share"),
    }
    if len(years) > 1:
        measures["catch_stability"] = Measure(quantity="catch", statistic="stability")
    return measures


class Row(NamedTuple):
    """One measure of one unit, or of the SMU."""

    name: str
    measure: Measure
    unit: int
    years: slice
    is_built_in: bool

    @property
    def is_median(self) -> bool:
        """Whether its estimate is the median over trials. A mean would hide trials that never get there, or be wild."""
        return self.measure.statistic in ("median", "stability", "change", "first_year")


def rows_of(own: Mapping[str, Measure], units: list[str], years: IntArray) -> Iterator[Row]:
    """A measure of the user's takes the place of a built-in one of its name."""
    for name, measure in {**built_in_measures(years), **own}.items():
        first, last = measure.years or (years[0], years[-1])
        window = slice(int(np.searchsorted(years, first)), int(np.searchsorted(years, last, side="right")))
        named = {fold(each) for each in measure.named_units}
        places = [place for place, unit in enumerate(units) if measure.cu == EACH or fold(unit) in named]
        for place in places if named or measure.cu == EACH else [SMU]:
            yield Row(name, measure, place, window, name not in own)


@dataclass(frozen=True)
class Outcomes:
    """One rule's trials. The last axis of every array is the trial."""

    years: IntArray
    paths: FloatArray  # (quantity, unit and then the SMU, year)
    others: Mapping[str, FloatArray | BoolArray]  # (year,): events and counts of the SMU
    levels: Mapping[str, FloatArray]  # (unit and then the SMU,): the threshold of each measure that has one

    def by_trial(self, row: Row) -> FloatArray:
        """NaN in a trial that has no such statistic."""
        measure, years = row.measure, self.years[row.years]
        is_of_all_units = measure.cu == ALL or measure.statistic == "count"
        units = slice(SMU) if is_of_all_units else row.unit
        if measure.quantity in SERIES:
            values = self.paths[SERIES.index(measure.quantity), units, row.years]
        else:
            values = np.asarray(self.others[measure.quantity][row.years])
        if measure.statistic not in OF_EVENTS:
            return _of_values(values, measure, years)
        if measure.level is not None:
            level = self.levels[row.name][units][..., None, :]
            values = np.asarray(is_above(values, level) if measure.above is not None else ~reaches(values, level))
        if measure.statistic == "count":
            return np.asarray(values.sum(axis=0).mean(axis=0))
        return _of_events(np.asarray(values.all(axis=0)) if is_of_all_units else values, measure, years)


def bar_above(level: FloatArray | float) -> FloatArray:
    """What a value must exceed to be above the level."""
    return np.asarray(level + TOLERANCE * np.abs(level))


def bar_to_reach(level: FloatArray) -> FloatArray:
    """The least value that reaches the level."""
    return np.asarray(level - TOLERANCE * np.abs(level))


def is_above(values: FloatArray, level: FloatArray | float) -> BoolArray:
    """False where there is no level."""
    return np.asarray(values > bar_above(level))


def reaches(values: FloatArray, level: FloatArray) -> BoolArray:
    """False where there is no level."""
    return np.asarray(values >= bar_to_reach(level))


def _of_events(events: FloatArray, measure: Measure, years: IntArray) -> FloatArray:
    """From (year, trial) of true or false."""
    if measure.statistic == "ever":
        return np.asarray(events.any(axis=0), dtype=float)
    if measure.statistic == "first_year":
        return np.where(events.any(axis=0), years[events.argmax(axis=0)], np.inf)
    return np.asarray(events.sum(axis=0, dtype=np.int16) / len(events))


def _of_values(values: FloatArray, measure: Measure, years: IntArray) -> FloatArray:
    """From (year, trial)."""
    if measure.statistic == "mean":
        return np.asarray(values.mean(axis=0))
    if measure.statistic == "median":
        return _median(values)
    if measure.statistic == "change":
        return _change(values, years, can_die_out=measure.quantity in SERIES[:3])
    mean, sd = values.mean(axis=0), values.std(axis=0, ddof=1)
    centre = mean if measure.centre == "mean" else _median(values)
    return np.asarray(centre / np.where(sd > TOLERANCE * mean, sd, np.nan))


def _median(values: FloatArray) -> FloatArray:
    """Sorting short rows is several times faster than `np.median`."""
    rows = np.array(values.T, order="C")
    rows.sort(axis=1)
    return np.asarray((rows[:, (len(values) - 1) // 2] + rows[:, len(values) // 2]) / 2)


def _change(values: FloatArray, years: IntArray, can_die_out: bool) -> FloatArray:
    """The change over the window along a line through the logs, as a proportion. A stock that dies out has -1."""
    centred = (years - years.mean())[:, None]
    slope = (centred * np.log(np.where(values > 0, values, np.nan))).sum(axis=0) / (centred**2).sum()
    is_lost = (values[0] > 0) & (values[-1] == 0) & can_die_out
    return np.where(is_lost, -1.0, np.expm1(slope * (years[-1] - years[0])))
