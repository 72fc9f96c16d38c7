"""The engine behind `--engine auto` where CmdStan is installed."""

from collections.abc import Callable
from typing import TypeVar

from coho_toolkit.engines.stan import Draws, Point, StanData, StanEngine
from coho_toolkit.errors import MissingComponentError
from coho_toolkit.inputs.settings.benchmarks import Sampling

Fit = TypeVar("Fit")


class WithFallback:
    """An engine until it breaks; the spare one then repeats that fit, and does all later ones."""

    def __init__(self, engine: StanEngine, spare: StanEngine, report: Callable[[MissingComponentError], None]) -> None:
        self._engine, self._spare, self._report = engine, spare, report
        self.name = engine.name
        self.sampled_with: set[str] = set()

    def versions(self) -> dict[str, str]:
        return self._engine.versions()

    def optimize(self, program: str, data: StanData, start: Point) -> Point:
        return self._attempt(lambda engine: engine.optimize(program, data, start))

    def sample(self, program: str, data: StanData, start: Point, sampling: Sampling, seed: int, jobs: int) -> Draws:
        draws = self._attempt(lambda engine: engine.sample(program, data, start, sampling, seed, jobs))
        self.sampled_with.add(self.name)
        return draws

    def _attempt(self, fit: Callable[[StanEngine], Fit]) -> Fit:
        try:
            return fit(self._engine)
        except MissingComponentError as error:
            self._report(error)
        self._engine = self._spare
        self.name = self._engine.name
        return fit(self._engine)
