"""Imports slow libraries while the sampler runs, since afterwards they would keep all but one core waiting."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

_expected: deque[str] = deque()


def expect(*modules: str) -> None:
    """Say that these modules will be needed after the next fit, and before those expected earlier."""
    _expected.extendleft(module for module in reversed(modules) if module not in _expected)


@contextmanager
def meanwhile() -> Iterator[None]:
    """For a call into compiled code, which imports nothing: two threads that import at once can see half a module."""
    if not _expected or threading.current_thread() is not threading.main_thread():
        yield
        return
    done = threading.Event()
    importer = threading.Thread(target=_import_until, args=(done,), daemon=True)
    importer.start()
    try:
        yield
    finally:
        done.set()
        importer.join()


def _import_until(done: threading.Event) -> None:
    while _expected and not done.is_set():
        with suppress(Exception):  # whatever needs the module will meet the fault, and report it
            import_module(_expected.popleft())
