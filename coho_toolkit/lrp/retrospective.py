"""One year's LRPs from the data that there were then, perhaps without some CUs (Res. Doc. 2023/010, section 3.5)."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.benchmarks import BenchmarkSettings, Mixed, Sampling, StockRecruit
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.bayes.estimate import logistic_bayes_lrp
from coho_toolkit.lrp.logistic.estimate import logistic_lrp
from coho_toolkit.messages import say
from coho_toolkit.recruitment.population import Population
from coho_toolkit.status.means import aggregate_mean
from coho_toolkit.verdicts import Lrp, no_estimates

Method = Literal["logistic", "logistic_bayes", "projection"]

SHORT_CHAINS = Sampling(warmup=300, draws=750)  # for the many fits, unless the file sets its own sampling


@dataclass(frozen=True)
class Look:
    """One look back."""

    year: int
    dropped: tuple[str, ...]
    smu: Smu
    benchmarks: dict[str, Benchmark]
    lrps: list[tuple[str, Method, Lrp]]

    def generational_mean(self, benchmark: str) -> float:
        """Of the spawners as that benchmark's model sees them; for an average of benchmarks, of the counts."""
        own = self.benchmarks.get(benchmark)
        return float(aggregate_mean(own.population if own else Population.counted(self.smu))[-1])


def _with_short_chains(settings: BenchmarkSettings) -> BenchmarkSettings:
    if isinstance(settings, Mixed):
        return settings.model_copy(update={"parts": [_with_short_chains(part) for part in settings.parts]})
    if isinstance(settings, StockRecruit) and "sampling" not in settings.model_fields_set:
        return settings.model_copy(update={"sampling": SHORT_CHAINS})
    return settings


def look_back(smu: Smu, year: int, dropped: tuple[str, ...], methods: Collection[Method], context: Context) -> Look:
    # A user's own draws cannot be taken back in time, so they are left out.
    then = replace(smu.as_of(year, dropped), scenarios={}, draws={})
    logistic = smu.settings.logistic_or_default
    benchmarks = {
        name: compute_benchmark(
            then, name, _with_short_chains(settings), context, posterior=set(methods) != {"logistic"}
        )
        for name, settings in smu.settings.benchmarks.items()
    }
    lrps: list[tuple[str, Method, Lrp]] = []
    for name, benchmark in benchmarks.items():
        if "logistic" in methods:
            lrps += [(name, "logistic", lrp) for lrp in logistic_lrp(benchmark, logistic, context).lrps]
        if "logistic_bayes" in methods:
            lrps += [(name, "logistic_bayes", lrp) for lrp in logistic_bayes_lrp(benchmark, logistic, context).lrps]
    if "projection" in methods:
        lrps += [(name, "projection", lrp) for name, lrp in _projected(then, benchmarks, context)]
    return Look(year, dropped, then, benchmarks, lrps)


def _projected(then: Smu, benchmarks: dict[str, Benchmark], context: Context) -> list[tuple[str, Lrp]]:
    from coho_toolkit.lrp.projection.estimate import project

    assert then.settings.projection is not None
    try:
        return [(result.benchmark, lrp) for result in project(then, benchmarks, context) for lrp in result.lrps]
    except InputError as error:  # settings that suit today's data may not suit that year's
        reason = say(
            "retro.unsuited", "The settings do not suit the data of that year: {problems}", problems=str(error)
        )
        lrps = no_estimates(then.settings.projection.probabilities, reason)
        return [(name, lrp) for name in benchmarks for lrp in lrps]
