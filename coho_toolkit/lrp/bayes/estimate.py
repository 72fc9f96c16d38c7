"""A logistic LRP that carries the uncertainty of the benchmarks, and has an answer whenever they do."""

from dataclasses import dataclass, field, replace

import numpy as np

from coho_toolkit.arrays import unit_free
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.inputs.settings.smu import Logistic
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.bayes.checks import bayes_checks
from coho_toolkit.lrp.bayes.grid import GridPosterior, integrate
from coho_toolkit.lrp.bayes.margins import Margins, find_margins
from coho_toolkit.lrp.bayes.pooling import Pooling, pooled_draws
from coho_toolkit.lrp.bayes.prior import Widths, prior_for, year_weight
from coho_toolkit.lrp.logistic.estimate import outside_range
from coho_toolkit.lrp.logistic.outcomes import why_no_aggregate
from coho_toolkit.text import listed, sentences
from coho_toolkit.verdicts import Diagnostic, Lrp

MOST_DRAWS = 2000


@dataclass(frozen=True)
class BayesResult:
    lrps: list[Lrp]
    posterior: GridPosterior | None = None
    diagnostics: list[Diagnostic] = field(default_factory=list)


def posterior_of(margins: Margins, widths: Widths, weight: float) -> GridPosterior:
    scale = margins.aggregate.mean()
    scaled = replace(margins, aggregate=unit_free(margins.aggregate / scale))
    posterior = integrate(scaled.aggregate, scaled.all_above, prior_for(scaled, widths), weight)
    return replace(posterior, lrp=posterior.lrp * scale)


def logistic_bayes_lrp(smu: Smu, benchmark: Benchmark, settings: Logistic, context: Context) -> BayesResult:
    without_draws = Benchmark(
        {
            name: each
            for name, each in benchmark.units.items()
            if each.lower_draws is None or np.isnan(each.lower_draws).all()
        }
    )
    draws = pooled_draws(benchmark, Pooling(), MOST_DRAWS, context.seed_for("pooling"))
    margins, reason = (
        find_margins(smu, benchmark, draws, settings),
        why_no_aggregate(smu) or without_draws.why_incomplete(),
    )
    if reason or not (margins.margins.size and margins.aggregate.any()):
        reason = reason or "No year has spawners, a count and a benchmark for every CU."
        return BayesResult([Lrp(p, note=f"No estimate. {reason}") for p in settings.probabilities])
    weight = year_weight(margins, max(smu.settings.generation, smu.spawners.step))
    posterior = posterior_of(margins, Widths(), weight)
    checks = [*bayes_checks(margins, benchmark, settings), Diagnostic("effective_years", weight * len(margins.years))]
    doubtful = [name for name, each in benchmark.units.items() if each.rule is None]
    bounded = f"The prior drives it: the data alone give {listed(doubtful)} no benchmark." if doubtful else None
    flags = sentences(bounded, *(check.note for check in checks), distrust(benchmark.diagnostics))
    lrps = []
    for p in settings.probabilities:
        median, lower, upper = posterior.limits(p).tolist()
        lrps.append(Lrp(p, median, lower, upper, sentences(flags, outside_range(median, margins.aggregate))))
    return BayesResult(lrps, posterior, checks)
