"""Where the files that ship with the toolkit are, and where it keeps what it compiles."""

import hashlib
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import platformdirs

_PACKAGE = Path(__file__).resolve().parent


def bundled(folder: Literal["stan", "r", "data"]) -> Path:
    """A folder inside the installed wheel, or beside the package in a checkout."""
    in_wheel = _PACKAGE / "bundled" / folder
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parent / folder


def cache_root() -> Path:
    return Path(os.environ.get("COHO_CACHE") or platformdirs.user_cache_dir("coho-toolkit", appauthor=False))


def cache_folder(kind: str, sources: Iterable[Path], *versions: str) -> Path | None:
    """A folder that belongs to exactly these sources and versions; None if the cache cannot be written."""
    digest = hashlib.sha256("\0".join(versions).encode())
    for source in sorted(sources):
        digest.update(source.name.encode() + b"\0" + source.read_bytes())
    folder = cache_root() / kind / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
