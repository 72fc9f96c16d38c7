"""Stan through cmdstanpy, with programs compiled once into the user's cache."""

import logging
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from coho_toolkit.engines.stan import (
    MAX_TREEDEPTH,
    NO_OPTIMUM,
    NO_START,
    Draws,
    FitError,
    Point,
    StanData,
    chain_starts,
    source,
)
from coho_toolkit.errors import MissingComponentError
from coho_toolkit.inputs.settings.benchmarks import Sampling
from coho_toolkit.messages import Message, joined, say
from coho_toolkit.resources import build_folder, bundled, is_intact, rebuild

INSTALL = say(
    "cmdstan.install",
    "Install a C++ compiler and run `python -m cmdstanpy.install_cmdstan`, or set CMDSTAN to an existing install. "
    "Or use --engine embedded, which needs neither.",
)
_EXECUTABLE = ".exe" if os.name == "nt" else ""
_OLDEST_FOR_CMDSTANPY_2 = (2, 37)
# What Stan says when it ran, and the model or the data defeated it. Any other failure is the installation's.
_STANS_VERDICT = re.compile(
    "Line search failed|Optimization terminated with error|did not converge|Error evaluating model log probability"
    "|Initialization failed|Rejecting initial value|Exception initializing step size|Posterior is improper"
)


class NoCmdStanError(MissingComponentError):
    """Nothing suggests that the user has CmdStan, or expects it to be used."""


def find_cmdstan() -> Path:
    """CmdStan's folder; raises MissingComponentError if there is none that cmdstanpy accepts."""
    named = bool(os.environ.get("CMDSTAN"))
    # Looking first spares everyone without CmdStan the half second of importing cmdstanpy.
    if not named and not Path(os.path.expanduser("~/.cmdstan")).is_dir():  # noqa: PTH111
        raise NoCmdStanError(joined(say("cmdstan.absent", "CmdStan was not found."), INSTALL))
    import cmdstanpy

    try:
        folder, found = Path(cmdstanpy.cmdstan_path()), cmdstanpy.cmdstan_version()
    except (ValueError, RuntimeError, OSError) as error:
        kind = MissingComponentError if named else NoCmdStanError
        raise kind(
            joined(say("cmdstan.not_found", "CmdStan was not found ({cause}).", cause=str(error)), INSTALL)
        ) from error
    if found and found < _OLDEST_FOR_CMDSTANPY_2 and not version("cmdstanpy").startswith("1."):
        raise MissingComponentError(
            say(
                "cmdstan.too_old",
                "cmdstanpy 2 needs CmdStan 2.37 or later, and {folder} holds CmdStan {version}. "
                'Run `python -m cmdstanpy.install_cmdstan` for a later one, or `pip install "cmdstanpy<2"` to keep this one.',
                folder=str(folder),
                version=f"{found[0]}.{found[1]}",
            )
        )
    return folder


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


@contextmanager
def _running(program: str, defeat: Message) -> Iterator[str]:
    """A folder for one run's output. Raises FitError if Stan gave up, and MissingComponentError if it broke."""
    with _silently() as scratch:
        try:
            yield scratch
        except Exception as error:  # cmdstanpy fails in many ways on output that is missing or cut short
            logs = sorted(Path(scratch).glob("*stdout*.txt"))
            console = "".join(log.read_text(encoding="utf-8", errors="replace") for log in logs)
            if _STANS_VERDICT.search(f"{console} {error}"):
                raise FitError(defeat) from error
            raise _cannot_run(program, _cause_of(error, console)) from error


def _cause_of(error: Exception, console: str) -> str:
    if not isinstance(error, RuntimeError):
        return say("cmdstan.unreadable", "its output could not be read: {cause}", cause=_brief(str(error)))
    lines = console.strip().splitlines()
    return _brief(" ".join(dict.fromkeys(lines[-3:]))) or say("cmdstan.silent", "it stopped without a message")


