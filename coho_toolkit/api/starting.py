"""Starts a new SMU folder."""

from collections.abc import Mapping
from pathlib import Path

from coho_toolkit.api.running import PathLike
from coho_toolkit.errors import InputError
from coho_toolkit.resources import bundled
from coho_toolkit.text import did_you_mean, listed


def examples() -> list[str]:
    return sorted(folder.name for folder in bundled("data").iterdir() if (folder / "smu.toml").exists())


def init_smu(folder: PathLike, *, example: str | None = None) -> list[str]:
    """Write a commented smu.toml, or a copy of a bundled example, and return the files' names. Nothing is replaced."""
    if example is None:
        files = {"smu.toml": (bundled("data") / "template.toml").read_bytes()}
    elif example in examples():
        files = {
            path.name: path.read_bytes() for path in sorted((bundled("data") / example).iterdir()) if path.is_file()
        }
    else:
        raise InputError(f'There is no example "{example}". {did_you_mean(example, examples())}')
    _write_new(Path(folder), files)
    return list(files)


def _write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    if present := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder}: it already holds {listed(present)}. Choose another folder; nothing was changed.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Choose another folder.") from error
