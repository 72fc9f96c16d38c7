"""Writes and reads result folders. Results appear whole or not at all, and no one else's file is lost."""

import errno
import json
import os
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from coho_toolkit.errors import InputError
from coho_toolkit.messages import Message, say
from coho_toolkit.results import locks, swap
from coho_toolkit.results.csv_files import from_csv
from coho_toolkit.results.frames import is_table
from coho_toolkit.results.migrations import migrated
from coho_toolkit.results.record import FORMAT_VERSION, TOOLKIT, Content, Results, sha256
from coho_toolkit.results.stored_messages import MESSAGES, from_json
from coho_toolkit.results.swap import RECORD, digest_of

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
_GIVE_OURS = "Give a folder that coho wrote."
_MOVE_IT = "Move it, or choose another --out."


def check_folder(folder: Path, may_write: Callable[[str], bool], will_write: Collection[str] = ()) -> None:
    """Raise now what would stop a run from writing its files, so that no computing is wasted.

    `may_write` picks the files that no program may have open; `will_write` names those that must also be coho's own.
    """
    with _plain_write_errors(folder), locks.staging_in(_nearest_folder(folder)):
        if not folder.exists():
            return
        with locks.locked(folder):
            swap.recover(folder)
            ours = _files_of_ours(folder)
            for name in filter(swap.stays_inside, [RECORD, *filter(may_write, ours)]):
                if (folder / name).is_file():
                    swap.try_replacing(folder / name)
            for name in will_write:
                if _is_users(folder, name, ours):
                    raise _not_ours(folder / name)


def write_folder(
    folder: Path, files: Mapping[str, Content], record: Mapping[str, Any], *, adding: bool = False
) -> list[str]:
    """Write the files and run.json, and return the names of those left from an earlier run.

    With `adding`, the files join the run that is there.
    """
    with _plain_write_errors(folder):
        home = _nearest_folder(folder)
        for parent in {home, folder.parent}:
            locks.clear_stale_staging(parent)
        with locks.staging_in(home) as staging:
            hashes = _stage(staging / "new", files)
            if not adding and _create(folder, staging / "new", record, hashes):
                return []
            with locks.locked(folder):
                swap.recover(folder)
                return _replace(folder, staging, record, hashes, adding)


def _nearest_folder(folder: Path) -> Path:
    """The folder itself, or else the nearest one above it that exists."""
    nearest = next((path for path in (folder, *folder.parents) if path.exists()), folder)
    if nearest.is_file():
        raise InputError(f"{nearest}: this is a file. Give --out a folder.")
    return nearest


def _stage(staged: Path, files: Mapping[str, Content]) -> dict[str, str]:
    staged.mkdir()
    for name, content in files.items():
        (staged / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, bytes):
            (staged / name).write_bytes(content)
        else:
            content(staged / name)
    return {name: sha256(staged / name) for name in files}


def _stage_record(staged: Path, record: Mapping[str, Any], hashes: dict[str, str], earlier: dict[str, str]) -> None:
    whole = {**record, "files": hashes, "earlier_files": earlier}
    (staged / RECORD).write_bytes(json.dumps(whole, indent=2, ensure_ascii=False).encode() + b"\n")


def _create(folder: Path, staged: Path, record: Mapping[str, Any], hashes: dict[str, str]) -> bool:
    """Make the staged files a new folder, in one step. False if the folder is there, or another run gets in first."""
    if folder.exists():
        return False
    _stage_record(staged, record, hashes, {})
    folder.parent.mkdir(parents=True, exist_ok=True)
    try:
        swap.patiently(lambda: staged.rename(folder))
    except OSError:
        if not folder.is_dir():
            raise
        return False
    return True


def _replace(folder: Path, staging: Path, record: Mapping[str, Any], hashes: dict[str, str], adding: bool) -> list[str]:
    ours = _files_of_ours(folder)
    for name in [name for name in hashes if _is_users(folder, name, ours)]:
        if digest_of(folder / name) != hashes.pop(name):
            raise _not_ours(folder / name)
        (staging / "new" / name).unlink()  # the user's own file says the same, and stays theirs
    if adding:
        present = _record_in(folder, _GIVE_OURS)
        if any(present.get(key) != record.get(key) for key in ("command", "created", "settings", "inputs")):
            raise InputError(f"{folder}: another run has replaced its results meanwhile. Run this command again.")
        hashes = {**present["files"], **hashes}
    earlier = {name: digest for name, digest in ours.items() if name not in hashes and (folder / name).exists()}
    _stage_record(staging / "new", record, hashes, earlier)
    swap.swap_in(staging, folder)
    return sorted(earlier)


