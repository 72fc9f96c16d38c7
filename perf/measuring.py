"""Clocks, memory and the baseline that the benchmarks share. Peak memory needs Linux or macOS."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "data"
EXAMPLE = DATA / "interior-fraser-coho"


class Finding(NamedTuple):
    what: str
    value: float
    target: str = ""  # such as "<= 3"
    detail: str = ""

    @property
    def met(self) -> bool:
        if not self.target:
            return True
        sign, limit = self.target.split()
        return self.value <= float(limit) if sign == "<=" else self.value >= float(limit)


def best(work: Callable[[], object], clock: Callable[[], float] = time.process_time, repeats: int = 5) -> float:
    """The least of several timings, after one run to warm up. CPU seconds by default."""
    work()
    return min(_timed(work, clock) for _ in range(repeats))


def _timed(work: Callable[[], object], clock: Callable[[], float] = time.process_time) -> float:
    start = clock()
    work()
    return clock() - start


def normal_variates(count: int) -> float:
    """The CPU seconds that NumPy needs to draw this many, into a buffer that stays in cache."""
    generator, buffer = np.random.default_rng(1), np.empty(100_000)
    return best(lambda: [generator.standard_normal(out=buffer) for _ in range(50)]) * count / (50 * buffer.size)


def over_variates(work: Callable[[], object], count: int, pairs: int = 11) -> tuple[float, float]:
    """The CPU seconds of the work, and their ratio to NumPy's for this many variates.

    A shared machine changes speed from one second to the next. So both run whole and in turn, and medians are taken.
    """
    generator, buffer = np.random.default_rng(1), np.empty(100_000)

    def draw() -> None:
        for _ in range(count // buffer.size):
            generator.standard_normal(out=buffer)

    work()
    timings = [(_timed(work), _timed(draw)) for _ in range(pairs)]
    return statistics.median(own for own, _ in timings), statistics.median(own / numpy for own, numpy in timings)


def child(*arguments: object) -> tuple[float, float]:
    """The wall seconds and the peak megabytes of a Python process of its own."""
    # A small go-between starts it, as a child would otherwise inherit this process's peak.
    code = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run([sys.executable, *sys.argv[1:]], check=True, capture_output=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], check=True, capture_output=True, text=True
    )
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def command(*arguments: object) -> tuple[float, float]:
    return child("-m", "coho_toolkit", *arguments)
