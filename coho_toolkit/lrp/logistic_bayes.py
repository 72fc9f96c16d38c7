"""A logistic LRP that carries the uncertainty of the benchmarks, and has an answer whenever they do."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, exceeds, unit_free
from coho_toolkit.benchmarks.distribution import how_many
from coho_toolkit.benchmarks.types import Benchmark, DistributionRule, UnitBenchmark
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.smu import Logistic
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.bayes_grid import GridPosterior, Prior, integrate
from coho_toolkit.lrp.logistic import outside_range
from coho_toolkit.status.by_benchmark import thresholds_by_year
from coho_toolkit.text import listed, sentences
from coho_toolkit.verdicts import Diagnostic, Lrp

MOST_DRAWS = 2000
_LARGEST_SHORTFALL = 100.0  # a CU with no spawners counts as this many times short of its benchmark
_FEW_OUTCOMES = 2


@dataclass(frozen=True)
class Margins:
    """By draw of the benchmarks and by year: the spawners of the weakest unit, over its lower benchmark."""

    aggregate: FloatArray  # (year,)
    margins: FloatArray  # (draw, year)
    at_medians: FloatArray  # (1, year): at the median of each benchmark
    undefined: float  # the share of draws left out because some unit has no benchmark in them

    @property
    def all_above(self) -> BoolArray:
        return exceeds(self.margins, 1.0)

    def centres(self, prior: Prior) -> FloatArray:
        """The centre of the prior on the log LRP, for each draw.

        A year's critical aggregate is that at which its weakest unit would just have met its benchmark. It is never
        below the sum of the benchmarks, and it exists even when all years had the same outcome.
        """
        with_fish = self.aggregate > 0
        typical, drawn = (
            np.log(self.aggregate[with_fish] / np.maximum(margins[:, with_fish], 1 / _LARGEST_SHORTFALL))
            for margins in (self.at_medians, self.margins)
        )
        by_draw = np.median(drawn, axis=1)
        return np.asarray(np.quantile(typical, prior.quantile) + prior.follow * (by_draw - np.median(by_draw)))


@dataclass(frozen=True)
class BayesResult:
    lrps: list[Lrp]
    posterior: GridPosterior | None = None
    diagnostics: list[Diagnostic] = field(default_factory=list)


def _unit_margins(smu: Smu, unit: Unit, benchmark: UnitBenchmark, draws: FloatArray | None) -> FloatArray:
    """(draw, year), or one row where the benchmark is certain."""
    counts = smu.spawners.counts[:, smu.spawners.column(unit.name)]
    if draws is not None:
        return np.asarray(counts / draws[:, None])
    if isinstance(benchmark.rule, DistributionRule):
        parts = np.sort(smu.subpopulation_counts(unit.cu), axis=1)
        deciding = parts[:, -how_many(benchmark.rule.share, parts.shape[1])]
        return np.asarray(deciding * (1 + 1e-9) / benchmark.rule.threshold)[None]  # reaching it is enough
    lower = thresholds_by_year(benchmark, len(counts))[0]
    return np.asarray(counts / np.maximum(lower, 1e-12 * np.nanmax(counts, initial=1)))[None]


def find_margins(smu: Smu, benchmark: Benchmark, settings: Logistic) -> Margins:
    series = smu.spawners
    draws = benchmark.joint_draws(MOST_DRAWS)
    medians = {
        name: np.median(each[np.isfinite(each)], keepdims=True)
        for name, each in draws.items()
        if np.isfinite(each).any()
    }
    margins, at_medians = (
        reduce(
            np.minimum,
            (_unit_margins(smu, unit, benchmark.units[unit.name], each.get(unit.name)) for unit in series.units),
        )
        for each in (draws, medians)
    )
    used = series.within(settings.years) & np.isfinite(series.aggregate) & ~series.left_out.any(axis=1)
    used &= np.isfinite(margins).any(axis=0)
    defined = np.isfinite(margins[:, used]).all(axis=1)
    return Margins(
        series.aggregate[used],
        unit_free(margins[defined][:, used]),
        unit_free(at_medians[:, used]),
        float(1 - defined.mean()),
    )


def posterior_of(margins: Margins, prior: Prior) -> GridPosterior:
    scale = margins.aggregate.mean()
    scaled = replace(margins, aggregate=unit_free(margins.aggregate / scale))
    posterior = integrate(scaled.aggregate, scaled.all_above, scaled.centres(prior), prior)
    return replace(posterior, lrp=posterior.lrp * scale)


def logistic_bayes_lrp(smu: Smu, benchmark: Benchmark, settings: Logistic) -> BayesResult:
    without_draws = Benchmark(
        {
            name: each
            for name, each in benchmark.units.items()
            if each.lower_draws is None or np.isnan(each.lower_draws).all()
        }
    )
    margins, reason = find_margins(smu, benchmark, settings), without_draws.why_incomplete()
    if reason or not (margins.margins.size and margins.aggregate.any()):
        reason = reason or "No year has spawners, a count and a benchmark for every CU."
        return BayesResult([Lrp(p, note=f"No estimate. {reason}") for p in settings.probabilities])
    posterior = posterior_of(margins, Prior())
    checks = list(_checks(margins, settings))
    doubtful = [name for name, each in benchmark.units.items() if each.rule is None]
    bounded = f"The prior drives it: the data alone give {listed(doubtful)} no benchmark." if doubtful else None
    flags = sentences(bounded, *(check.note for check in checks), distrust(benchmark.diagnostics))
    lrps = []
    for p in settings.probabilities:
        median, lower, upper = posterior.limits(p).tolist()
        lrps.append(Lrp(p, median, lower, upper, sentences(flags, outside_range(median, margins.aggregate))))
    return BayesResult(lrps, posterior, checks)


def _checks(margins: Margins, settings: Logistic) -> Iterator[Diagnostic]:
    years, successes = len(margins.aggregate), margins.all_above.sum(axis=1)
    rarer = float(np.median(np.minimum(successes, years - successes)))
    checks = (
        ("years", years, years >= settings.min_years, f"The prior drives it: there are only {years} years."),
        (
            "rarer_outcomes",
            rarer,
            rarer >= _FEW_OUTCOMES,
            "The prior drives it: there is little or no contrast between years with all CUs above and years without.",
        ),
        (
            "undefined_draws",
            margins.undefined,
            margins.undefined <= 0.025,
            f"It may be higher: in {margins.undefined:.0%} of the draws some CU has no benchmark, and those are left out.",
        ),
    )
    return (Diagnostic(name, value, passed, None if passed else note) for name, value, passed, note in checks)
