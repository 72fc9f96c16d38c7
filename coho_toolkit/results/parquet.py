"""Streams frames to a Parquet file, in a way that Ctrl-C and a full disk can stop."""

import io
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import IO, Any, cast

import polars as pl

_LOOK_FOR_CTRL_C = 0.1  # seconds; on Windows a longer wait cannot be interrupted


class _WatchedFile(io.RawIOBase):
    """Passes writes on to a file, and keeps the system's error, of which polars would give only a retelling."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.error: OSError | None = None

    def write(self, content: Any) -> int:
        try:
            return self.file.write(content)
        except OSError as error:
            self.error = error
            raise


def write_parquet(pieces: Iterator[pl.DataFrame], schema: pl.Schema, path: Path) -> None:
    """Write the pieces as they come. Python sees Ctrl-C only in its main thread, so polars works in another."""
    from polars.io.plugins import register_io_source

    stopped = threading.Event()

    def until_stopped(*unused: Any) -> Iterator[pl.DataFrame]:
        while not stopped.is_set() and (piece := next(pieces, None)) is not None:
            yield piece

    with path.open("wb") as file, ThreadPoolExecutor(1) as thread:
        watched = _WatchedFile(file)
        try:
            source = register_io_source(until_stopped, schema=schema)
            writing = thread.submit(source.sink_parquet, cast(IO[bytes], watched))
            while not writing.done() and watched.error is None:
                wait([writing], _LOOK_FOR_CTRL_C)
        finally:
            stopped.set()
    if watched.error:
        raise watched.error
    writing.result()
