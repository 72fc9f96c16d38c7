"""Runs tasks on a Dask cluster, only with workers that give our numbers, and only while it has some."""

import pickle
import pkgutil
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from coho_toolkit.engines.executors import Result, Shared, Task, in_order
from coho_toolkit.engines.installation import TOOLKIT, differences, installation
from coho_toolkit.errors import InputError, MissingComponentError

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60  # for the first worker to join
_RESTART_SECONDS = 30  # for one to come back when none is left
_ANSWER_SECONDS = 60  # for a busy scheduler or worker to reply
_POLL_SECONDS = 1.0


def _if_alike(ours: Mapping[str, str], shared: bytes, call: bytes) -> Any:
    """Do a task on a worker, unless its versions differ. Each task checks, because a worker can join at any time."""
    if found := differences(ours, installation()):
        raise _unlike("A Dask worker", found)
    work, task = pickle.loads(call)
    return work(pickle.loads(shared), task)


def _unlike(worker: str, found: str) -> MissingComponentError:
    return MissingComponentError(
        f"{worker} has {found}, so it could give other numbers. "
        "Install the same versions on every worker and restart them, or leave out --scheduler."
    )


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
        self._address, self._ours = address, installation()
        self._checked: set[str] = set()
        try:
            self.workers = self._await_workers(_WORKER_SECONDS, "has no workers")
        except BaseException:
            self.close()
            raise

    def map(self, work: Callable[[Shared, Task], Result], tasks: Iterable[tuple[Shared, Task]]) -> Iterator[Result]:
        from distributed import KilledWorker

        try:
            yield from in_order(self._submitted(work, tasks), 4 * self.workers, self._result_of)
        except KilledWorker as error:
            self._check_workers()
            raise MissingComponentError(
                f"The workers of {self._address} died one after another on the same task. "
                "See their logs, give them more memory, or leave out --scheduler."
            ) from error
        except CancelledError as error:
            raise self._lost() from error
        except Exception:
            self._check_workers()  # a dead scheduler, or a worker with other code, fails in many ways
            raise

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_CONNECT_SECONDS)

    def _submitted(self, work: Callable[[Shared, Task], Result], tasks: Iterable[tuple[Shared, Task]]) -> Iterator[Any]:
        """Tasks travel as bytes, with a local function: a worker dies if it is sent a name that it cannot import."""
        from distributed.protocol.pickle import dumps

        def coho_task(*arguments: Any) -> Any:
            return pkgutil.resolve_name(f"{__name__}:_if_alike")(*arguments)

        latest, sent = None, None
        for shared, task in tasks:
            # As a task, not scattered: the scheduler can then make it again when a worker dies.
            if sent is None or shared is not latest:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    latest, sent = shared, self._client.submit(bytes, dumps(shared), pure=False)
            yield self._client.submit(coho_task, self._ours, sent, dumps((work, task)), pure=False)

    def _result_of(self, future: Any) -> Any:
        """A task's result. Dask alone would wait for it forever on a cluster that has died."""
        seconds = _POLL_SECONDS
        while True:
            try:
                return future.result(timeout=seconds)
            except TimeoutError:
                if future.status == "error":
                    return future.result()  # raises the task's own error
            self._await_workers(_RESTART_SECONDS, "has no worker left")
            seconds = 2 * seconds if future.done() else _POLL_SECONDS  # a large result takes time to arrive

    def _await_workers(self, seconds: float, lack: str) -> int:
        """How many threads the workers have, as soon as they have any."""
        deadline = time.monotonic() + seconds
        while not (threads := self._check_workers()):
            if time.monotonic() > deadline:
                raise MissingComponentError(f"The scheduler {lack}. Start some: dask worker {self._address}")
            time.sleep(_POLL_SECONDS / 10)
        return threads

    def _check_workers(self) -> int:
        """Compare the versions of any new workers with ours, and count the threads of all."""
        if self._client.status != "running":
            raise self._lost()
        try:
            threads = self._client.nthreads(callback_timeout=_ANSWER_SECONDS)
        except (OSError, CancelledError) as error:
            raise self._lost() from error
        for worker, theirs in self._ask(threads.keys() - self._checked, installation).items():
            if (
                found := self._unrecognised(worker)
                if isinstance(theirs, Exception)
                else differences(self._ours, theirs)
            ):
                raise _unlike(f"The Dask worker {worker}", found)
            self._checked.add(worker)
        return int(sum(threads.values()))

    def _unrecognised(self, worker: str) -> str:
        """What is on a worker that could not list its versions."""
        version = self._ask([worker], pkgutil.resolve_name, "coho_toolkit:__version__").get(worker)
        if isinstance(version, str):
            return f"another build of {TOOLKIT}, numbered {version} (here {self._ours[TOOLKIT]})"
        return f"no working {TOOLKIT} (here {self._ours[TOOLKIT]})"

    def _ask(self, workers: Iterable[str], function: Callable[..., Any], *arguments: str) -> dict[str, Any]:
        """Each worker's answer, or the error that it raised. Those that cannot be reached are left out."""
        answers = {}
        if addresses := sorted(workers):
            with suppress(OSError, CancelledError):
                answers = self._client.run(
                    function, *arguments, workers=addresses, on_error="return", callback_timeout=_ANSWER_SECONDS
                )
        return {worker: answer for worker, answer in answers.items() if not isinstance(answer, OSError)}

    def _lost(self) -> MissingComponentError:
        return MissingComponentError(
            f"The Dask scheduler at {self._address} stopped answering, or dropped the work. "
            "Start it again, or leave out --scheduler."
        )
