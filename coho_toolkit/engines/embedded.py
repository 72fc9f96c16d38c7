"""Stan without a compiler, through stanli."""

import re
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import stanli

from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines import preloading
from coho_toolkit.engines.stan import (
    MAX_TREEDEPTH,
    NO_OPTIMUM,
    NO_START,
    Draws,
    FitError,
    Point,
    StanData,
    chain_starts,
    check_shapes,
    source,
)
from coho_toolkit.inputs.settings.benchmarks import Sampling
from coho_toolkit.resources import cached_text


def _without_idle_bounds(text: str, data: StanData) -> str:
    """Bounds NAME_least and NAME_most that are both infinite throughout change no draw, but slow stanli."""

    def needed(match: re.Match[str]) -> str:
        bounds = (data.get(f"{match[1]}_{end}", 0) for end in ("least", "most"))
        return match[0] if any(np.isfinite(each).any() for each in bounds) else ""

    return re.sub(r"<lower=(\w+)_least, upper=\1_most>", needed, text)


@cache
def _translated(text: str) -> str:
    """The program in stanli's own form. Translating takes as long as a small fit, so it is kept in the user's cache."""
    versions = (text, version("stanli"), stanli.build_id())
    return cached_text("embedded", versions, lambda: str(stanli.stan_to_mir(text)))


class Density:
    """A program with its data. Never pickle one: stanli's model holds a pointer."""

    def __init__(self, program: str, data: StanData) -> None:
        check_shapes(program, data)
        self.model: Any = stanli.Model(mir=_translated(_without_idle_bounds(source(program), data)), data=dict(data))
        self.with_gradient: Callable[[FloatArray], tuple[float, FloatArray]] = self.model.log_prob_grad

    def unconstrain(self, point: Point) -> FloatArray:
        return np.asarray(self.model.unconstrain({name: value.tolist() for name, value in point.items()}))

    def positions(self, name: str) -> list[int]:
        """Where a parameter's elements lie in the flat vector."""
        return [index for index, each in enumerate(self.model.constrained_names) if each.startswith(f"{name}[")]

    def optimize(self, start: Point) -> Point:
        try:
            found = self.model.optimize(init=self.unconstrain(start))
        except RuntimeError as error:
            raise FitError(NO_OPTIMUM) from error
        return {name: np.atleast_1d(found[name]) if value.size else value for name, value in start.items()}


class EmbeddedEngine:
    name = "embedded"

    def versions(self) -> dict[str, str]:
        return {"stanli": version("stanli")}

    def optimize(self, program: str, data: StanData, start: Point) -> Point:
        return Density(program, data).optimize(start)

    def sample(self, program: str, data: StanData, start: Point, sampling: Sampling, seed: int, jobs: int) -> Draws:
        density = Density(program, data)
        starts = chain_starts(start, sampling.chains, seed, data)
        try:
            inits = np.array([density.unconstrain(each) for each in starts])
            with preloading.meanwhile() if jobs > 1 else nullcontext():
                fit = density.model.sample(
                    seed=seed,
                    chains=sampling.chains,
                    parallel_chains=min(jobs, sampling.chains),
                    warmup=sampling.warmup,
                    samples=sampling.draws,
                    delta=sampling.adapt_delta,
                    max_depth=MAX_TREEDEPTH,
                    inits=inits,
                    refresh=0,
                )
        except RuntimeError as error:
            raise FitError(NO_START) from error
        empty = np.empty((sampling.chains, sampling.draws, 0))
        values = {name: fit.draws(name) if value.size else empty for name, value in start.items()}
        return Draws(values, int(fit.divergences.sum()), int(fit.max_treedepth_hits.sum()))
