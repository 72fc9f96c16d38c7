"""Writes and reads result folders. Results appear whole or not at all, and no one else's file is lost."""

import json
import os
import shutil
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import polars as pl

from coho_toolkit.errors import InputError
from coho_toolkit.results.csv_files import from_csv
from coho_toolkit.results.record import FORMAT_VERSION, TOOLKIT, Content, Results, sha256
from coho_toolkit.results.schemas import is_table
from coho_toolkit.text import listed

RECORD = "run.json"
_SWAP = ".coho-swap"  # holds the new files, and the old ones that they replace, for the moment of the change


def write_folder(
    folder: Path, files: Mapping[str, Content], record: Mapping[str, Any], *, adding: bool = False
) -> list[str]:
    """Write the files and run.json, and return the names of those left from an earlier run.

    With `adding`, the files join the run that is there.
    """
    is_new = not folder.exists()
    if not is_new and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Give --out a folder.")
    staging = (folder.parent if is_new else folder) / f".coho-writing-{uuid.uuid4().hex[:8]}"
    try:
        _finish_interrupted(folder)
        ours = _files_of_ours(folder)
        hashes = _stage(staging / "new", files)
        for name in [name for name in hashes if (folder / name).exists() and ours.get(name) != _hash(folder / name)]:
            if _hash(folder / name) != hashes.pop(name):
                raise InputError(
                    f"{folder / name}: coho did not write this file, or it was changed since, so it will not be "
                    "replaced. Move it, or choose another --out."
                )
            (staging / "new" / name).unlink()  # the user's own file says the same, and stays theirs
        if adding:
            hashes = {**record["files"], **hashes}
        earlier = {name: digest for name, digest in ours.items() if name not in hashes and (folder / name).exists()}
        whole = {**record, "files": hashes, "earlier_files": earlier}
        (staging / "new" / RECORD).write_bytes(json.dumps(whole, indent=2, ensure_ascii=False).encode() + b"\n")
        if is_new:
            (staging / "new").rename(folder)
        else:
            _swap_in(staging, folder)
    except OSError as error:
        raise InputError(
            f"{error.filename2 or error.filename or folder}: cannot be written ({error.strerror}). "
            "Close any program that has it open, or choose another --out."
        ) from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return sorted(earlier)


def _hash(path: Path) -> str:
    return sha256(path) if path.is_file() else "not a file"


def _files_of_ours(folder: Path) -> dict[str, str]:
    if not (folder / RECORD).exists():
        return {}
    record = read_record(folder, cure="Move it, or choose another --out.")
    return {**record.get("earlier_files", {}), **record["files"]}


def _stage(staging: Path, files: Mapping[str, Content]) -> dict[str, str]:
    staging.mkdir(parents=True)
    for name, content in files.items():
        (staging / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, bytes):
            (staging / name).write_bytes(content)
        else:
            content(staging / name)
    return {name: sha256(staging / name) for name in files}


def _swap_in(staging: Path, folder: Path) -> None:
    """run.json leaves first and arrives last, so a folder that has one is whole."""
    names = sorted(
        path.relative_to(staging / "new").as_posix() for path in (staging / "new").rglob("*") if path.is_file()
    )
    names = [RECORD, *(name for name in names if name != RECORD)]
    (staging / "names.json").write_text(json.dumps(names), encoding="utf-8")
    swap = staging.rename(folder / _SWAP)
    try:
        for name in names:
            if (folder / name).exists():
                _move(folder / name, swap / "old" / name)
        for name in reversed(names):
            _move(swap / "new" / name, folder / name)
    finally:
        _finish_interrupted(folder)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _finish_interrupted(folder: Path) -> None:
    """Undo a swap that did not reach its last step, and clear away the remains."""
    swap = folder / _SWAP
    if not swap.is_dir():
        return
    if (swap / "new" / RECORD).exists():
        for name in reversed(_inside(json.loads((swap / "names.json").read_text(encoding="utf-8")))):
            if not (swap / "new" / name).exists():
                _move(folder / name, swap / "new" / name)
            if (swap / "old" / name).exists():
                _move(swap / "old" / name, folder / name)
    with suppress(OSError):
        shutil.rmtree(swap)


def _inside(names: list[str]) -> list[str]:
    """A folder may come from someone else, so names that lead out of it are not followed."""
    return [name for name in names if not Path(name).anchor and ".." not in Path(name).parts]


def read_record(folder: Path, cure: str = "Give a folder that coho wrote.") -> dict[str, Any]:
    try:
        _finish_interrupted(folder)
        record = json.loads((folder / RECORD).read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"{folder / RECORD}: missing, or not a record of a run. {cure}") from error
    if not isinstance(record, dict) or record.get("toolkit") != TOOLKIT or not isinstance(record.get("files"), dict):
        raise InputError(f"{folder / RECORD}: coho did not write this file. {cure}")
    if record.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{folder / RECORD}: it has format version {record.get('format_version')}. Upgrade coho-toolkit."
        )
    return record


def read_results(folder: str | os.PathLike[str]) -> Results:
    """The results in a folder that coho wrote. A table that was changed since is read, with a warning."""
    folder = Path(folder)
    record = read_record(folder)
    tables, changed = {}, []
    for file, digest in record["files"].items():
        if file.endswith(".csv") and is_table(name := file.removesuffix(".csv")):
            try:
                content = (folder / file).read_bytes()
                tables[name] = from_csv(name, content)
            except (OSError, pl.exceptions.PolarsError) as error:
                raise InputError(
                    f"{folder / file}: missing or damaged. Restore it, or run coho {record['command']} again."
                ) from error
            changed += [file] if sha256(content) != digest else []
    if changed:
        record["warnings"].append(f"These files were changed after the run: {listed(changed)}.")
    return Results(tables, record)
