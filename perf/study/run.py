"""python -m perf.study [SERIES]: reports on both logistic LRPs. With --tune, compares priors on other scenarios."""

import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.bayes_grid import Prior, integrate
from coho_toolkit.lrp.logistic import logistic_lrp
from coho_toolkit.lrp.logistic_bayes import MOST_DRAWS, find_margins, logistic_bayes_lrp
from perf.study.scores import interval_score, summary, with_error
from perf.study.world import SETTINGS, Scenario

BASE = Scenario()
CHANGES = {"rate": (0.4, 0.2, 0.5), "years": (15, 40), "cus": (3, 8), "correlation": (0.2, 0.8)}
REPORTED = [BASE, *(replace(BASE, **{key: value}) for key, values in CHANGES.items() for value in values)]
TUNED_ON = [
    Scenario(18, 4, 0.35, 0.35),
    Scenario(30, 6, 0.65, 0.25),
    Scenario(20, 6, 0.3, 0.45),
    Scenario(35, 4, 0.7, 0.42),
    Scenario(20, 6, 0.6, 0.22),
    Scenario(25, 5, 0.45, 0.205),
    Scenario(21, 5, 0.6, 0.28),
    Scenario(25, 5, 0.85, 0.31),
    Scenario(21, 6, 0.78, 0.28),
]
REPORT_SEED, TUNING_SEED = 4000, 2000


# Where the prior on the LRP is centred, and the rest of the prior.
CANDIDATES = [
    ("critical aggregate", Prior()),
    *(("critical aggregate", Prior(follow=follow)) for follow in (0, 1)),
    *(("critical aggregate", Prior(sd_above=sd, sd_below=sd)) for sd in (0.2, 0.5)),
    ("critical aggregate", Prior(quantile=0.5)),
    ("critical aggregate", Prior(steepness_median=8)),
    ("twice the sum of the benchmarks", Prior(sd_above=0.4, sd_below=0.4)),
    ("mean aggregate", Prior(sd_above=1.0, sd_below=1.0)),
]
_TUNING_DRAWS = 200


def fitted(scenario: Scenario, count: int, seed: int) -> Iterator[tuple[Smu, Benchmark, Context]]:
    for index, smu in enumerate(scenario.smus(count, seed)):
        context = Context(seed=seed * count + index, engine="embedded", jobs=1)
        yield smu, compute_benchmark(smu, "ricker", SETTINGS.benchmarks["ricker"], context), context


def both_methods(scenario: Scenario, count: int, seed: int) -> FloatArray:
    """(method, series, estimate and limits), over the truth."""
    found = [
        [
            logistic_lrp(smu, benchmark, SETTINGS.logistic, context).lrps[0][1:4],
            logistic_bayes_lrp(smu, benchmark, SETTINGS.logistic).lrps[0][1:4],
        ]
        for smu, benchmark, context in fitted(scenario, count, seed)
    ]
    return np.array(found).swapaxes(0, 1) / scenario.truth()


def all_candidates(scenario: Scenario, count: int, seed: int) -> FloatArray:
    found = []
    for smu, benchmark, _ in fitted(scenario, count, seed):
        margins, sums = find_margins(smu, benchmark, SETTINGS.logistic), sum(benchmark.joint_draws(MOST_DRAWS).values())
        others = {
            "twice the sum of the benchmarks": 2 * sums[np.isfinite(sums)],
            "mean aggregate": margins.aggregate.mean(),
        }
        some = slice(None, None, len(margins.margins) // _TUNING_DRAWS)
        for centre, prior in CANDIDATES:
            centres = np.zeros(len(margins.margins)) + (
                np.log(others[centre]) if centre in others else margins.centres(prior)
            )
            found.append(integrate(margins.aggregate, margins.all_above[some], centres[some], prior).limits(0.5))
    return np.reshape(found, (count, -1, 3)).swapaxes(0, 1) / scenario.truth()


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main() -> None:
    tuning = "--tune" in sys.argv
    count = int(next((word for word in sys.argv[1:] if word.isdigit()), 150 if tuning else 400))
    scenarios, work, seed = (TUNED_ON, all_candidates, TUNING_SEED) if tuning else (REPORTED, both_methods, REPORT_SEED)
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        results = list(pool.map(work, scenarios, [count] * len(scenarios), range(seed, seed + len(scenarios))))
    measures = ["With an estimate", "Coverage", "Median error", "Median width", "Interval score"]
    if tuning:
        row("Centre", "Prior", *measures, "Lowest coverage")
        for (centre, prior), found in zip(CANDIDATES, np.stack(results, axis=1), strict=True):
            lowest = ((found[..., 1] <= 1) & (found[..., 2] >= 1)).mean(axis=1).min()
            row(centre, tuple(prior), *summary(found.reshape(-1, 3)), f"{lowest:.0%}")
        return
    row("Scenario", "Method", *measures, "Score where both have one")
    for scenario, (published, bayes) in zip(scenarios, results, strict=True):
        both = np.isfinite(published[:, 0] + bayes[:, 0])
        for name, found in (("logistic", published), ("logistic_bayes", bayes)):
            row(
                scenario if name == "logistic" else "",
                f"`{name}`",
                *summary(found),
                with_error(interval_score(found[both]), np.mean, ".2f"),
            )
