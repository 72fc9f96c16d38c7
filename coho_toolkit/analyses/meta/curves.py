"""Spawner-to-smolt curves in the terms of Res. Doc. 2014/089, and their yields. Abundances are per km."""

from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.recruitment.shapes import log_density_effect

# Each model's curve in shapes.py, and the factor in: density coefficient = alpha / (beta x factor).
SHAPES = {
    "beverton_holt": ("beverton_holt", 1.0),
    "ricker": ("ricker", float(np.e)),
    "hockey_stick": ("logistic_hockey_stick", 1.0),
    "depensatory": ("beverton_holt", 1.0),
}


class SmoltCurves(NamedTuple):
    """The three arrays have one shape."""

    model: str
    alpha: FloatArray  # smolts per spawner at low density
    beta: FloatArray  # the most smolts
    gamma: FloatArray  # spawners that leave no smolts; zero without depensation

    @property
    def density(self) -> FloatArray:
        return self.alpha / (self.beta * SHAPES[self.model][1])

    def of(self, places: IntArray | list[int]) -> "SmoltCurves":
        """A choice along the last axis."""
        return SmoltCurves(self.model, self.alpha[..., places], self.beta[..., places], self.gamma[..., places])

    def log_smolts(self, spawners: FloatArray) -> FloatArray:
        """Minus infinity at or below gamma."""
        effective = np.where(spawners > self.gamma, spawners - self.gamma, np.nan)
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(self.alpha * effective) + log_density_effect(SHAPES[self.model][0], self.density, effective)
        return np.where(np.isnan(logs), -np.inf, logs)

    def smolts(self, spawners: FloatArray) -> FloatArray:
        return np.exp(self.log_smolts(spawners))


def maximum_yield(curves: SmoltCurves, survival: float) -> tuple[FloatArray, FloatArray]:
    """Umsy and Smsy at a marine survival; NaN for a stream that cannot replace itself even unfished."""
    productivity = np.maximum(curves.alpha * survival, 1)
    smsy = curves.gamma + _crowding_at_msy(SHAPES[curves.model][0], productivity) / curves.density
    recruits = survival * curves.smolts(smsy)
    viable = (productivity > 1) & (recruits > smsy)
    return 1 - smsy / np.where(viable, recruits, np.nan), np.where(viable, smsy, np.nan)


def _crowding_at_msy(shape: str, productivity: FloatArray) -> FloatArray:
    """The x = density coefficient x spawners at which one more spawner gives just one more recruit."""
    if shape == "beverton_holt":
        return np.sqrt(productivity) - 1
    x = np.linspace(0, 1 if shape == "ricker" else 12, 20_001)
    curve = np.append(0, x[1:] * np.exp(log_density_effect(shape, np.ones(1), x[1:])))
    slope, middle = np.append(1, np.diff(curve) / np.diff(x)), np.append(0, (x[1:] + x[:-1]) / 2)
    return np.asarray(np.interp(-1 / productivity, -slope, middle))
