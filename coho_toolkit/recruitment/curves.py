"""A stock-recruit curve, or an array of them: draws, units, or both."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.recruitment import ricker

PARAMETERS = ("log_alpha", "beta", "sigma", "gamma", "reference_log_survival")


@dataclass(frozen=True)
class Curves:
    """Arrays of one shape. `log_alpha` is effective: that at the reference survival. `beta` is per fish."""

    log_alpha: FloatArray
    beta: FloatArray
    sigma: FloatArray
    gamma: FloatArray
    reference_log_survival: FloatArray

    def map(self, change: Callable[[FloatArray], Any]) -> "Curves":
        return replace(self, **{name: np.asarray(change(getattr(self, name))) for name in PARAMETERS})

    def __getitem__(self, index: Any) -> "Curves":
        return self.map(lambda values: values[index])

    def recruits(self, spawners: FloatArray) -> FloatArray:
        """Expected recruits at the reference survival."""
        return np.asarray(spawners * np.exp(self.log_alpha - self.beta * spawners))

    def reference_points(self) -> dict[str, FloatArray]:
        """Sgen, Smsy, Srep and Umsy; NaN where the curve has none."""
        return {
            each.__name__: each(self.log_alpha, self.beta)
            for each in (ricker.sgen, ricker.smsy, ricker.srep, ricker.umsy)
        }

    def lower_benchmark(self) -> FloatArray:
        return ricker.sgen(self.log_alpha, self.beta)

    def why_undefined(self) -> str | None:
        """Why a single curve has no reference points."""
        if self.beta <= 0:
            return f"The data show no density dependence (beta {self.beta:.3g}), so there is no Smsy or Sgen."
        if self.log_alpha <= 0:
            return f"The stock does not replace itself (log_alpha {self.log_alpha:.3g}), so there is no Smsy or Sgen."
        return None


def side_by_side(curves: list[Curves]) -> Curves:
    """Units' draws as (draw, unit). Shorter samples repeat, which keeps draws of one fit together."""
    longest = max(each.log_alpha.size for each in curves)
    stacked = {
        name: np.column_stack([np.resize(getattr(each, name), longest) for each in curves]) for name in PARAMETERS
    }
    return replace(curves[0], **stacked)
