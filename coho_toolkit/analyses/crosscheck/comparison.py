"""One comparison of our value with a reference, and the tolerances."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from coho_toolkit.benchmarks.types import UnitBenchmark
from coho_toolkit.messages import Message, say

ESTIMATE_TOLERANCE = 1e-4
SE_TOLERANCE = 1e-2
DIAGNOSTIC_TOLERANCE = 1e-3
LEGACY_TOLERANCE = 1e-3  # the old optimiser stops earlier
LEGACY_PENALTY_SD = 1000.0  # in fish: the old templates tie Sgen to Smsy by a normal penalty this wide

_NEITHER = say("crosscheck.neither", "Neither has an estimate.")
_ONE_SIDE = say("crosscheck.one_side", "Only one side has an estimate.")


class Comparison(NamedTuple):
    """One row of crosscheck.csv. `passed` is None where nothing could be compared, and the note says why."""

    benchmark: str
    quantity: str
    cu: str | None = None
    year: int | None = None
    ours: float = np.nan
    reference: float = np.nan
    relative_difference: float = np.nan
    passed: bool | None = None
    note: Message | None = None
    probability: float | None = None
    tolerance: float = np.nan

    def of(self, ours: float, reference: float, tolerance: float, scale: float = 0.0) -> "Comparison":
        """The difference is relative to the reference, or to `scale` where that is larger. NA on both sides agrees."""
        if np.isnan(ours) or np.isnan(reference):
            both = bool(np.isnan(ours) and np.isnan(reference))
            note = _NEITHER if both else _ONE_SIDE
            return self._replace(ours=ours, reference=reference, passed=both, note=note)
        difference = (ours - reference) / max(abs(reference), scale, 1e-300)
        passed = bool(abs(difference) <= tolerance)
        return self._replace(
            ours=ours, reference=reference, relative_difference=difference, passed=passed, tolerance=tolerance
        )


class Value(NamedTuple):
    estimate: float = np.nan
    se: float = np.nan


def at_mode(benchmark: UnitBenchmark) -> Mapping[str, Value]:
    return {row.quantity: Value(row.estimate, row.se) for row in benchmark.estimates if row.estimator == "mle"}


def legacy_sgen_se(values: Mapping[str, Value]) -> float:
    """The old templates' standard error of Sgen: ours, and their penalty carried through the curve's slope."""
    sgen, smsy, beta = (values.get(name, Value()).estimate for name in ("sgen", "smsy", "beta"))
    return float(np.hypot(values.get("sgen", Value()).se, LEGACY_PENALTY_SD / (smsy / sgen * (1 - beta * sgen))))
