"""Where the files that ship with the toolkit are, and where it keeps what it compiles."""

import atexit
import hashlib
import os
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Literal

import platformdirs

_PACKAGE = Path(__file__).resolve().parent


def bundled(folder: Literal["stan", "r", "data"]) -> Path:
    """A folder inside the installed wheel, or beside the package in a checkout."""
    in_wheel = _PACKAGE / "bundled" / folder
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parent / folder


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cache_root() -> Path:
    return Path(os.environ.get("COHO_CACHE") or platformdirs.user_cache_dir("coho-toolkit", appauthor=False))


def cache_folder(kind: str, sources: Iterable[Path], *versions: str) -> Path | None:
    """A folder that belongs to exactly these sources and versions; None if the cache cannot be written."""
    folder = cache_root() / kind / _key(sources, versions)
    try:
        with _scratch_in(folder) as scratch:
            (scratch / "probe").touch()
    except OSError:
        return None
    return folder


def cache_is_writable() -> bool:
    return cache_folder("probe", []) is not None


def build_folder(kind: str, sources: list[Path], *versions: str) -> Path:
    """The cache's folder for these sources and versions or, failing that, one that lasts as long as this process."""
    return cache_folder(kind, sources, *versions) or _spare_root() / kind / _key(sources, versions)


def rebuild(target: Path, build: Callable[[Path], Path]) -> None:
    """Build a file in a scratch folder and then move it, so that a killed or concurrent build never leaves half of one."""
    with _scratch_in(target.parent) as scratch:
        built = build(scratch)
        try:
            built.replace(target)
        except PermissionError:
            if is_intact(target):  # Windows cannot replace a program that another run has just built and started
                return
            raise
    seal(target)


def cached_text(kind: str, versions: Sequence[str], make: Callable[[], str]) -> str:
    """The text that belongs to exactly these versions. It is made again if the cache lacks it, or holds it damaged."""
    file = cache_root() / kind / f"{_key([], versions)}.txt"
    with suppress(OSError):
        if is_intact(file):
            return file.read_bytes().decode()
    text = make()

    def write(scratch: Path) -> Path:
        (scratch / file.name).write_bytes(text.encode())
        return scratch / file.name

    with suppress(OSError):
        rebuild(file, write)
    return text


def seal(file: Path) -> None:
    """Record a cached file's checksum beside it. A file without one is built again next time."""
    with suppress(OSError):
        _seal_of(file).write_bytes(_checksum(file))


def is_intact(file: Path) -> bool:
    """Whether a cached file is as it was when sealed. Damaged machine code may crash, or give wrong numbers."""
    try:
        return _seal_of(file).read_bytes() == _checksum(file)
    except OSError:
        return False


def _seal_of(file: Path) -> Path:
    return file.with_name(f"{file.name}.sha256")


def _checksum(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).hexdigest().encode()


def _key(sources: Iterable[Path], versions: Iterable[str]) -> str:
    digest = hashlib.sha256("\0".join(versions).encode())
    for source in sorted(sources):
        digest.update(source.name.encode() + b"\0" + source.read_bytes())
    return digest.hexdigest()[:16]


@contextmanager
def _scratch_in(folder: Path) -> Iterator[Path]:
    """A new folder that is removed afterwards. On Windows, tempfile would retry a refusal two billion times."""
    scratch = folder / f"tmp{uuid.uuid4().hex[:12]}"
    scratch.mkdir(parents=True)
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


@cache
def _spare_root() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="coho-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def analysis_modules(name: str) -> list[ModuleType]:
    """The module of this name in each folder of `analyses`, so that a new analysis needs no list elsewhere."""
    files = sorted((_PACKAGE / "analyses").glob(f"*/{name}.py"))
    return [import_module(f"{__package__}.analyses.{file.parent.name}.{name}") for file in files]
