"""Arrays that took long to compute, kept in the user's cache. The cache can save time, and can never stop a run."""

import hashlib
import io
import os
import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coho_toolkit.resources import cache_root

Arrays = Mapping[str, NDArray[Any]]

USUAL_MEGABYTES = 500
_LEAST_ROOM = 32_000  # bytes that a file counts for, so that the number of files is bounded too
_CHECKSUM = hashlib.sha256().digest_size
_ABANDONED = 3600  # seconds after which a half-written file is no other run's


def folder() -> Path:
    return cache_root() / "draws"


def most_bytes() -> float:
    """The bound on the folder's size, which COHO_CACHE_MB sets."""
    try:
        return 1e6 * float(os.environ.get("COHO_CACHE_MB", USUAL_MEGABYTES))
    except ValueError:
        return 1e6 * USUAL_MEGABYTES


def key_of(*parts: object) -> str:
    """A name for exactly these texts, numbers, arrays and mappings of them."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, Mapping):
            digest.update(" ".join(key_of(name, value) for name, value in part.items()).encode())
        else:
            array = np.ascontiguousarray(part)
            if array.dtype.hasobject:
                raise TypeError(f"{part!r} has no bytes of its own")
            digest.update(f"{array.dtype.str}{np.shape(np.asarray(part))}".encode())
            digest.update(array.tobytes())
    return digest.hexdigest()[:32]


def recall(key: str, compute: Callable[[], Arrays]) -> Arrays:
    """The arrays kept under this key. If there are none, or they are damaged, they are computed and kept."""
    if not most_bytes() > 0:
        return compute()
    file = folder() / f"{key}.arrays"
    arrays = _read(file)
    if arrays is None:
        arrays = compute()
        with suppress(OSError):
            _write(file, arrays)
    return arrays


def _checksum(file: Path, content: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + content).digest()


def _read(file: Path) -> Arrays | None:
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM], stored[_CHECKSUM:]
    if checksum != _checksum(file, content):
        return None
    with suppress(OSError):
        os.utime(file)  # those unused for longest are dropped first
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        return dict(archive)


def _write(file: Path, arrays: Arrays) -> None:
    """By way of another name, so that no run ever reads half of it."""
    archive = io.BytesIO()
    np.savez(archive, **arrays)  # type: ignore[arg-type]
    content = archive.getvalue()
    if len(content) > most_bytes():
        return
    file.parent.mkdir(parents=True, exist_ok=True)
    partial = file.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(_checksum(file, content) + content)
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)
        _trim(file.parent)


def _trim(home: Path) -> None:
    kept = []
    for file in home.iterdir():
        with suppress(OSError):  # another run may be trimming too
            status = file.stat()
            if file.suffix == ".arrays":
                kept.append((status.st_mtime_ns, max(status.st_size, _LEAST_ROOM), file))
            elif file.suffix == ".partial" and time.time() - status.st_mtime > _ABANDONED:
                file.unlink()
    room = most_bytes()
    for _, size, file in sorted(kept, reverse=True):
        room -= size
        if room < 0:
            with suppress(OSError):
                file.unlink()
