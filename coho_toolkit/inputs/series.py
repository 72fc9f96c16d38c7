"""The validated data of an SMU: units, yearly series and broods."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray, frozen
from coho_toolkit.inputs.lines import PINK_AGE, Line, on_line
from coho_toolkit.text import natural

# What `coho prepare` calls the CU of a file that names none.
UNNAMED_STOCK, UNNAMED_STREAMS = "Stock", "All streams"


@dataclass(frozen=True)
class Unit:
    """What gets a benchmark and a status: a CU, or one of its sub-populations. `name` is its key in smu.toml."""

    cu: str
    subpopulation: str | None
    name: str
    line: Line | None = field(default=None, compare=False)  # pink salmon

    @property
    def step(self) -> int:
        """The years from one spawning to the next."""
        return PINK_AGE if self.line else 1

    def spawns_in(self, years: IntArray) -> BoolArray:
        return on_line(years, self.line)


def shared_line(units: Iterable[Unit]) -> Line | None:
    """The pink line that all these units are of, if there is one."""
    lines = {unit.line for unit in units}
    return lines.pop() if len(lines) == 1 else None


def make_units(keys: Iterable[tuple[str, str | None]]) -> tuple[Unit, ...]:
    """Units in order of name. A sub-population's name gains its CU's where two CUs share it."""
    ordered = sorted(set(keys), key=lambda key: (natural(key[0]), natural(key[1] or "")))
    uses = Counter(part for _, part in ordered)
    return tuple(
        Unit(cu, part, cu if part is None else part if uses[part] == 1 else f"{cu}/{part}") for cu, part in ordered
    )


class _ReadOnlyArrays:
    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                frozen(value)


@dataclass(frozen=True)
class Series(_ReadOnlyArrays):
    """Spawners by year and unit. `years` has no gaps; a missing count is NaN."""

    years: IntArray
    units: tuple[Unit, ...]
    counts: FloatArray  # (year, unit)
    catch: FloatArray  # (year, unit)
    left_out: BoolArray  # (year, unit): wholly infilled, so it enters means but is not itself judged
    spawners_cv: FloatArray = field(default_factory=lambda: np.zeros(()))  # (year, unit); 0 where exact or missing
    catch_cv: FloatArray = field(default_factory=lambda: np.zeros(()))

    def __post_init__(self) -> None:
        for name in ("spawners_cv", "catch_cv"):
            if not getattr(self, name).ndim:
                object.__setattr__(self, name, np.zeros(self.counts.shape))
        super().__post_init__()

    @property
    def names(self) -> list[str]:
        return [unit.name for unit in self.units]

    def column(self, name: str) -> int:
        return self._columns[name]

    @cached_property
    def _columns(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self.names)}

    @property
    def lines(self) -> set[Line]:
        return {unit.line for unit in self.units if unit.line}

    @property
    def step(self) -> int:
        """The years from one spawning of all units together to the next."""
        return max(unit.step for unit in self.units)

    @property
    def aggregate(self) -> FloatArray:
        """The SMU's spawners; NaN in years when a unit is missing."""
        return np.asarray(self.counts.sum(axis=1))

    def in_years(self, years: IntArray) -> FloatArray:
        """The counts of these years, as (year, unit); NaN outside the series."""
        counts = np.full((len(years), len(self.units)), np.nan)
        inside = np.isin(years, self.years)
        counts[inside] = self.counts[np.searchsorted(self.years, years[inside])]
        return counts

    def within(self, years: Sequence[int] | None) -> BoolArray:
        """Which years lie in a [first, last] range."""
        first, last = years or (self.years[0], self.years[-1])
        return np.asarray((self.years >= first) & (self.years <= last))

    def select(self, rows: BoolArray, cus: Iterable[str]) -> "Series":
        wanted = set(cus)
        columns = [index for index, unit in enumerate(self.units) if unit.cu in wanted]
        units = tuple(self.units[index] for index in columns)
        cells = np.ix_(np.flatnonzero(rows), np.array(columns))
        by_cell = {name: each[cells] for name, each in vars(self).items() if getattr(each, "ndim", 0) == 2}
        return replace(self, years=self.years[rows], units=units, **by_cell)


@dataclass(frozen=True)
class AgeSamples(_ReadOnlyArrays):
    """One unit's samples of the run's ages, in the return years that have one."""

    ages: tuple[int, ...]
    years: IntArray
    counts: FloatArray  # (year, age): a year's add up to its effective sample size


@dataclass(frozen=True)
class Broods(_ReadOnlyArrays):
    """One unit's brood table, in order of brood year. Arrays by age are (brood, age), with NaN where not given."""

    ages: tuple[int, ...]
    years: IntArray
    spawners: FloatArray
    recruits: FloatArray  # NaN where missing or incomplete
    age_shares: FloatArray
    survival: FloatArray  # no columns where the file has no survival
    exploitation: FloatArray  # likewise
    step: int = 1  # the years from one brood to the next: two for a pink line
    covariates: Mapping[str, FloatArray] = field(default_factory=dict)  # by heading; NaN where missing

    def __len__(self) -> int:
        return len(self.years)

    @property
    def has_survival(self) -> bool:
        return bool(self.survival.shape[1])

    def usable(self, with_survival: bool) -> BoolArray:
        """The broods that a stock-recruit fit can use."""
        usable = (self.spawners > 0) & (self.recruits > 0)
        if with_survival and self.has_survival:
            usable &= (self.survival > 0).all(axis=1) & np.isfinite(self.age_shares).all(axis=1)
        return np.asarray(usable)

    def select(self, rows: BoolArray | IntArray) -> Self:
        by_brood: dict[str, Any] = {
            name: each[rows] for name, each in vars(self).items() if isinstance(each, np.ndarray)
        }
        covariates = {heading: values[rows] for heading, values in self.covariates.items()}
        return replace(self, **by_brood, covariates=covariates)

    def between(self, first: int | None, last: int | None) -> Self:
        return self.select((self.years >= (first or 0)) & (self.years <= (9999 if last is None else last)))

    def returned_by(self, year: int) -> Self:
        """The broods whose oldest fish had come back by that year."""
        return self.between(None, year - max(self.ages))


def ages_at_return(broods: Iterable[Broods], spawners: Series, generation: int) -> list[int]:
    """The ages of the brood table, or else one generation."""
    one_generation = max(generation, spawners.step)
    in_table = next((list(each.ages) for each in broods), [one_generation])
    return [one_generation] if in_table == [1] and spawners.lines else in_table
