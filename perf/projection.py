"""The coho base case: 5 CUs, 30 years, 270 normal variates a trial. Planning and binning count; the fit does not."""

import time
from collections.abc import Iterator
from pathlib import Path

import coho_toolkit as coho
from coho_toolkit.assessment import run_assessment
from coho_toolkit.engines.context import Context
from coho_toolkit.lrp.projection.estimate import project
from perf.measuring import EXAMPLE, Finding, best, command, normal_variates

ONE_MODEL = {"benchmarks": {"ricker": {"method": "stock_recruit"}}, "projection.averages": {}}


def measure(scratch: Path) -> Iterator[Finding]:
    benchmarks = run_assessment(coho.load_smu(EXAMPLE, ONE_MODEL), ["benchmarks"], Context()).benchmarks

    def timed(trials: int, jobs: int, clock: object) -> float:
        smu = coho.load_smu(EXAMPLE, {**ONE_MODEL, "projection.trials": trials})
        return best(lambda: project(smu, benchmarks, Context(jobs=jobs)), clock)

    for trials in (20_000, 500_000):
        seconds = timed(trials, 1, time.process_time)
        ratio = seconds / normal_variates(270 * trials)
        yield Finding(
            f"Projection of {trials:,} trials, CPU over NumPy's variates",
            ratio,
            "<= 3",
            f"{1e6 * seconds / trials:.1f} microseconds a trial",
        )
    one, two = (timed(1_000_000, jobs, time.perf_counter) for jobs in (1, 2))
    yield Finding("Two threads over one, 1,000,000 trials", one / two, ">= 1.7")
    small, large = (
        command("lrp", "projection", EXAMPLE, "--set", f"projection.trials={trials}", "--out", scratch / str(trials))[1]
        for trials in (20_000, 2_000_000)
    )
    yield Finding("Peak MB at 2,000,000 trials", large, "<= 600", f"{large / small:.2f} times that at 20,000")
