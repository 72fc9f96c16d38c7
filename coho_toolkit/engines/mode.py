"""The mode of a Stan program whose parameters have no bounds, and the curvature there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.embedded import Density, EmbeddedEngine
from coho_toolkit.engines.stan import FitError, Point, StanData, StanEngine
from coho_toolkit.messages import say

_STEP = 1e-5
_SETTLED = 1e-9
_NEWTON_STEPS = 25
_NO_PEAK = say("fit.no_peak", "the likelihood has no clear peak")


@dataclass(frozen=True)
class Mode:
    vector: FloatArray
    positions: Mapping[str, list[int]]
    covariance: FloatArray  # zero for parameters that were held

    def point(self, vectors: FloatArray | None = None) -> dict[str, FloatArray]:
        """The mode, or other flat vectors (..., element), by parameter."""
        flat = self.vector if vectors is None else vectors
        return {name: flat[..., where] for name, where in self.positions.items()}

    def standard_errors(self, derive: Callable[[Point], FloatArray]) -> FloatArray:
        """Delta-method standard errors of `derive`, which must carry a leading axis through."""
        steps = _STEP * np.eye(self.vector.size)
        slopes = (derive(self.point(self.vector + steps)) - derive(self.point(self.vector - steps))) / (2 * _STEP)
        variance = (slopes * np.tensordot(self.covariance, slopes, axes=1)).sum(axis=0)
        return np.asarray(np.sqrt(np.maximum(variance, 0)))


def find_mode(engine: StanEngine, program: str, data: StanData, start: Point, only: str | None = None) -> Mode:
    """The engine's optimum, refined by Newton steps; with `only`, that parameter alone is refined and varies.

    CmdStan gives no Hessian, so the gradients come from the embedded engine whichever one optimises.
    """
    density = Density(program, data)
    try:
        found = density.optimize(start) if engine.name == EmbeddedEngine.name else engine.optimize(program, data, start)
    except FitError:
        found = start  # Stan's line search also fails when it starts on the peak; the Newton steps tell which it was
    vector = density.unconstrain(found if only is None else {**start, only: found[only]})
    free = list(range(vector.size)) if only is None else density.positions(only)
    covariance = np.zeros((vector.size, vector.size))
    try:
        covariance[np.ix_(free, free)] = _refine(density, vector, free)
    except (RuntimeError, np.linalg.LinAlgError) as error:
        raise FitError(_NO_PEAK) from error
    return Mode(vector, {name: density.positions(name) for name in start}, covariance)


def _refine(density: Density, vector: FloatArray, free: list[int]) -> FloatArray:
    """Move `vector` to the peak, and return the inverse of the negative Hessian there."""
    steps = _STEP * np.eye(vector.size)[free]
    for _ in range(_NEWTON_STEPS):
        slopes = [density.with_gradient(vector - step)[1] - density.with_gradient(vector + step)[1] for step in steps]
        curvature = np.array(slopes)[:, free] / (2 * _STEP)
        root = np.linalg.inv(np.linalg.cholesky((curvature + curvature.T) / 2))
        covariance: FloatArray = root.T @ root
        move = covariance @ density.with_gradient(vector)[1][free]
        vector[free] += move
        if np.all(move**2 <= _SETTLED * np.diag(covariance)):
            return covariance
    raise FitError(_NO_PEAK)
