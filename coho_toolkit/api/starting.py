"""Starts an SMU folder, and checks one."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from coho_toolkit.analyses.meta.inputs import read_meta
from coho_toolkit.analyses.policies.inputs import read_policies
from coho_toolkit.api.running import PathLike
from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs.loading import build_smu, read_document
from coho_toolkit.inputs.questions import Ask
from coho_toolkit.inputs.smu import Source
from coho_toolkit.messages import Message
from coho_toolkit.resources import bundled
from coho_toolkit.text import did_you_mean, listed


def examples() -> list[str]:
    return sorted(folder.name for folder in bundled("data").iterdir() if (folder / "smu.toml").exists())


def init_smu(
    folder: PathLike,
    *,
    example: str | None = None,
    from_files: Sequence[PathLike] = (),
    generation: int | None = None,
    absolute_abundance: bool | None = None,
    ask: Ask | None = None,
    **table: Any,
) -> tuple[list[str], list[Message]]:
    """Write a commented smu.toml; or a copy of a bundled example; or copies of the user's files with an smu.toml for them.

    `table` takes keys that describe those files: columns, sheet, keep, scale and the others of [spawners] and
    [recruits]. `absolute_abundance` says that the counts are totals, not an index. `ask` is given each question about
    the files, and returns one of its `answers`; without it a question is an InputError. Nothing is replaced.
    Returns the names of the files written, and every guess that was made.
    """
    notices: list[Message] = []
    if (example and from_files) or ((table or generation or absolute_abundance is not None) and not from_files):
        raise InputError("--from does not go with --example, and the options that describe files need --from.")
    if from_files:
        from coho_toolkit.inputs.drafting.draft import draft

        _refuse_present(Path(folder), {"smu.toml": b""})  # before any question is asked
        paths = [Path(file) for file in from_files]
        files, notices = draft(
            Path(folder), paths, table, generation=generation, absolute_abundance=absolute_abundance, ask=ask
        )
    elif example is None:
        files = {"smu.toml": (bundled("data") / "template.toml").read_bytes()}
    elif example in examples():
        files = {
            path.name: path.read_bytes() for path in sorted((bundled("data") / example).iterdir()) if path.is_file()
        }
    else:
        raise InputError(f'There is no example "{example}". {did_you_mean(example, examples())}')
    _write_new(Path(folder), files)
    return list(files), notices


def _same(path: Path, content: bytes) -> bool:
    """A data file may already be in the folder; an smu.toml may not."""
    return path.suffix != ".toml" and path.is_file() and path.read_bytes() == content


def _refuse_present(folder: Path, files: Mapping[str, bytes]) -> None:
    if present := [name for name in files if (folder / name).exists() and not _same(folder / name, files[name])]:
        raise InputError(f"{folder}: it already holds {listed(present)}. Choose another folder; nothing was changed.")


def _write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    _refuse_present(folder, files)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            if not (folder / name).exists():
                (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Choose another folder.") from error


def check_smu(path: PathLike, overrides: Mapping[str, Any] | None = None) -> Source:
    """Read smu.toml and everything that it points at. Raises InputError with every fault; `notices` has the guesses."""
    document, name, reading = read_document(path, overrides)
    problems = Problems()
    checked: list[Source] = []
    regional = [read for key, read in (("meta", read_meta), ("policies", read_policies)) if key in document]
    for read in regional:
        with problems.gathering():
            checked.append(read(document, name, reading))
    if not regional or document.keys() & {"spawners", "recruits"}:
        with problems.gathering():
            checked.append(build_smu(document, name, reading))
    problems.raise_any()
    return checked[-1]
