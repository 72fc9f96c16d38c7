"""What the two Stan engines have in common."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.benchmarks import Sampling
from coho_toolkit.messages import Message, say
from coho_toolkit.resources import bundled

StanData = Mapping[str, Any]
Point = Mapping[str, FloatArray]  # a vector for each parameter

MAX_TREEDEPTH = 10
NO_OPTIMUM = say("fit.no_optimum", "the optimiser did not converge")
NO_START = say("fit.no_start", "the sampler could not start")


class FitError(RuntimeError):
    """Stan could not fit the model to these data."""

    def __init__(self, cause: Message) -> None:
        super().__init__(cause)
        self.cause = cause


@dataclass(frozen=True)
class Draws:
    """Posterior draws of each vector, as (chain, draw, element)."""

    values: Mapping[str, FloatArray]
    divergences: int
    max_treedepth_hits: int = 0
    cached: bool = False  # whether they, and so their checks, are kept in the user's cache

    def pooled(self) -> dict[str, FloatArray]:
        return {name: each.reshape(each.shape[0] * each.shape[1], each.shape[2]) for name, each in self.values.items()}


class StanEngine(Protocol):
    name: str

    def versions(self) -> dict[str, str]: ...

    def optimize(self, program: str, data: StanData, start: Point) -> Point: ...

    def sample(self, program: str, data: StanData, start: Point, sampling: Sampling, seed: int, jobs: int) -> Draws: ...


@cache
def source(program: str) -> str:
    """A program's text with its includes filled in."""
    folder = bundled("stan")
    text = (folder / f"{program}.stan").read_text(encoding="utf-8")
    return re.sub(r"#include (\S+)", lambda match: (folder / "include" / match[1]).read_text(encoding="utf-8"), text)


def check_shapes(program: str, data: StanData) -> None:
    """stanli would accept a transposed matrix, and scramble it."""
    for rows, columns, name in re.findall(r"(?:matrix|array)\[(\w+), (\w+)\] (?:int\b.* )?(\w+);", source(program)):
        if name in data and np.shape(data[name]) != (data[rows], data[columns]):
            raise ValueError(f"{name} has shape {np.shape(data[name])}, not ({rows}, {columns})")


def chain_starts(start: Point, chains: int, seed: int, data: StanData | None = None) -> list[Point]:
    """Starts spread around one point, so that R-hat can see chains that fail to meet. Signs are kept.

    So are the bounds of a parameter NAME, where the data hold them as NAME_least and NAME_most.
    """
    generator = np.random.default_rng(seed)

    def jittered(name: str, value: FloatArray) -> FloatArray:
        shift = generator.uniform(-0.3, 0.3, value.shape)
        moved = np.where(value == 0, shift, value * np.exp(shift))  # no factor would move a zero
        least, most = (data or {}).get(f"{name}_least", -np.inf), (data or {}).get(f"{name}_most", np.inf)
        return np.clip(moved, (value + least) / 2, (value + most) / 2)

    return [{name: jittered(name, value) for name, value in start.items()} for _ in range(chains)]


def fit_failed(error: FitError) -> Message:
    """The note that stands in the place of what the fit would have given."""
    return say("fit.failed", "The fit failed: {cause}.", cause=error.cause)
