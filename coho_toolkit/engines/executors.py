"""What runs independent tasks, and the one that uses threads."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")


class Executor(Protocol):
    workers: int

    def map(self, work: Callable[[Shared, Task], Result], tasks: Iterable[tuple[Shared, Task]]) -> Iterator[Result]:
        """Results in the order of the tasks. The first of each pair is large, and many tasks share it."""

    def close(self) -> None: ...


def in_order(submitted: Iterator[Any], ahead: int, result_of: Callable[[Any], Any]) -> Iterator[Any]:
    """Futures' results. Only `ahead` are pending at once, so memory does not grow with the number of tasks."""
    pending: deque[Any] = deque()
    try:
        for future in submitted:
            pending.append(future)
            if len(pending) > ahead:
                yield result_of(pending.popleft())
        while pending:
            yield result_of(pending.popleft())
    finally:
        for future in pending:
            future.cancel()


class Threads:
    """The kernels release the interpreter lock, so threads run side by side."""

    def __init__(self, workers: int) -> None:
        self.workers = workers

    def map(self, work: Callable[[Shared, Task], Result], tasks: Iterable[tuple[Shared, Task]]) -> Iterator[Result]:
        with ThreadPoolExecutor(self.workers) as pool:
            yield from in_order((pool.submit(work, *task) for task in tasks), 2 * self.workers, Future.result)

    def close(self) -> None:
        """Threads end with each call of `map`."""
