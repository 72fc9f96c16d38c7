"""The state-space model against JAGS, and its cost by CUs and years."""

import shutil
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from arviz_stats.base import array_stats

import coho_toolkit as coho
from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.recruitment import ricker
from coho_toolkit.recruitment.state_space.returns import returns_of
from perf.measuring import ROOT, Finding, command
from perf.returns import jags
from perf.returns.stocks import Stock, Survey, observe, simulate, write

YUKON = ROOT.parent / "shared" / "reference" / "yukon-chinook"
BENCHMARKS = {"fit": {"method": "state_space", "bias_correction": False}}
ONE_TRY = {"chains": 2, "draws": 500, "adapt_delta": 0.99}  # so that luck with further tries plays no part
FOUR_AGES = Stock(ages=(4, 5, 6, 7), maturity=(0.1, 0.35, 0.5, 0.05))


def simulated(folder: Path, cus: int, years: int) -> Path:
    generator = np.random.default_rng(1)
    histories = (simulate(FOUR_AGES, 2024 - np.arange(years)[::-1], generator) for _ in range(cus))
    surveys = [observe(history, Survey(), generator, f"CU {cu}") for cu, history in enumerate(histories)]
    tables = {name: pl.concat(getattr(each, name) for each in surveys) for name in ("spawners", "ages")}
    return write(folder / f"{cus}x{years}", tables, benchmarks=BENCHMARKS)


def fitted(smu: coho.Smu, seed: int = 1) -> tuple[float, dict]:
    """The CPU seconds of the whole fit, with its warm-up, its checks and any further try; and each CU's curves."""
    start, context = time.process_time(), Context(seed=seed, engine="embedded", jobs=1, cache=False)
    benchmark = compute_benchmark(smu, "fit", smu.settings.benchmarks["fit"], context)
    return time.process_time() - start, benchmark.population.recruitment


def sgen_of(log_alpha: FloatArray, beta: FloatArray) -> tuple[float, float]:
    """Its bulk effective draws and its median, from (chain, draw). It counts as zero where it does not exist."""
    sgen = np.nan_to_num(ricker.sgen(log_alpha, beta))
    return float(array_stats.ess(sgen, method="bulk")), float(np.median(sgen))


def against_jags(scratch: Path) -> Iterator[Finding]:
    if not shutil.which("jags") or not YUKON.exists():
        print("The comparison with JAGS was skipped. It needs the jags command, and the Yukon Chinook data.")
        return
    tables = {name: pl.read_csv(YUKON / f"{name}.csv").filter(cu="Stewart") for name in ("spawners", "ages")}
    smu = coho.load_smu(write(scratch / "stewart", tables, benchmarks=BENCHMARKS))
    fits = [fitted(smu, seed) for seed in range(4)][1:]  # the first also loads the program
    curves = [recruitment["Stewart"].draws for _, recruitment in fits]
    effective, medians = np.transpose(
        [sgen_of(each.log_alpha.reshape(4, -1), each.beta.reshape(4, -1)) for each in curves]
    )
    ours = effective.sum() / sum(seconds for seconds, _ in fits)
    seconds, *draws = jags.fit(scratch, returns_of(smu.spawners, smu.spawners.units[0], smu.ages["Stewart"]))
    their_effective, their_median = sgen_of(*draws)
    theirs = their_effective / seconds
    what = "State-space fit of Stewart, effective draws of Sgen a CPU-second over JAGS's"
    yield Finding(what, ours / theirs, ">= 10", f"{ours:.0f} and {theirs:.0f}")
    difference = abs(medians.mean() / their_median - 1)
    detail = f"{medians.mean():.0f} and {their_median:.0f}"
    yield Finding("Its median Sgen, relative difference from JAGS's", difference, "<= 0.05", detail)


def by_size(scratch: Path) -> Iterator[Finding]:
    def cost(cus: int, years: int) -> float:
        return fitted(coho.load_smu(simulated(scratch, cus, years), {"benchmarks.fit.sampling": ONE_TRY}))[0]

    cost(1, 20)  # loads the program
    three, nine, longer = cost(3, 40), cost(9, 40), cost(3, 120)
    yield Finding("State-space fits of three times the CUs, CPU ratio", nine / three, "<= 4", f"{nine:.0f} s for nine")
    yield Finding("State-space fits of three times the years, CPU ratio", longer / three, "<= 4", f"{longer:.0f} s")


def nine_cus(scratch: Path) -> Iterator[Finding]:
    options = ("--no-cache", "--engine", "embedded", "--jobs", 2, "--out", scratch / "out")
    seconds, peak = command("assess", simulated(scratch, 9, 40), *options)
    yield Finding("`coho assess`, nine state-space CUs of 40 years, seconds", seconds, "<= 30", f"{peak:.0f} MB")


def measure(scratch: Path) -> Iterator[Finding]:
    for part in (nine_cus, by_size, against_jags):
        yield from part(scratch)
