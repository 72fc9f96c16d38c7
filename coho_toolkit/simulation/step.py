"""One year of a population: its run, harvest, spawners, residuals and recruits.

The projection, the outlook, the harvest grid and the history are each a loop over these parts. An array with no
stated shape is (lane,). `due` is a ring (year, lane) of one CU's future returns, longer than the oldest age.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.recruitment.codes import Curve, curve_code
from coho_toolkit.recruitment.curves import Form
from coho_toolkit.simulation import elementary
from coho_toolkit.simulation.compiling import LANES, kernel, part

MOST_FISH = 1e14  # keeps the products of a generation's counts finite
_FEWEST_FISH = 1e-100


class Shapes(NamedTuple):
    """Each CU's kind of curve, as (CU,)."""

    curve: IntArray
    deriso_shape: FloatArray
    depensation: FloatArray


def shapes_of(forms: Sequence[Form]) -> Shapes:
    return Shapes(
        curve=np.array([curve_code(form.curve) for form in forms], dtype=np.int64),
        deriso_shape=np.array([form.deriso_shape for form in forms], dtype=float),
        depensation=np.array([form.depensation for form in forms], dtype=float),
    )


@part
def copy(source: FloatArray, target: FloatArray) -> None:
    for lane in range(target.size):  # with a constant here, the compiler would unroll the loop and not vectorise it
        target[lane] = source[lane]


@part
def take_run(due: FloatArray, year: int, run: FloatArray) -> None:
    """The fish of all ages that return this year. Their place in the ring is freed."""
    slot = due[year % due.shape[0]]
    for lane in range(LANES):
        run[lane] = slot[lane]
        slot[lane] = 0.0


@part
def harvest(run: FloatArray, rate: FloatArray, extinction_threshold: float, spawners: FloatArray) -> None:
    """Spawners are the fish that are not caught, or none where those are too few."""
    for lane in range(LANES):
        left = run[lane] * (1 - rate[lane])
        spawners[lane] = 0.0 if left < extinction_threshold else left


@part
def advance_residuals(
    phi: FloatArray, innovation_sd: FloatArray, correlation_root: FloatArray, scores: FloatArray, residuals: FloatArray
) -> None:
    """w = phi w + e, with e correlated among CUs. Arrays are (CU, lane), and the root is lower triangular."""
    for cu in range(residuals.shape[0]):
        for lane in range(LANES):
            residuals[cu, lane] *= phi[cu, lane]
        for other in range(cu + 1):
            weight = correlation_root[cu, other]
            for lane in range(LANES):
                residuals[cu, lane] += weight * innovation_sd[cu, lane] * scores[other, lane]


@part
def recruit(
    shapes: Shapes, cu: int, log_productivity: FloatArray, beta: FloatArray, spawners: FloatArray, recruits: FloatArray
) -> None:
    """R = S exp(a + density effect). `log_productivity` is a, with the year's residual and any bias correction."""
    if shapes.curve[cu] == Curve.RICKER and shapes.depensation[cu] == 0:
        for lane in range(LANES):
            recruits[lane] = spawners[lane] * elementary.exp(log_productivity[lane] - beta[lane] * spawners[lane])
        return
    _log_density_effect(shapes.curve[cu], shapes.deriso_shape[cu], beta, spawners, recruits)
    for lane in range(LANES):
        effective = spawners[lane] * spawners[lane] / (spawners[lane] + shapes.depensation[cu] + _FEWEST_FISH)
        recruits[lane] = effective * elementary.exp(log_productivity[lane] + recruits[lane])


@kernel
def _log_density_effect(curve: int, shape: float, beta: FloatArray, spawners: FloatArray, out: FloatArray) -> None:
    """The twin of `recruitment.shapes.log_density_effect`. A curve that it lacks gives NaN, which stops the run."""
    if curve == Curve.RICKER:
        for lane in range(LANES):
            out[lane] = -beta[lane] * spawners[lane]
    elif curve == Curve.BEVERTON_HOLT:
        for lane in range(LANES):
            out[lane] = -elementary.log(1 + beta[lane] * spawners[lane])
    elif curve == Curve.DERISO:
        for lane in range(LANES):
            out[lane] = -elementary.log(1 + shape * beta[lane] * spawners[lane]) / shape
    elif curve == Curve.HOCKEY_STICK:
        for lane in range(LANES):
            out[lane] = -elementary.log(elementary.clamp(beta[lane] * spawners[lane], 1.0, np.inf))
    elif curve == Curve.POWER:
        for lane in range(LANES):
            out[lane] = (beta[lane] - 1) * elementary.log(spawners[lane])
    elif curve == Curve.DENSITY_INDEPENDENT:
        out[:] = 0.0
    else:
        out[:] = np.nan


@part
def limit(cap: FloatArray, extinction_threshold: float, recruits: FloatArray) -> None:
    """A brood is held at the cap, and is lost where it is too small."""
    for lane in range(LANES):
        held = elementary.clamp(recruits[lane], 0.0, cap[lane])
        recruits[lane] = 0.0 if held <= extinction_threshold else held


@part
def schedule(due: FloatArray, year: int, ages: IntArray, recruits: FloatArray, shares: FloatArray) -> None:
    """Add this year's brood to the future returns, by its shares (age, lane)."""
    for age in range(ages.size):
        slot = due[(year + ages[age]) % due.shape[0]]
        for lane in range(LANES):
            slot[lane] += recruits[lane] * shares[age, lane]
