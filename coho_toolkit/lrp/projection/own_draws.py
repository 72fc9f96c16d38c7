"""A user's own parameter draws, in place of a benchmark."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.types import Benchmark, Thresholds, UnitBenchmark
from coho_toolkit.inputs.settings.features import Feature, Model
from coho_toolkit.inputs.settings.projection import Dynamics
from coho_toolkit.recruitment.curves import Curves
from coho_toolkit.recruitment.observed import survival_spread
from coho_toolkit.recruitment.population import Population, Recruitment

OWN_DRAWS = Model("draws", {Feature.CURVE: "projection.draws"})


def benchmark_from_draws(counted: Population, values: Mapping[str, FloatArray], settings: Dynamics) -> Benchmark:
    """A user's draws (draw, unit) as a benchmark. With gamma, it holds at the mean log survival (equation B.14)."""
    gamma = values.get("gamma", np.zeros_like(values["beta"]))
    reference = np.full(gamma.shape, survival_spread(counted, settings).mean if gamma.any() else 0.0)
    draws = Curves(
        values["log_alpha"] + gamma * reference, values["beta"], values["sigma"], gamma, reference, values.get("phi")
    )
    point = draws.map(lambda each: np.median(each, axis=0))
    recruitment = {name: Recruitment(point[unit], draws[:, unit]) for unit, name in enumerate(counted.names)}
    population = replace(
        counted, models=dict.fromkeys(counted.names, OWN_DRAWS), recruitment=recruitment, joint=[counted.names]
    )
    units = {
        name: UnitBenchmark(Thresholds(float(each.point.lower_benchmark())), []) for name, each in recruitment.items()
    }
    return Benchmark(population, units)
