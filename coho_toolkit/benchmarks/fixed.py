"""Benchmarks that the user states."""

import numpy as np

from coho_toolkit.benchmarks.types import Estimate, UnitBenchmark, from_estimates, no_benchmark
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.benchmarks import Fixed
from coho_toolkit.messages import say

NOT_GIVEN = say("benchmark.not_given", "None was given.")


def fixed(name: str, settings: Fixed) -> UnitBenchmark:
    lower, upper = for_unit(settings.lower, name), for_unit(settings.upper, name)
    if lower is None:
        return no_benchmark("fixed", NOT_GIVEN)
    upper_row = Estimate("upper_benchmark", "fixed", upper or np.nan, note=None if upper else NOT_GIVEN)
    return from_estimates([Estimate("lower_benchmark", "fixed", lower), upper_row], "fixed")
