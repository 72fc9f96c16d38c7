"""coho assess side by side with an earlier commit, on that commit's example. It needs git, and a clone with its history."""

import io
import os
import statistics
import subprocess
import sys
import tarfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from perf.measuring import ROOT, Finding

COMMIT = "05696be"
PAIRS = 9

# The seconds inside the sampler, for both posteriors of the example.
_FITS_ALONE = """
import sys, time, stanli, coho_toolkit as coho
spent, sample = [], stanli.Model.sample
def timed(*arguments, **options):
    start = time.perf_counter()
    fit = sample(*arguments, **options)
    spent.append(time.perf_counter() - start)
    return fit
stanli.Model.sample = timed
coho.estimate_benchmarks(sys.argv[1], engine="embedded", seed=int(sys.argv[2]))
print(sum(spent))
"""


class Timing(NamedTuple):
    to_answer: float  # seconds until the first line is printed
    whole: float
    cpu: float  # of all its processes; 0 on Windows


def _environment(checkout: Path, scratch: Path) -> dict[str, str]:
    """As a user has it: the draws are kept, though no seed is used twice, and Python keeps its compiled modules."""
    inherited = {
        key: value for key, value in os.environ.items() if key not in ("COHO_CACHE_MB", "PYTHONDONTWRITEBYTECODE")
    }
    return {**inherited, "PYTHONPATH": str(checkout), "COHO_CACHE": str(scratch / "cache"), "PYTHONUNBUFFERED": "1"}


def timed(checkout: Path, scratch: Path, *arguments: object) -> Timing:
    """One run of the command of this checkout."""
    command = [sys.executable, "-m", "coho_toolkit", *map(str, arguments), "--engine", "embedded"]
    before, start = os.times(), time.perf_counter()
    with subprocess.Popen(
        command, cwd=checkout, env=_environment(checkout, scratch), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        assert process.stdout
        process.stdout.readline()
        to_answer = time.perf_counter() - start
        process.stdout.read()
    whole, after = time.perf_counter() - start, os.times()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Timing(to_answer, whole, cpu)


def _fits_alone(checkout: Path, example: Path, scratch: Path, seed: int) -> float:
    command = [sys.executable, "-c", _FITS_ALONE, str(example), str(seed)]
    return float(subprocess.check_output(command, cwd=checkout, env=_environment(checkout, scratch)))


def medians(timings: list[Timing]) -> Timing:
    return Timing(*map(statistics.median, zip(*timings, strict=True)))


def measure(scratch: Path) -> Iterator[Finding]:
    earlier = scratch / COMMIT
    with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT))) as archive:
        archive.extractall(earlier)
    example = earlier / "data" / "interior-fraser-coho"

    def assess(checkout: Path, seed: int) -> Timing:
        out = scratch / f"results-{checkout == ROOT}-{seed}"
        return timed(checkout, scratch, "assess", example, "--seed", seed, "--out", out)

    assess(earlier, 0), assess(ROOT, 0)  # which compiles the kernels
    seeds = range(1, PAIRS + 1)
    pairs = [(assess(earlier, seed), assess(ROOT, seed)) for seed in seeds]
    then, now = (medians(list(each)) for each in zip(*pairs, strict=True))
    fits_then, fits = (
        statistics.median(_fits_alone(checkout, example, scratch, PAIRS + seed) for seed in seeds[:5])
        for checkout in (earlier, ROOT)
    )
    yield Finding(
        f"`coho assess` with its report, time over that of {COMMIT}",
        now.whole / then.whole,
        "<= 0.6",
        f"{now.whole:.1f} s and {then.whole:.1f} s; CPU {now.cpu:.1f} s and {then.cpu:.1f} s",
    )
    yield Finding("The same, until the answer is printed", now.to_answer / then.to_answer, "", f"{now.to_answer:.1f} s")
    yield Finding("`coho assess` with its report, time over sampling alone", now.whole / fits, "", f"{fits:.1f} s")
    yield Finding(f"The same, over the sampling of {COMMIT}", now.whole / fits_then, "", f"{fits_then:.1f} s")
