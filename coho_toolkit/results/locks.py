"""Locks that tell a live run from a dead one. The system frees them when their process ends, however it ends."""

import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from coho_toolkit.errors import InputError

_FOLDER_LOCK = ".coho-lock"
_STAGING = re.compile(r"(\.coho-writing-[0-9a-f]{8})(\.lock)?")
_LONGEST_WAIT = 60.0  # seconds


@contextmanager
def _holding(file: Path, wait: float) -> Iterator[None]:
    """Hold a lock whose file is there only while it is held."""
    with filelock.FileLock(file, timeout=wait):
        try:
            yield
        finally:
            # Removed before the release, so that a waiting process starts on a new file. Windows refuses this,
            # and there filelock removes the file itself.
            with suppress(OSError):
                file.unlink()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runs out of an existing folder. Raises OSError if the folder cannot be written."""
    try:
        with _holding(folder / _FOLDER_LOCK, _LONGEST_WAIT):
            yield
    except filelock.Timeout as error:
        raise InputError(f"{folder}: another run of coho is using it. Try again when that has ended.") from error


@contextmanager
def staging_in(parent: Path) -> Iterator[Path]:
    """A new hidden folder, which is marked as in use and is removed afterwards."""
    staging = parent / f".coho-writing-{uuid.uuid4().hex[:8]}"
    with _holding(parent / f"{staging.name}.lock", _LONGEST_WAIT):
        try:
            staging.mkdir()
            yield staging
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def clear_stale_staging(parent: Path) -> None:
    """Remove what killed runs had staged in a folder. A live run holds its lock, and is left alone."""
    names = {match[1] for path in parent.glob(".coho-writing-*") if (match := _STAGING.fullmatch(path.name))}
    for name in names:
        with suppress(filelock.Timeout, OSError), _holding(parent / f"{name}.lock", 0):
            shutil.rmtree(parent / name, ignore_errors=True)
