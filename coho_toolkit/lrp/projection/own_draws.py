"""A user's own parameter draws, in place of a benchmark."""

from collections.abc import Mapping

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.types import Benchmark, Dynamics, Thresholds, UnitBenchmark
from coho_toolkit.inputs.settings.projection import Projection
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.recruitment import observed as history
from coho_toolkit.recruitment.curves import Curves


def benchmark_from_draws(smu: Smu, values: Mapping[str, FloatArray], settings: Projection) -> Benchmark:
    """A user's draws (draw, unit) as a benchmark. With gamma, it holds at the mean log survival (equation B.14)."""
    gamma = values.get("gamma", np.zeros_like(values["beta"]))
    reference = np.full(gamma.shape, history.survival_spread(smu, settings.survival).mean if gamma.any() else 0.0)
    draws = Curves(values["log_alpha"] + gamma * reference, values["beta"], values["sigma"], gamma, reference)
    point = draws.map(lambda each: np.median(each, axis=0))
    return Benchmark(
        {
            name: UnitBenchmark(
                Thresholds(float(point[index].lower_benchmark())), [], None, Dynamics(point[index], draws[:, index])
            )
            for index, name in enumerate(smu.spawners.names)
        }
    )
