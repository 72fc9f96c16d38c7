"""Runs independent tasks on threads, or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

from coho_toolkit.errors import InputError, MissingComponentError

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60


class Executor(Protocol):
    workers: int

    def map(self, work: Callable[[Shared, Task], Result], tasks: Iterable[tuple[Shared, Task]]) -> Iterator[Result]:
        """Results in the order of the tasks. The first of each pair is large, and many tasks share it."""

    def close(self) -> None: ...


def _in_order(submitted: Iterator[Any], ahead: int) -> Iterator[Any]:
    """Futures' results. Only `ahead` are pending at once, so memory does not grow with the number of tasks."""
    pending: deque[Any] = deque()
    try:
        for future in submitted:
            pending.append(future)
            if len(pending) > ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


class Threads:
    """The kernels release the interpreter lock, so threads run side by side."""

    def __init__(self, workers: int) -> None:
        self.workers = workers

    def map(self, work: Callable[[Shared, Task], Result], tasks: Iterable[tuple[Shared, Task]]) -> Iterator[Result]:
        with ThreadPoolExecutor(self.workers) as pool:
            yield from _in_order((pool.submit(work, *task) for task in tasks), 2 * self.workers)

    def close(self) -> None:
        """Threads end with each call of `map`."""


def _itself(value: Shared) -> Shared:
    return value


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise MissingComponentError(
                '--scheduler needs Dask. In the toolkit\'s folder, run: pip install ".[dask]"'
            ) from error
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {address}: no Dask scheduler answered. Start one, or correct the address (tcp://HOST:PORT)."
            ) from error
        try:
            self._client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError as error:
            self.close()
            raise MissingComponentError(f"The scheduler has no workers. Start some: dask worker {address}") from error
        self.workers = int(sum(self._client.nthreads().values()))

    def map(self, work: Callable[[Shared, Task], Result], tasks: Iterable[tuple[Shared, Task]]) -> Iterator[Result]:
        import warnings

        def submitted() -> Iterator[Any]:
            latest, sent = None, None
            for shared, task in tasks:
                # As a task, not scattered: the scheduler can then make it again when a worker dies.
                if sent is None or shared is not latest:
                    with warnings.catch_warnings():
                        warnings.filterwarnings("ignore", "Sending large graph")
                        latest, sent = shared, self._client.submit(_itself, shared, pure=False)
                yield self._client.submit(work, sent, task, pure=False)

        yield from _in_order(submitted(), 4 * self.workers)

    def close(self) -> None:
        self._client.close()
