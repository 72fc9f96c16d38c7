"""How often a model's answers were right. Each measure comes with its Monte Carlo error, from resampling whole SMUs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from perf.study.decision.assessing import Outcome
from perf.study.decision.world import Floats, World

_RESAMPLES = 500
_MOST_CUS = 9
_IN_PLACE_OF_A_CHANCE = {"below": 1.0, "unknown": 0.5, "above": 0.0}  # where the toolkit withholds one


@dataclass(frozen=True)
class Record:
    """One model's answers beside the truth. Arrays are by SMU, or (SMU, CU) with NaN for no CU."""

    is_below: NDArray[np.bool_]
    status: NDArray[np.str_]
    p_below: Floats
    is_red: Floats
    called_red: Floats
    sgen: Floats  # (SMU, CU, estimate and limits), over the truth; NaN also for no estimate

    @classmethod
    def of(cls, worlds: Sequence[World], outcomes: Sequence[Outcome]) -> "Record":
        is_red, called_red = np.full((2, len(worlds), _MOST_CUS), np.nan)
        sgen = np.full((len(worlds), _MOST_CUS, 3), np.nan)
        for row, (world, outcome) in enumerate(zip(worlds, outcomes, strict=True)):
            cus = len(outcome.zones)
            is_red[row, :cus], called_red[row, :cus] = world.is_red, np.array(outcome.zones) == "red"
            sgen[row, :cus] = np.array(outcome.sgen, float) / world.sgen[:, None]
        p_below = np.array(
            [_IN_PLACE_OF_A_CHANCE[each.status] if each.p_below is None else each.p_below for each in outcomes]
        )
        return cls(
            (is_red == 1).any(axis=1), np.array([each.status for each in outcomes]), p_below, is_red, called_red, sgen
        )

    def __len__(self) -> int:
        return len(self.status)

    def __getitem__(self, rows: NDArray[np.generic]) -> "Record":
        return Record(**{name: values[rows] for name, values in vars(self).items()})

    def missed(self) -> float:
        """The share of breaches that were called above."""
        return float(np.mean(self.status[self.is_below] == "above"))

    def false_alarms(self) -> float:
        return float(np.mean(self.status[~self.is_below] == "below"))

    def unknown(self) -> float:
        return float(np.mean(self.status == "unknown"))

    def brier(self) -> float:
        return float(np.mean((self.p_below - self.is_below) ** 2))

    def red_missed(self) -> float:
        """The share of red CUs that were called anything else."""
        return float(1 - self.called_red[self.is_red == 1].mean())

    def error(self) -> float:
        return _median(self.sgen[..., 0]) - 1

    def error_where_red(self) -> float:
        return _median(self.sgen[self.is_red == 1][:, 0]) - 1

    def coverage(self) -> float:
        """Among the CUs that have an estimate."""
        _, lower, upper = self.sgen[np.isfinite(self.sgen[..., 0])].T
        return float(np.mean((lower <= 1) & (upper >= 1))) if lower.size else np.nan


def _median(values: Floats) -> float:
    return float(np.nanmedian(values)) if np.isfinite(values).any() else np.nan


def with_error(measure: Callable[[Record], float], form: str, record: Record) -> str:
    if np.isnan(value := measure(record)):
        return ""
    resamples = np.random.default_rng(0).integers(len(record), size=(_RESAMPLES, len(record)))
    error = np.std([measure(record[rows]) for rows in resamples])
    return f"{value:{form}} ± {error:{form.lstrip('+')}}".replace("-", "\N{MINUS SIGN}")
