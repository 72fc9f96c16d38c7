"""Standard output and error that cannot stop a run: the answer is printed before the results are saved."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from coho_toolkit.cli.exits import UNEXPECTED


class _Outlet(io.FileIO):
    """A pipe or file that drops whatever follows a failed write, and remembers the failure."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        if self.failure is None:
            try:
                return super().write(data)
            except OSError as error:  # a closed pipe is EPIPE, but EINVAL on Windows
                self.failure = error
        return len(data)


def _guarded(stream: TextIO, outlets: list[_Outlet]) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors="replace")  # a name that the console cannot show must not stop a run
    if stream.isatty() or stream not in (sys.__stdout__, sys.__stderr__):
        return stream
    outlet = _Outlet(stream.fileno(), "w", closefd=False)
    outlets.append(outlet)
    return io.TextIOWrapper(io.BufferedWriter(outlet), stream.encoding, stream.errors, line_buffering=True)


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Let a command finish though its output is lost. It then exits as a failure, if it would not have anyway."""
    outlets: list[_Outlet] = []
    sys.stdout = _guarded(sys.stdout, outlets)
    sys.stderr = _guarded(sys.stderr, outlets)
    try:
        yield
    except SystemExit as stop:  # typer ends every command so
        failures = [outlet.failure for outlet in outlets if outlet.failure]
        if stop.code or not failures:
            raise
        if not isinstance(failures[0], BrokenPipeError):  # whoever closed the pipe wanted no more
            print(f"Error: coho finished, but some of what it printed was lost: {failures[0]}", file=sys.stderr)
        sys.exit(UNEXPECTED)