def _cannot_run(program: str, cause: str) -> MissingComponentError:
    return MissingComponentError(
        say(
            "cmdstan.cannot_run",
            "CmdStan compiled {program}.stan but could not run it ({cause}). Install CmdStan again, or use --engine embedded.",
            program=program,
            cause=cause,
        )
    )


def _brief(text: str) -> str:
    return " ".join(text.split())[-300:]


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
        folder = build_folder("stan", [bundled("stan") / f"{program}.stan"], *key)
        return folder / f"{program}{_EXECUTABLE}"

    def model(self, program: str) -> Any:
        """The compiled program. One in the cache that is damaged, or no longer starts, is compiled again."""
        if program not in self._models:
            self._models[program] = _load_or_compile(program, self.executable(program))
        return self._models[program]

    def optimize(self, program: str, data: StanData, start: Point) -> Point:
        model = self.model(program)
        with _running(program, NO_OPTIMUM) as scratch:
            fit = model.optimize(data=dict(data), inits=dict(start), seed=1, sig_figs=17, output_dir=scratch)
            return {
                name: np.atleast_1d(fit.stan_variable(name)) if value.size else value for name, value in start.items()
            }

    def sample(self, program: str, data: StanData, start: Point, sampling: Sampling, seed: int, jobs: int) -> Draws:
        model = self.model(program)
        with _running(program, NO_START) as scratch:
            fit = model.sample(
                data=dict(data),
                inits=chain_starts(start, sampling.chains, seed, data),
                seed=seed,
                chains=sampling.chains,
                parallel_chains=min(jobs, sampling.chains),
                iter_warmup=sampling.warmup,
                iter_sampling=sampling.draws,
                adapt_delta=sampling.adapt_delta,
                max_treedepth=MAX_TREEDEPTH,
                sig_figs=17,
                show_progress=False,
                output_dir=scratch,
            )
            shape = (sampling.chains, sampling.draws)
            values = {
                name: np.array(fit.stan_variable(name) if value.size else [], order="C").reshape(*shape, value.size)
                for name, value in start.items()
            }
            sampler = fit.method_variables()
            hits = sampler["treedepth__"] >= MAX_TREEDEPTH
            return Draws(values, int(sampler["divergent__"].sum()), int(hits.sum()))


def _load_or_compile(program: str, executable: Path) -> Any:
    if is_intact(executable):
        with suppress(MissingComponentError):
            return _load(program, executable)
    _compile(program, executable)
    return _load(program, executable)


def _compile(program: str, executable: Path) -> None:
    import cmdstanpy

    def build(scratch: Path) -> Path:
        copy = scratch / f"{program}.stan"
        copy.write_text(source(program), encoding="utf-8")
        return Path(cmdstanpy.compile_stan_file(copy))

    try:
        with _silently():
            rebuild(executable, build)
    except (ValueError, RuntimeError, OSError) as error:
        failure = say(
            "cmdstan.cannot_compile",
            "CmdStan could not compile {program}.stan ({cause}).",
            program=program,
            cause=_brief(str(error)),
        )
        raise MissingComponentError(joined(failure, INSTALL)) from error


def _load(program: str, executable: Path) -> Any:
    """cmdstanpy's model of a compiled program, once that has been seen to start: cmdstanpy accepts one that does not."""
    import cmdstanpy

    try:
        with _silently():
            model = cmdstanpy.CmdStanModel(exe_file=executable)  # on Windows, it puts CmdStan's libraries on the PATH
        done = subprocess.run(
            [executable, "info"], stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
        )
    except (ValueError, RuntimeError, OSError) as error:
        raise _cannot_run(program, _brief(str(error))) from error
    if done.returncode:
        status = say("cmdstan.exit_status", "exit status {status}", status=done.returncode)
        raise _cannot_run(program, _brief(done.stderr) or _brief(done.stdout) or status)
    return model
