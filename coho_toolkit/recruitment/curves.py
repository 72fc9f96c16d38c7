"""A stock-recruit curve, or an array of them: draws, units, or both."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment import ricker
from coho_toolkit.recruitment.shapes import DERISO_SHAPE, log_density_effect, power_points, replacement, smax

_ARRAYS = ("log_alpha", "beta", "sigma", "gamma", "reference_log_survival", "phi")


class Fraction(NamedTuple):
    """A benchmark, as a share of one reference point."""

    point: str
    share: float = 1.0


class Form(NamedTuple):
    """What is the same in every draw: the kind of curve, and which of its reference points are the benchmarks."""

    curve: str = "ricker"
    deriso_shape: float = DERISO_SHAPE
    depensation: float = 0.0
    bias_corrected: bool = True  # the curve gives the mean of recruits, and not their median
    lower: Fraction = Fraction("sgen")
    upper: Fraction = Fraction("smsy", 0.8)

    @property
    def is_plain_ricker(self) -> bool:
        return self.curve == "ricker" and not self.depensation


def does_not_replace_itself(log_alpha: float) -> Message:
    return say(
        "curve.no_replacement",
        "The stock does not replace itself (log_alpha {log_alpha:.3g}), so there is no Smsy or Sgen.",
        log_alpha=log_alpha,
    )


@dataclass(frozen=True)
class Curves:
    """Arrays of one shape. `log_alpha` is effective: that at the reference survival and covariates. `beta` is per fish."""

    log_alpha: FloatArray
    beta: FloatArray
    sigma: FloatArray  # with AR(1) residuals, the SD of each year's innovation
    gamma: FloatArray
    reference_log_survival: FloatArray
    phi: FloatArray | None = None
    form: Form = Form()  # noqa: RUF009 - it cannot change
    coefficients: Mapping[str, FloatArray] = field(default_factory=dict)  # of covariates, by name

    def map(self, change: Callable[[FloatArray], Any]) -> "Curves":
        changed: dict[str, Any] = {
            name: np.asarray(change(each)) for name in _ARRAYS if (each := getattr(self, name)) is not None
        }
        coefficients = {name: np.asarray(change(each)) for name, each in self.coefficients.items()}
        return replace(self, **changed, coefficients=coefficients)

    def __getitem__(self, index: Any) -> "Curves":
        return self.map(lambda values: values[index])

    def at_means(self) -> "Curves":
        """The curves at the means of the draws, with that of the precision for sigma, as in Res. Doc. 2019/001."""
        mean_precision = (self.sigma**-2).mean(axis=0)
        return replace(self.map(lambda draws: draws.mean(axis=0)), sigma=mean_precision**-0.5)

    @property
    def variance(self) -> FloatArray:
        """The stationary variance of the log residuals."""
        return self.sigma**2 if self.phi is None else self.sigma**2 / (1 - self.phi**2)

    @property
    def median_log_alpha(self) -> FloatArray:
        """`log_alpha` less any bias correction: that of a brood whose residual is zero."""
        return self.log_alpha - 0.5 * self.form.bias_corrected * self.variance

    def _log_ratio(self, spawners: FloatArray, log_alpha: FloatArray, beta: FloatArray) -> FloatArray:
        form = self.form
        ratio = log_alpha + log_density_effect(form.curve, beta, spawners, form.deriso_shape)
        return ratio - np.log1p(form.depensation / spawners) if form.depensation else ratio

    def recruits(self, spawners: FloatArray) -> FloatArray:
        """Expected recruits at the reference survival; none from no spawners."""
        positive = np.maximum(spawners, 1e-100)
        return np.asarray(np.maximum(spawners, 0) * np.exp(self._log_ratio(positive, self.log_alpha, self.beta)))

    def median_recruits(self, spawners: FloatArray) -> FloatArray:
        """Recruits at the reference survival, with a residual of zero."""
        correction = 0.5 * self.form.bias_corrected * self.variance
        return np.asarray(self.recruits(spawners) * np.exp(-correction))

    def reference_points(self) -> dict[str, FloatArray]:
        """Sgen, Smsy, Srep, Umsy, and Smax, the spawners at most recruits; NaN where the curve has none."""
        form = self.form
        return {**self._yield_points(), "smax": smax(form.curve, self.beta, form.deriso_shape, form.depensation)}

    def _yield_points(self) -> dict[str, FloatArray]:
        """The reference points that exist only where the stock replaces itself."""
        form = self.form
        if form.is_plain_ricker:
            return ricker.yield_points(self.log_alpha, self.beta)
        if form.curve == "power" and not form.depensation:
            return power_points(self.log_alpha, self.beta)
        from coho_toolkit.recruitment.roots import numerical_points

        beta = np.where(self.beta > 0, self.beta, np.nan)
        log_scale = self.log_alpha / (1 - beta) if form.curve == "power" else -np.log(beta)
        log_stretch = np.maximum(self.log_alpha, 0) * max(1, form.deriso_shape)
        return numerical_points(
            lambda at, *curve: self._log_ratio(np.exp(at), *curve), self.log_alpha, beta, log_scale, log_stretch
        )

    def equilibrium(self, rate: FloatArray | float) -> FloatArray:
        """The spawners that a constant exploitation rate leads to; zero where the stock dies out."""
        form = self.form
        log_alpha = self.log_alpha + np.log1p(-rate)  # fishing a share of the recruits scales the whole curve
        if not form.depensation:
            return replacement(form.curve, log_alpha, self.beta, form.deriso_shape)
        log_alpha, beta = np.broadcast_arrays(log_alpha, self.beta)
        return np.nan_to_num(replace(self, log_alpha=log_alpha, beta=beta).reference_points()["srep"])

    def benchmarks(self, points: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
        """Reference points, led by the benchmarks that the form chooses from them."""
        lower, upper = self.form.lower, self.form.upper
        return {
            "lower_benchmark": lower.share * points[lower.point],
            "upper_benchmark": upper.share * points[upper.point],
            **points,
        }

    def lower_benchmark(self) -> FloatArray:
        if self.form.is_plain_ricker and self.form.lower == Fraction("sgen"):
            return ricker.sgen(self.log_alpha, self.beta)  # projections ask for it trial by trial
        return self.benchmarks(self.reference_points())["lower_benchmark"]

    def why_undefined(self) -> Message | None:
        """The note for a single curve that has no reference points."""
        if self.form.curve == "density_independent":
            return say("curve.density_independent", "A density-independent model has no Smsy or Sgen.")
        if self.beta <= 0:
            return say(
                "curve.no_density_dependence",
                "The data show no density dependence (beta {beta:.3g}), so there is no Smsy or Sgen.",
                beta=float(self.beta),
            )
        if np.isnan(self.reference_points()["smsy"]):
            return does_not_replace_itself(float(self.log_alpha))
        return None


def side_by_side(curves: Sequence[Curves]) -> Curves:
    """Units' draws as (draw, unit). Shorter samples repeat, which keeps the draws of one fit together.

    The result has the units' form if they share one, and otherwise is of plain Ricker curves.
    """
    longest = max(each.log_alpha.size for each in curves)
    stacked: dict[str, Any] = {}
    for name in _ARRAYS:
        columns = [getattr(each, name) for each in curves]
        if any(column is not None for column in columns):
            stacked[name] = np.column_stack([np.resize(0.0 if each is None else each, longest) for each in columns])
    stacked["coefficients"] = {
        name: np.column_stack([np.resize(each.coefficients.get(name, 0.0), longest) for each in curves])
        for name in dict.fromkeys(name for each in curves for name in each.coefficients)
    }
    forms = {each.form for each in curves}
    return Curves(**stacked, form=forms.pop() if len(forms) == 1 else Form())


def lower_benchmarks(curves: Curves, forms: Sequence[Form]) -> FloatArray:
    """Each unit's lower benchmark by its own form, from curves with the units on their second axis."""
    by_unit = [replace(curves[:, unit], form=form).lower_benchmark() for unit, form in enumerate(forms)]
    return np.stack(by_unit, axis=1)
