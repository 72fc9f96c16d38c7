"""A logistic LRP that carries the uncertainty of the benchmarks, and has an answer whenever they do."""

from dataclasses import dataclass, field, replace

import numpy as np

from coho_toolkit.arrays import IntArray, unit_free
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.smu import Logistic
from coho_toolkit.lrp.bayes.checks import bayes_checks
from coho_toolkit.lrp.bayes.grid import GridPosterior, integrate
from coho_toolkit.lrp.bayes.margins import Margins, find_margins
from coho_toolkit.lrp.bayes.pooled_benchmarks import PooledBenchmark, pooled_benchmarks
from coho_toolkit.lrp.bayes.pooling import Pooling, draws_at, pooled_places
from coho_toolkit.lrp.bayes.prior import Widths, prior_for, year_weight
from coho_toolkit.lrp.logistic.outcomes import outside_range
from coho_toolkit.messages import say, sentences
from coho_toolkit.verdicts import Diagnostic, Lrp, no_estimates

MOST_DRAWS = 2000


@dataclass(frozen=True)
class BayesResult:
    lrps: list[Lrp]
    posterior: GridPosterior | None = None
    diagnostics: list[Diagnostic] = field(default_factory=list)
    pooled: dict[str, PooledBenchmark] = field(default_factory=dict)  # by unit


def posterior_of(margins: Margins, widths: Widths, weight: float) -> GridPosterior:
    scale = margins.aggregate.mean()
    scaled = replace(margins, aggregate=unit_free(margins.aggregate / scale))
    posterior = integrate(scaled.aggregate, scaled.all_above, prior_for(scaled, widths), weight)
    return replace(posterior, lrp=posterior.lrp * scale)


def _usable_margins(benchmark: Benchmark, settings: Logistic, seed: int) -> tuple[Margins, dict[str, IntArray]]:
    """With the draws that pooling chose. A unit with no point estimate still counts, if some of its draws have one."""
    benchmark.population.require_aggregate()
    drawn = [
        name
        for name, each in benchmark.units.items()
        if each.lower_draws is not None and not np.isnan(each.lower_draws).all()
    ]
    benchmark.require_complete(apart_from=drawn)
    places = pooled_places(benchmark, Pooling(), MOST_DRAWS, seed)
    margins = find_margins(benchmark, draws_at(benchmark, places, MOST_DRAWS), settings)
    if not (margins.margins.size and margins.aggregate.any()):
        raise CannotError(say("bayes.no_year", "No year has spawners, a count and a benchmark for every CU."))
    return margins, places


def logistic_bayes_lrp(benchmark: Benchmark, settings: Logistic, context: Context) -> BayesResult:
    try:
        margins, places = _usable_margins(benchmark, settings, context.seed_for("pooling"))
    except CannotError as error:
        return BayesResult(no_estimates(settings.probabilities, error.reason))
    population = benchmark.population
    weight = year_weight(margins, max(population.generation, population.spawners.step))
    posterior = posterior_of(margins, Widths(), weight)
    checks = [*bayes_checks(margins, benchmark, settings), Diagnostic("effective_years", weight * len(margins.years))]
    bounded = None
    if benchmark.lacking:
        bounded = say(
            "bayes.bounded", "The prior drives it: the data alone give {units} no benchmark.", units=benchmark.lacking
        )
    flags = sentences(bounded, *(check.note for check in checks), distrust(benchmark.diagnostics))
    lrps = []
    for p in settings.probabilities:
        median, lower, upper = posterior.limits(p, context.interval).tolist()
        lrps.append(Lrp(p, median, lower, upper, sentences(flags, outside_range(median, margins.aggregate))))
    return BayesResult(lrps, posterior, checks, pooled_benchmarks(benchmark, places, context.interval))
