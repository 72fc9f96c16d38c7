"""R, through rpy2 in a child process: an abort inside TMB then cannot take the command down."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from coho_toolkit.errors import MissingComponentError
from coho_toolkit.messages import joined, say
from coho_toolkit.resources import build_folder, bundled, cache_root, is_intact, rebuild

INSTALL_R = say(
    "r.install",
    "Install R with TMB and a C++ compiler. Debian or Ubuntu: apt-get install r-base-dev r-cran-tmb. "
    'Windows or macOS: install R and Rtools (or Xcode\'s tools), run install.packages("TMB"), and put Rscript on the PATH.',
)
INSTALL_RPY2 = say(
    "r.install_rpy2",
    'In the toolkit\'s folder run: pip install ".[r]" for R 4.2 to 4.4, or pip install ".[r-current]" for a later R.',
)
_SOURCES = ("logistic_diagnostics.R", "integrated_lrp.R", "projection.R", "outlook.R", "legacy_template.R")
_NO_RPY2 = 3  # the child's exit status
_TIME_LIMIT = 3600


class RError(RuntimeError):
    """R could not compile or run something; the message is the end of what it printed."""


class Call(NamedTuple):
    """Arguments travel as data and are never pasted into R code. Lists and dicts come back."""

    function: str
    arguments: Mapping[str, Any]


def _run(command: Sequence[str], folder: str | Path | None = None) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_TIME_LIMIT,
        )
    except subprocess.TimeoutExpired as error:
        raise RError(say("r.no_answer", "no answer within {minutes} minutes", minutes=_TIME_LIMIT // 60)) from error


def _last_words(done: subprocess.CompletedProcess[str]) -> str:
    lines = [line.strip() for line in done.stderr.splitlines() if line.strip()]
    return " ".join([line for line in lines if re.search(r"error\b", line, re.IGNORECASE)][:3] or lines[-3:])[:600]


@dataclass(frozen=True)
class R:
    rscript: str
    versions: dict[str, str]

    @classmethod
    def find(cls) -> "R":
        home = Path(os.environ["R_HOME"], "bin") if "R_HOME" in os.environ else None
        rscript = shutil.which("Rscript", path=home)
        if rscript is None:
            raise MissingComponentError(joined(say("r.absent", "R was not found."), INSTALL_R, INSTALL_RPY2))
        done = _run([rscript, "-e", "cat(format(getRversion()), format(packageVersion('TMB')))"])
        if done.returncode:
            raise MissingComponentError(joined(say("r.no_tmb", "R was found, but not its TMB package."), INSTALL_R))
        try:
            return cls(
                rscript,
                dict(zip(("R", "TMB", "rpy2"), (*done.stdout.split()[-2:], metadata.version("rpy2")), strict=True)),
            )
        except metadata.PackageNotFoundError as error:
            absent = say("r.no_rpy2", "R was found, but not the Python package rpy2.")
            raise MissingComponentError(joined(absent, INSTALL_RPY2)) from error

    def compile(self, template: Path, name: str, flags: str) -> Path:
        """The template's library, called `name`, from the cache if it is intact. Headers beside it go along."""
        headers = [*template.parent.glob("*.h"), *template.parent.glob("*.hpp")]
        folder = build_folder("tmb", [template, *headers], name, flags, self.versions["R"], self.versions["TMB"])
        library = folder / f"{name}{'.dll' if os.name == 'nt' else '.so'}"

        def build(scratch: Path) -> Path:
            shutil.copyfile(template, scratch / f"{name}.cpp")
            for header in headers:
                shutil.copyfile(header, scratch / header.name)
            # TMB::compile fails inside rpy2, and on any path with a space: hence Rscript, and a bare file name.
            done = _run([self.rscript, "-e", f"TMB::compile('{name}.cpp', flags = '{flags}')"], scratch)
            if done.returncode or not (scratch / library.name).exists():
                raise RError(_last_words(done))
            return scratch / library.name

        if not is_intact(library):
            try:
                rebuild(library, build)
            except OSError as error:
                raise MissingComponentError(
                    say(
                        "r.cannot_build",
                        "TMB could not build in {folder} ({cause}). Set COHO_CACHE to another folder.",
                        folder=str(cache_root()),
                        cause=str(error),
                    )
                ) from error
        return library

    def reference_library(self) -> Path:
        try:
            return self.compile(bundled("r") / "integrated_lrp.cpp", "integrated_lrp", "-O1")
        except RError as error:
            failure = say(
                "r.cannot_compile", "TMB could not compile the reference model ({cause}).", cause=error.args[0]
            )
            raise MissingComponentError(joined(failure, INSTALL_R)) from error

    def run(self, calls: Sequence[Call], libraries: Sequence[Path] = ()) -> list[Any]:
        """Each call's value, or an RError in its place. NA comes back as NaN, and NULL as None."""
        request = {
            "sources": [str(bundled("r") / name) for name in _SOURCES],
            "libraries": list(map(str, libraries)),
            "calls": calls,
        }
        with tempfile.TemporaryDirectory() as scratch:
            asked, answered = Path(scratch, "request.json"), Path(scratch, "answer.json")
            asked.write_text(json.dumps(request, default=_encode), encoding="ascii")
            done = _run([sys.executable, "-P", str(Path(__file__).with_name("r_child.py")), str(asked), str(answered)])
            if done.returncode == _NO_RPY2:
                failure = say(
                    "r.rpy2_fails",
                    "rpy2 does not load with R {version} ({cause}).",
                    version=self.versions["R"],
                    cause=_last_words(done),
                )
                raise MissingComponentError(joined(failure, INSTALL_RPY2))
            if done.returncode or not answered.exists():
                raise RError(say("r.stopped", "R stopped abruptly. {cause}", cause=_last_words(done)))
            answers = json.loads(answered.read_text(encoding="ascii"))
        return [RError(answer["error"]) if "error" in answer else answer["value"] for answer in answers]


def _encode(value: Any) -> Any:
    array = np.asarray(value, dtype=float)
    return {"array": array.ravel(order="F").tolist(), "shape": array.shape}
