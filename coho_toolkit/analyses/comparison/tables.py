"""A comparison of stock-recruit models as result tables."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from coho_toolkit.analyses.comparison.performance import LEAVE_ONE_OUT, UNRELIABLE_K, Performance
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment.population import Population
from coho_toolkit.results.frames import Piece, frame


def comparison_tables(models: Mapping[str, tuple[Benchmark, Performance]]) -> dict[str, pl.DataFrame]:
    """Differences are taken only among models of the same broods."""
    rows, broods, by_cu = [], [], []
    for name, (benchmark, own) in models.items():
        years = _brood_years(benchmark.population)
        rivals = [other for each, other in models.values() if _brood_years(each.population) == years]
        note = _note(benchmark, own, among_all=len(rivals) == len(models))
        rows.append({"benchmark": name, **_scores(own, rivals), "note": note})
        for piece in _by_brood(benchmark.population, own):
            broods.append({"benchmark": name, **piece})
            by_cu.append({"benchmark": name, "cu": piece["cu"], "r2": _r_squared(benchmark.population, piece)})
    tables = {"comparison": rows, "comparison_broods": broods, "comparison_r2": by_cu}
    return {name: frame(name, pieces) for name, pieces in tables.items()}


def _brood_years(population: Population) -> dict[str, list[int]]:
    return {name: fitted.broods.years.tolist() for name, fitted in population.fitted().items()}


def _scores(own: Performance, rivals: Sequence[Performance]) -> Piece:
    count = len(own.elpd)
    difference = own.elpd - max(rivals, key=lambda each: each.elpd.sum()).elpd
    return {
        "dic": own.dic,
        "p_d": own.p_d,
        "delta_dic": own.dic - min(each.dic for each in rivals),
        "elpd_loo": own.elpd.sum(),
        "elpd_loo_se": np.sqrt(count * own.elpd.var(ddof=1)),
        "p_loo": own.p_loo,
        "elpd_difference": difference.sum(),
        "difference_se": np.sqrt(count * difference.var(ddof=1)),
        "max_pareto_k": own.pareto_k.max(),
        "broods": count,
    }


def _note(benchmark: Benchmark, own: Performance, among_all: bool) -> Message | None:
    population, notes = benchmark.population, []
    if unreliable := int((own.pareto_k > UNRELIABLE_K).sum()):
        notes.append(
            say(
                "comparison.high_k",
                "LOO is unreliable: {count} of {broods} broods have a Pareto k above {limit:g}.",
                count=unreliable,
                broods=len(own.elpd),
                limit=UNRELIABLE_K,
            )
        )
    if own.p_d <= 0:
        notes.append(say("comparison.negative_pd", "DIC is unreliable: pD is not positive."))
    if not all(LEAVE_ONE_OUT.accepts(population.models[name]) for name in population.fitted()):
        notes.append(say("comparison.linked_in_time", "Its residuals are linked in time, so LOO flatters it."))
    if not among_all:
        notes.append(say("comparison.other_broods", "It is compared only with the models that use the same broods."))
    return sentences(*notes, distrust(benchmark.diagnostics))


def _by_brood(population: Population, own: Performance) -> Iterator[Piece]:
    """One piece for each unit."""
    first = 0
    for name, fitted in population.fitted().items():
        broods, rows = fitted.broods, slice(first, first + len(fitted.broods))
        predicted, lower, upper = np.exp(own.replicated[:, rows])
        yield {
            "cu": name,
            "brood_year": broods.years,
            "recruits": broods.recruits,
            "residual": np.log(broods.recruits) - own.expected[rows],
            "pareto_k": own.pareto_k[rows],
            "predicted": predicted,
            "lower": lower,
            "upper": upper,
        }
        first = rows.stop


def _r_squared(population: Population, piece: Piece) -> float:
    """The squared correlation of observed and fitted log(R/S)."""
    observed = np.log(piece["recruits"]) - np.log(population.fitted()[piece["cu"]].broods.spawners)
    with np.errstate(invalid="ignore", divide="ignore"):
        return float(np.corrcoef(observed, observed - piece["residual"])[0, 1] ** 2)
