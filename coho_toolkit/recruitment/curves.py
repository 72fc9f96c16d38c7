"""A stock-recruit curve, or an array of them: draws, units, or both."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.benchmarks import StockRecruit
from coho_toolkit.recruitment import ricker
from coho_toolkit.recruitment.shapes import log_density_effect, power_points, smax

_ARRAYS = ("log_alpha", "beta", "sigma", "gamma", "reference_log_survival", "phi")


@dataclass(frozen=True)
class Curves:
    """Arrays of one shape. `log_alpha` is effective: that at the reference survival. `beta` is per fish."""

    log_alpha: FloatArray
    beta: FloatArray
    sigma: FloatArray  # with AR(1) residuals, the SD of each year's innovation
    gamma: FloatArray
    reference_log_survival: FloatArray
    phi: FloatArray | None = None
    model: StockRecruit = StockRecruit()  # noqa: RUF009 - it is frozen

    def map(self, change: Callable[[FloatArray], Any]) -> "Curves":
        changed: dict[str, Any] = {
            name: np.asarray(change(each)) for name in _ARRAYS if (each := getattr(self, name)) is not None
        }
        return replace(self, **changed)

    def __getitem__(self, index: Any) -> "Curves":
        return self.map(lambda values: values[index])

    @property
    def variance(self) -> FloatArray:
        """Of the log residuals."""
        return self.sigma**2 if self.phi is None else self.sigma**2 / (1 - self.phi**2)

    def _log_ratio(self, spawners: FloatArray, log_alpha: FloatArray, beta: FloatArray) -> FloatArray:
        ratio = log_alpha + log_density_effect(self.model.curve, beta, spawners, self.model.deriso_shape)
        return ratio - np.log1p(self.model.depensation / spawners) if self.model.depensation else ratio

    def recruits(self, spawners: FloatArray) -> FloatArray:
        """Expected recruits at the reference survival; none from no spawners."""
        positive = np.maximum(spawners, 1e-100)
        return np.asarray(np.maximum(spawners, 0) * np.exp(self._log_ratio(positive, self.log_alpha, self.beta)))

    def reference_points(self) -> dict[str, FloatArray]:
        """Sgen, Smsy, Srep, Umsy, and Smax, the spawners at most recruits; NaN where the curve has none."""
        model = self.model
        return {**self._yield_points(), "smax": smax(model.curve, self.beta, model.deriso_shape, model.depensation)}

    def _yield_points(self) -> dict[str, FloatArray]:
        """The reference points that exist only where the stock replaces itself."""
        if self.model.curve == "ricker" and not self.model.depensation:
            exact = (ricker.sgen, ricker.smsy, ricker.srep, ricker.umsy)
            return {each.__name__: each(self.log_alpha, self.beta) for each in exact}
        if self.model.curve == "power" and not self.model.depensation:
            return power_points(self.log_alpha, self.beta)
        from coho_toolkit.recruitment.roots import numerical_points

        beta = np.where(self.beta > 0, self.beta, np.nan)
        log_scale = self.log_alpha / (1 - beta) if self.model.curve == "power" else -np.log(beta)
        log_stretch = np.maximum(self.log_alpha, 0) * max(1, self.model.deriso_shape)
        return numerical_points(
            lambda at, *curve: self._log_ratio(np.exp(at), *curve), self.log_alpha, beta, log_scale, log_stretch
        )

    def benchmarks(self, points: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        """Reference points, led by the benchmarks that the model chooses from them."""
        chosen = {"lower_benchmark": self.model.lower, "upper_benchmark": self.model.upper}
        return {name: share * points[point] for name, rule in chosen.items() for point, share in rule.items()} | dict(
            points
        )

    def lower_benchmark(self) -> FloatArray:
        if self.model.lower == {"sgen": 1} and self.model.curve == "ricker" and not self.model.depensation:
            return ricker.sgen(self.log_alpha, self.beta)  # projections ask for it trial by trial
        return self.benchmarks(self.reference_points())["lower_benchmark"]

    def why_undefined(self) -> str | None:
        """Why a single curve has no reference points."""
        if self.model.curve == "density_independent":
            return "A density-independent model has no Smsy or Sgen."
        if self.beta <= 0:
            return f"The data show no density dependence (beta {self.beta:.3g}), so there is no Smsy or Sgen."
        if np.isnan(self.reference_points()["smsy"]):
            return f"The stock does not replace itself (log_alpha {self.log_alpha:.3g}), so there is no Smsy or Sgen."
        return None


def side_by_side(curves: list[Curves]) -> Curves:
    """Units' draws as plain Ricker curves (draw, unit). Shorter samples repeat, which keeps draws of one fit together.

    The units' models may differ, so the result has none of theirs.
    """
    longest = max(each.log_alpha.size for each in curves)
    stacked: dict[str, Any] = {
        name: np.column_stack([np.resize(getattr(each, name), longest) for each in curves]) for name in _ARRAYS[:-1]
    }
    return Curves(**stacked)


def lower_benchmarks(curves: Curves, models: Sequence[StockRecruit]) -> FloatArray:
    """Each unit's lower benchmark by the rule of its own model, from curves with the units on their second axis."""
    by_unit = [replace(curves[:, unit], model=model).lower_benchmark() for unit, model in enumerate(models)]
    return np.stack(by_unit, axis=1)
