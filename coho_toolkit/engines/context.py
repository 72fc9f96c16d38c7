"""How one run is carried out: its seed, engine, workers, progress display and warnings."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from coho_toolkit.engines.cluster import Cluster
from coho_toolkit.engines.executors import Executor, Threads
from coho_toolkit.engines.fallback import WithFallback
from coho_toolkit.engines.remembering import Remembering
from coho_toolkit.engines.stan import StanEngine
from coho_toolkit.errors import MissingComponentError
from coho_toolkit.messages import say
from coho_toolkit.resources import cache_is_writable, cache_root, usable_cores
from coho_toolkit.verdicts import USUAL_INTERVAL, Interval

EngineName = Literal["auto", "cmdstan", "embedded"]
Advance = Callable[[int], None]
Progress = Callable[[str, int | None], AbstractContextManager[Advance]]  # from a label and a total


@contextmanager
def no_progress(label: str, total: int | None) -> Iterator[Advance]:
    yield lambda done: None


@dataclass
class Context:
    seed: int = 1
    engine: EngineName = "auto"
    jobs: int = field(default_factory=usable_cores)
    scheduler: str | None = None
    cache: bool = True  # whether posterior draws are kept, and used again
    interval: Interval = USUAL_INTERVAL
    progress: Progress = no_progress
    save_draws: bool = False
    warnings: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    _engines: dict[str, StanEngine] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.engine == "cmdstan":
            from coho_toolkit.engines.cmdstan import find_cmdstan

            find_cmdstan()

    def without_progress(self) -> "Context":
        """For the steps inside one progress bar. It shares this run's warnings, versions and engines, but not its workers."""
        return replace(self, progress=no_progress)

    def warn(self, message: str | None) -> None:
        if message and message not in self.warnings:
            self.warnings.append(message)

    def seed_for(self, *purpose: str) -> int:
        """A seed of its own for each random step, so that adding one step changes no other."""
        return int.from_bytes(hashlib.sha256(repr((self.seed, *purpose)).encode()).digest()[:4]) >> 1

    def stan(self, program: str) -> StanEngine:
        """An engine that is ready to run this program."""
        if program not in self._engines:
            engine = self._engines[program] = self._choose(program)
            self.versions.update(engine.versions())
        return self._engines[program]

    @property
    def engines_used(self) -> list[str]:
        engines = self._engines.values()
        earlier = {name for engine in engines if isinstance(engine, WithFallback) for name in engine.sampled_with}
        return sorted({engine.name for engine in engines} | earlier)

    def _choose(self, program: str) -> StanEngine:
        from coho_toolkit.engines.cmdstan import CmdStanEngine, NoCmdStanError
        from coho_toolkit.engines.embedded import EmbeddedEngine

        embedded = self._with_cache(EmbeddedEngine())
        if self.engine == "embedded":
            return embedded
        try:
            engine = CmdStanEngine()
            if self.engine == "auto" and not cache_is_writable():  # every run would wait for the compiler
                raise MissingComponentError(
                    say(
                        "cmdstan.no_cache",
                        "CmdStan needs a cache, and {folder} cannot be written. Set COHO_CACHE to a folder that can.",
                        folder=str(cache_root()),
                    )
                )
            with self.progress(f"Compiling {program}.stan, once", None):
                engine.model(program)
        except MissingComponentError as error:
            if self.engine == "cmdstan":
                raise
            if not isinstance(error, NoCmdStanError):
                self._warn_of_fallback(error)
            return embedded
        compiled = self._with_cache(engine)
        return compiled if self.engine == "cmdstan" else WithFallback(compiled, embedded, self._warn_of_fallback)

    def _with_cache(self, engine: StanEngine) -> StanEngine:
        return Remembering(engine) if self.cache else engine

    def _warn_of_fallback(self, cause: MissingComponentError) -> None:
        self.warn(say("engine.fallback", "The embedded engine was used. {cause}", cause=cause.reason))

    @cached_property
    def executor(self) -> Executor:
        return Cluster(self.scheduler) if self.scheduler else Threads(self.jobs)

    def close(self) -> None:
        if "executor" in vars(self):
            self.executor.close()
