"""Changes a folder's files all together, and undoes a change that was cut short. The caller holds the folder's lock."""

import json
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from coho_toolkit.results.record import sha256

RECORD = "run.json"
SWAP = ".coho-swap"  # holds the new files, and the old ones that they replace, for the moment of the change
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)  # seconds


def patiently(action: Callable[[], object]) -> None:
    """Act, with a few more tries if refused: on Windows, virus scanners and indexers hold new files for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    patiently(lambda: source.replace(target))


def try_replacing(file: Path) -> None:
    """Raise the error that replacing a file would meet if a program has it open. The file is not changed."""
    if os.access(file, os.W_OK):
        patiently(lambda: file.open("r+b").close())
    patiently(lambda: file.rename(file))


def digest_of(path: Path) -> str:
    return sha256(path) if path.is_file() else "not a file"


def swap_in(staging: Path, folder: Path) -> None:
    """Install the files of `staging`/new. run.json leaves first and arrives last, so a folder that has one is whole."""
    names = [RECORD, *(name for name in _files_in(staging / "new") if name != RECORD)]
    (staging / "names.json").write_text(json.dumps(names), encoding="utf-8")
    swap = folder / SWAP
    try:
        patiently(lambda: staging.rename(swap))
        for name in names:
            if (folder / name).exists():
                move(folder / name, swap / "old" / name)
        for name in reversed(names):
            move(swap / "new" / name, folder / name)
    finally:
        recover(folder)


def recover(folder: Path) -> None:
    """Undo a swap that did not reach its last step, and clear away the remains. It may itself be cut short."""
    swap = folder / SWAP
    if not swap.is_dir():
        return
    if (swap / "new" / RECORD).exists():
        _withdraw_new_files(swap, folder)
        for name in sorted(_files_in(swap / "old"), key=lambda name: name == RECORD):
            _restore(swap / "old" / name, folder / name)
        patiently((swap / "new" / RECORD).unlink)  # from here on, there is nothing to undo
    with suppress(OSError):
        patiently(lambda: shutil.rmtree(swap))


def _withdraw_new_files(swap: Path, folder: Path) -> None:
    """Take back the files that were installed, except any that the user has changed or deleted since."""
    try:
        names = json.loads((swap / "names.json").read_bytes())
        digests = json.loads((swap / "new" / RECORD).read_bytes())["files"]
    except (FileNotFoundError, ValueError, KeyError):
        return  # a power cut can empty these files, and then no file is known to be coho's
    for name in filter(stays_inside, names):
        staged = swap / "new" / name
        if staged.exists():
            continue
        if digest_of(folder / name) == digests.get(name):
            move(folder / name, staged)
        else:
            staged.parent.mkdir(parents=True, exist_ok=True)
            staged.touch()  # so that a second recovery does not take the restored file for the installed one


def _restore(old: Path, place: Path) -> None:
    """Put an old file back; beside its place, if the user has put another file there."""
    if digest_of(place) == digest_of(old):
        return
    while os.path.lexists(place):
        place = place.with_stem(f"{place.stem}-recovered")
    move(old, place)


def _files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def stays_inside(name: str) -> bool:
    """A folder may come from someone else, so names that lead out of it are not followed."""
    return not Path(name).anchor and ".." not in Path(name).parts
