"""The benchmarks, targets and thresholds against which an outlook is scored."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coho_toolkit.analyses.outlook.units import stacked
from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.benchmarks.types import Benchmark, Thresholds, UnitBenchmark
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.outlook import Level, as_fraction
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.status.tree import CRITICAL_ABUNDANCE, SMALL_ABUNDANCE, UPPER_BUFFER

_NONE = np.full(1, np.nan)


@dataclass(frozen=True)
class Scale:
    """Each unit's reference points by draw; NaN in a draw that lacks one, which is then never reached."""

    points: Mapping[str, Mapping[str, FloatArray]]  # by unit, then by name

    @classmethod
    def of(cls, benchmark: Benchmark, curves: Mapping[str, Curves | None]) -> "Scale":
        """From these curves where a unit has some, and else from the estimates that status uses."""
        return cls({name: _points(benchmark.units[name], each) for name, each in curves.items()})

    @cached_property
    def draws(self) -> int:
        return max(len(values) for own in self.points.values() for values in own.values())

    def by_draw(self, level: Level) -> FloatArray:
        """As (draw, unit). A unit that has no such level is NaN throughout."""
        if fraction := as_fraction(level):
            point, share = fraction
            return share * stacked({name: own.get(point, _NONE) for name, own in self.points.items()}, self.draws)
        given = [for_unit(level, name) for name in self.points]
        return np.tile(np.array(given, dtype=float), (self.draws, 1))


def _points(benchmark: UnitBenchmark, curves: Curves | None) -> dict[str, FloatArray]:
    rule = benchmark.rule
    if curves is not None:
        points = curves.benchmarks(curves.reference_points())
        # Where the estimate has no benchmark, the few draws that have one cannot stand for it.
        return points if rule is not None else {"smax": points["smax"]}
    points = {
        row.quantity: np.array([row.estimate]) for row in benchmark.estimates if row.estimator == benchmark.estimator
    }
    if not isinstance(rule, Thresholds):
        return {"lower_benchmark": _NONE}
    latest = {"lower_benchmark": np.atleast_1d(rule.lower)[-1:], "upper_benchmark": np.atleast_1d(rule.upper)[-1:]}
    return points | latest


def rapid_zones(lower: FloatArray, upper: FloatArray, is_absolute: BoolArray) -> tuple[FloatArray, FloatArray]:
    """The tops of the red and amber zones (draw, unit) in the tree of rapid status, for units that have benchmarks."""
    return (
        np.maximum(lower, CRITICAL_ABUNDANCE * is_absolute),
        np.maximum(UPPER_BUFFER * upper, SMALL_ABUNDANCE * is_absolute),
    )


def curves_of(benchmark: Benchmark, name: str, at_point: bool) -> Curves | None:
    """The draws behind a unit's benchmarks. At the point, only those of a curve that has no rows of estimates."""
    recruitment, unit = benchmark.population.recruitment.get(name), benchmark.units[name]
    if at_point:
        return recruitment.point[None] if recruitment and not unit.estimates else None
    return recruitment.draws if recruitment else unit.curves
