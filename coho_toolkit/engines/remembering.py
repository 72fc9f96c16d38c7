"""An engine that does not sample again what it has sampled before."""

import platform
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from coho_toolkit.engines.array_cache import Arrays, key_of, recall
from coho_toolkit.engines.stan import Draws, Point, StanData, StanEngine, source
from coho_toolkit.inputs.settings.benchmarks import Sampling
from coho_toolkit.version import __version__


class Remembering:
    """Draws are kept under all that decides them. The priors are among the data; the number of jobs decides nothing."""

    def __init__(self, engine: StanEngine) -> None:
        self._engine = engine
        self.name = engine.name

    def versions(self) -> dict[str, str]:
        return self._engine.versions()

    def optimize(self, program: str, data: StanData, start: Point) -> Point:
        return self._engine.optimize(program, data, start)

    def sample(self, program: str, data: StanData, start: Point, sampling: Sampling, seed: int, jobs: int) -> Draws:
        engine = {"name": self.name, **self.versions()}
        key = key_of(installed(), engine, source(program), data, start, sampling.model_dump_json(), seed)
        arrays = recall(key, lambda: _packed(self._engine.sample(program, data, start, sampling, seed, jobs)))
        return replace(_unpacked(arrays), cached=True)


@cache
def installed() -> str:
    """A key for the toolkit, NumPy and the kind of machine. The engines' code tells apart checkouts between releases."""
    code = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
    return key_of(__version__, np.__version__, platform.system(), platform.machine(), *code)


def _packed(draws: Draws) -> Arrays:
    """Each array with its axes in the order of its memory: NumPy's sums, to the last bit, depend on that order."""
    arrays = {"counts": np.array([draws.divergences, draws.max_treedepth_hits])}
    for name, values in draws.values.items():
        order = np.argsort(np.negative(values.strides), kind="stable")
        arrays[f"values.{name}"] = values.transpose(order)
        arrays[f"axes.{name}"] = np.argsort(order)
    return arrays


def _unpacked(arrays: Arrays) -> Draws:
    names = [name.removeprefix("values.") for name in arrays if name.startswith("values.")]
    values = {name: arrays[f"values.{name}"].transpose(arrays[f"axes.{name}"]) for name in names}
    divergences, max_treedepth_hits = arrays["counts"].tolist()
    return Draws(values, divergences, max_treedepth_hits)
