"""The results of one command, and the record of how they were made."""

import hashlib
import platform
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any, Literal

import polars as pl
import tomli_w

from coho_toolkit.arrays import FloatArray
from coho_toolkit.errors import InputError
from coho_toolkit.messages import Message
from coho_toolkit.results.frames import frame, messages_in
from coho_toolkit.results.stored_messages import by_english
from coho_toolkit.text import did_you_mean
from coho_toolkit.verdicts import USUAL_INTERVAL
from coho_toolkit.version import __version__

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd

FORMAT_VERSION = 1
TOOLKIT = "coho-toolkit"
INPUTS = "inputs"

Content = bytes | Callable[[Path], None]  # or what writes a file too large to hold
Posterior = Callable[[], pl.DataFrame]  # what makes the table of draws_BENCHMARK.csv


@dataclass(frozen=True)
class Results:
    """Tables by file name without ".csv", and the contents of run.json. `results["lrp"]` is a polars frame."""

    tables: Mapping[str, pl.DataFrame]
    record: Mapping[str, Any]
    attachments: Mapping[str, Content] = field(default_factory=dict, repr=False)
    messages: Mapping[str, Message] | None = field(default=None, repr=False)  # by their English; None if none were kept
    posteriors: Mapping[str, Posterior] = field(default_factory=dict, repr=False)  # by benchmark

    def __getitem__(self, name: str) -> pl.DataFrame:
        """A table; one with no rows if this command does not write it."""
        return self.tables[name] if name in self.tables else frame(name)

    def to_pandas(self, name: str) -> "pd.DataFrame":
        """A table as a pandas frame."""
        from coho_toolkit.results.as_pandas import as_pandas

        return as_pandas(self[name])

    def draws(self, benchmark: str) -> dict[str, FloatArray]:
        """A benchmark's posterior as ArviZ takes it: an array (chain, draw) for each name such as "sgen[CU]"."""
        if benchmark not in self.posteriors:
            cure = "Only stock-recruit fits have them, and a result folder only if its run had --save-draws."
            raise InputError(
                f'These results have no draws of "{benchmark}". '
                f"{did_you_mean(benchmark, self.posteriors) if self.posteriors else cure}"
            )
        table = self.posteriors[benchmark]().sort(".chain", ".iteration")
        chains, quantities = table[".chain"].n_unique(), table.drop(".chain", ".iteration", ".draw")
        return {each.name: each.to_numpy(writable=True).reshape(chains, -1) for each in quantities.iter_columns()}

    @property
    def figures(self) -> dict[str, str]:
        """The name and the caption of each figure of the report."""
        from coho_toolkit.report.notebook import named_figures

        return {name: figure.caption for name, figure in named_figures(self, "en").items()}

    def figure(self, name: str, language: Literal["en", "fr"] = "en") -> "matplotlib.figure.Figure":
        """One of `figures`, as a new matplotlib figure to restyle and save."""
        from coho_toolkit.report.notebook import one_figure

        return one_figure(self, name, language)

    def _repr_html_(self) -> str:
        from coho_toolkit.report.notebook import summary_html

        return summary_html(self)

    @property
    def interval(self) -> float:
        """The level of all limits, such as 0.95."""
        return float(self.record.get("interval", USUAL_INTERVAL.level))

    @property
    def warnings(self) -> list[str]:
        return list(self.record["warnings"])


def new_results(
    tables: Mapping[str, pl.DataFrame],
    record: Mapping[str, Any],
    attachments: Mapping[str, Content] | None = None,
    posteriors: Mapping[str, Posterior] | None = None,
) -> Results:
    """The results of a run, with the messages of its warnings and of its tables, as `frame` made them."""
    messages = by_english(record["warnings"])
    for table in tables.values():
        messages.update(messages_in(table))
    return Results(tables, record, attachments or {}, messages, posteriors or {})


def sha256(content: bytes | Path) -> str:
    if isinstance(content, bytes):
        return hashlib.sha256(content).hexdigest()
    with content.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def make_record(
    command: str,
    name: str,
    settings: Mapping[str, Any],
    inputs: Mapping[str, bytes | str],
    warnings: Iterable[str],
    versions: Mapping[str, str] | None = None,
    **more: Any,
) -> dict[str, Any]:
    """`inputs` holds each file's content, or its hash."""
    libraries = {library: version(library) for library in ("numpy", "scipy", "polars", "numba")}
    return {
        "format_version": FORMAT_VERSION,
        "toolkit": TOOLKIT,
        "command": command,
        "name": name,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {TOOLKIT: __version__, "python": platform.python_version(), **libraries, **(versions or {})},
        "seed": None,
        **more,
        "settings": dict(settings),
        "inputs": {file: content if isinstance(content, str) else sha256(content) for file, content in inputs.items()},
        "warnings": list(dict.fromkeys(warnings)),
    }


def copies_of_inputs(files: Mapping[str, bytes], document: Mapping[str, Any] | None = None) -> dict[str, Content]:
    """The input files, side by side in one folder; with a document, also an smu.toml that points at the copies."""
    names: dict[str, str] = {}
    for file in files:
        name = PureWindowsPath(file).name  # which splits at either kind of slash
        if document and name.casefold().endswith(".toml"):
            continue
        while name.casefold() in map(str.casefold, names.values()):
            name = f"_{name}"
        names[file] = name
    copies: dict[str, Content] = {f"{INPUTS}/{name}": files[file] for file, name in names.items()}
    if document:
        copies[f"{INPUTS}/smu.toml"] = tomli_w.dumps(_pointing_at(document, names)).encode()
    return copies


def _pointing_at(node: Any, names: Mapping[str, str]) -> Any:
    if not isinstance(node, Mapping):
        return node
    return {
        key: names.get(value, value) if key == "file" and isinstance(value, str) else _pointing_at(value, names)
        for key, value in node.items()
        if value is not None
    }
