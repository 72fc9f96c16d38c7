"""Stan through cmdstanpy, with programs compiled once into the user's cache."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from coho_toolkit.engines.stan import Draws, FitError, Point, StanData, chain_starts, source
from coho_toolkit.errors import MissingComponentError
from coho_toolkit.inputs.settings.benchmarks import Sampling
from coho_toolkit.resources import bundled, cache_folder, cache_root

INSTALL = (
    "Install a C++ compiler and run `python -m cmdstanpy.install_cmdstan`, or set CMDSTAN to an existing install. "
    "Or use --engine embedded, which needs neither."
)
_EXECUTABLE = ".exe" if os.name == "nt" else ""


def find_cmdstan() -> Path:
    """CmdStan's folder; raises MissingComponentError if there is none that cmdstanpy accepts."""
    # Looking first spares everyone without CmdStan the half second of importing cmdstanpy.
    if not os.environ.get("CMDSTAN") and not Path(os.path.expanduser("~/.cmdstan")).is_dir():  # noqa: PTH111
        raise MissingComponentError(f"CmdStan was not found. {INSTALL}")
    import cmdstanpy

    try:
        return Path(cmdstanpy.cmdstan_path())
    except (ValueError, RuntimeError) as error:
        raise MissingComponentError(f"CmdStan was not found ({error}). {INSTALL}") from error


@contextmanager
def _silently() -> Iterator[str]:
    """A scratch folder, and no log lines from cmdstanpy: what matters is reported as diagnostics."""
    logger = logging.getLogger("cmdstanpy")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with tempfile.TemporaryDirectory() as scratch:
            yield scratch
    finally:
        logger.disabled = was_disabled


class CmdStanEngine:
    name = "cmdstan"

    def __init__(self) -> None:
        self.folder = find_cmdstan()
        self._models: dict[str, Any] = {}

    def versions(self) -> dict[str, str]:
        import cmdstanpy

        found = ".".join(map(str, cmdstanpy.cmdstan_version() or ["unknown"]))
        return {"cmdstan": found, "cmdstanpy": version("cmdstanpy"), "stanli": version("stanli")}

    def executable(self, program: str) -> Path:
        """Where the compiled program belongs. Any change to its sources or to CmdStan gives a new place."""
        key = (source(program), str(self.folder), self.versions()["cmdstan"])
        folder = cache_folder("stan", [bundled("stan") / f"{program}.stan"], *key)
        if folder is None:
            raise MissingComponentError(
                f"CmdStan needs a cache, and {cache_root()} cannot be written. Set COHO_CACHE to a folder that can."
            )
        return folder / f"{program}{_EXECUTABLE}"

    def model(self, program: str) -> Any:
        import cmdstanpy

        if program not in self._models:
            executable = self.executable(program)
            try:
                with _silently():
                    if not executable.exists():
                        _compile(program, executable)
                    self._models[program] = cmdstanpy.CmdStanModel(exe_file=executable)
            except (ValueError, RuntimeError, OSError) as error:
                detail = " ".join(str(error).split())[-300:]
                raise MissingComponentError(
                    f"CmdStan could not compile {program}.stan ({detail}). {INSTALL}"
                ) from error
        return self._models[program]

    def optimize(self, program: str, data: StanData, start: Point) -> Point:
        model = self.model(program)
        with _silently() as scratch:
            try:
                fit = model.optimize(data=dict(data), inits=dict(start), seed=1, sig_figs=17, output_dir=scratch)
            except RuntimeError as error:
                raise FitError("the optimiser did not converge") from error
            return {
                name: np.atleast_1d(fit.stan_variable(name)) if value.size else value for name, value in start.items()
            }

    def sample(self, program: str, data: StanData, start: Point, sampling: Sampling, seed: int, jobs: int) -> Draws:
        model = self.model(program)
        with _silently() as scratch:
            try:
                fit = model.sample(
                    data=dict(data),
                    inits=chain_starts(start, sampling.chains, seed),
                    seed=seed,
                    chains=sampling.chains,
                    parallel_chains=min(jobs, sampling.chains),
                    iter_warmup=sampling.warmup,
                    iter_sampling=sampling.draws,
                    adapt_delta=sampling.adapt_delta,
                    sig_figs=17,
                    show_progress=False,
                    output_dir=scratch,
                )
            except RuntimeError as error:
                raise FitError("the sampler could not start") from error
            shape = (sampling.chains, sampling.draws)
            values = {
                name: fit.stan_variable(name).reshape(*shape, value.size) if value.size else np.empty((*shape, 0))
                for name, value in start.items()
            }
            return Draws(values, int(fit.method_variables()["divergent__"].sum()))


def _compile(program: str, executable: Path) -> None:
    """Build aside and then move, so that a killed or concurrent build never leaves half a program."""
    import cmdstanpy

    with tempfile.TemporaryDirectory(dir=executable.parent) as scratch:
        copy = Path(scratch) / f"{program}.stan"
        copy.write_text(source(program), encoding="utf-8")
        Path(cmdstanpy.compile_stan_file(copy)).replace(executable)