def _files_of_ours(folder: Path) -> dict[str, str]:
    if not (folder / RECORD).exists():
        return {}
    record = _record_in(folder, _MOVE_IT)
    return {**record.get("earlier_files", {}), **record["files"]}


def _is_users(folder: Path, name: str, ours: Mapping[str, str]) -> bool:
    return (folder / name).exists() and ours.get(name) != digest_of(folder / name)


def _not_ours(file: Path) -> InputError:
    return InputError(
        f"{file}: coho did not write this file, or it was changed since, so it will not be replaced. {_MOVE_IT}"
    )


@contextmanager
def _plain_write_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise InputError(
                f"{folder}: the disk is full. Free some space, or choose an --out on another disk."
            ) from error
        path = _as_the_user_knows_it(error.filename, folder)
        cure = "Check that you may write there" if path == folder else "Close any program that has it open"
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). {cure}, or choose another --out."
        ) from error


def _as_the_user_knows_it(filename: str | None, folder: Path) -> Path:
    """The place in the result folder that a path, which may be in one of coho's hidden folders, stands for."""
    parts = Path(filename or folder).parts
    hidden = [index for index, part in enumerate(parts) if part.startswith(".coho-")]
    if not hidden:
        return Path(*parts)
    return folder.joinpath(*parts[hidden[-1] + 2 :])  # past the hidden folder, and its "new" or "old"


@contextmanager
def _reading(folder: Path) -> Iterator[None]:
    """Wait for a running swap, or undo a dead one. A folder that cannot be written is read as it stands."""
    with ExitStack() as stack:
        try:
            if folder.is_dir():
                stack.enter_context(locks.locked(folder))
                swap.recover(folder)
        except OSError as error:
            if (folder / swap.SWAP / "new" / RECORD).exists() and not (folder / RECORD).exists():
                raise InputError(
                    f"{_as_the_user_knows_it(error.filename, folder)}: a run has not finished writing here, and the "
                    f"earlier results cannot be put back ({error.strerror}). Close any program that has them open, "
                    "or copy the whole folder to a place where you may write."
                ) from error
        yield


def read_record(folder: Path) -> dict[str, Any]:
    with _reading(folder):
        return _record_in(folder, _GIVE_OURS)


def _record_in(folder: Path, cure: str) -> dict[str, Any]:
    try:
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
    with _reading(Path(folder)):
        return _results_in(Path(folder))


def _results_in(folder: Path) -> Results:
    record = _record_in(folder, _GIVE_OURS)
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
    messages = None
    if MESSAGES in record["files"]:
        content = _messages_file(folder)
        messages = from_json(content)
        changed += [MESSAGES] if sha256(content) != record["files"][MESSAGES] else []
    if changed:
        record["warnings"].append(
            say("folder.changed", "These files were changed after the run: {files}.", files=changed)
        )
    posteriors = {
        benchmark: partial(_stored_draws, folder.resolve() / file, record["files"][file])
        for benchmark, file in record.get("draws", {}).items()
        if file in record["files"] and swap.stays_inside(file)
    }
    return Results(migrated(tables, record), record, messages=messages, posteriors=posteriors)


def _stored_draws(file: Path, digest: str) -> pl.DataFrame:
    """They are read only when asked for, so by then they may be those of another run."""
    content = file.read_bytes() if file.is_file() else b""
    if sha256(content) != digest:
        raise InputError(f"{file}: missing, or changed since the run. Read the folder again, or run with --save-draws.")
    return pl.read_csv(content, infer_schema=False).cast(pl.Float64)


def _messages_file(folder: Path) -> bytes:
    """Empty if it cannot be read: the results stand without it."""
    try:
        return (folder / MESSAGES).read_bytes()
    except OSError:
        return b""


def intact_messages(folder: Path, record: Mapping[str, Any]) -> dict[str, Message] | None:
    """The messages of the run in a folder; None unless their file is as that run left it."""
    content = _messages_file(folder)
    return from_json(content) if sha256(content) == record["files"].get(MESSAGES) else None


def changed_files_warnings(results: Results) -> list[Message]:
    """The warning that reading gave, if a file of these results had been changed."""
    return [each for each in results.warnings if isinstance(each, Message) and each.says("folder.changed")]
