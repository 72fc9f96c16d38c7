"""Other processes that draw some of a report's figures, since matplotlib uses one core.

Each is a new Python, as Windows needs, and unlike those of multiprocessing it never runs the user's script again.
They only save time: this process draws whatever they are too late for, or fail at. See `painter.py` for their side.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

Images = dict[str, bytes]  # by file type
Order = tuple[int, str]  # a figure's place in the report, and its name
_Waiting = deque[tuple[Order, Future[Images | None]]]

MOST = 7  # each takes about 130 MB, and a second to start
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1"}

_at_hand: ContextVar[list["Painter"] | None] = ContextVar("painters", default=None)


class Painter:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.painter"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._turn = threading.Lock()

    def _ask(self, request: bytes) -> Any:
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(request)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def help_with(self, report: bytes, waiting: _Waiting) -> None:
        """Hand over the report and then, once the process has answered, one figure after another until none waits."""
        with self._turn, suppress(Exception):  # an empty queue, or any fault of the process
            self._ask(report)
            while True:
                order, outcome = waiting.pop()
                images = None
                try:
                    images = self._ask(pickle.dumps(order))
                finally:
                    outcome.set_result(images)

    def stop(self) -> None:
        self._process.kill()
        with self._turn, suppress(OSError), self._process:  # which closes its pipes, and waits for it
            pass


@contextmanager
def at_hand(jobs: int) -> Iterator[list[Painter]]:
    """A painter for each job but this one. Those of an enclosing call are used, so a command can start them early."""
    if (started := _at_hand.get()) is not None:
        yield started
        return
    painters: list[Painter] = []
    token = _at_hand.set(painters)
    try:
        if Path(sys.executable or "").name.lower().startswith("python"):  # not a program that has Python inside it
            with suppress(OSError):
                painters.extend(Painter() for _ in range(min(jobs - 1, MOST)))
        yield painters
    finally:
        _at_hand.reset(token)
        for painter in painters:
            painter.stop()


class Painting:
    """The figures of one report. The painters begin at once, and leave this process free until it calls `finish`."""

    def __init__(self, painters: Sequence[Painter], report: dict[str, Any], names: Sequence[str]) -> None:
        self._outcomes: list[Future[Images | None]] = [Future() for _ in names]
        # They are taken from the end: the slowest are in the appendices, and should not be left until last.
        self._waiting: _Waiting = deque(zip(enumerate(names), self._outcomes, strict=True))
        request = pickle.dumps(report) if painters else b""
        for painter in painters:
            threading.Thread(target=painter.help_with, args=(request, self._waiting), daemon=True).start()

    def finish(self, draw: Callable[[int], Images]) -> list[Images]:
        """Every figure's images, in order. `draw` makes those of a place in this process."""
        for (place, _), outcome in self._unclaimed():
            outcome.set_result(draw(place))
        return [outcome.result() or draw(place) for place, outcome in enumerate(self._outcomes)]

    def _unclaimed(self) -> Iterator[tuple[Order, Future[Images | None]]]:
        with suppress(IndexError):
            while True:
                yield self._waiting.pop()
