"""A comparison of stock-recruit models as result tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from coho_toolkit.analyses.comparison.future import FEWEST_BEFORE, Forecast, Forecasts
from coho_toolkit.analyses.comparison.performance import LEAVE_ONE_OUT, UNRELIABLE_K, Performance
from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment.population import Population
from coho_toolkit.results.frames import Piece, frame


class Compared(NamedTuple):
    benchmark: Benchmark
    performance: Performance
    forecasts: Forecasts


def comparison_tables(models: Mapping[str, Compared]) -> dict[str, pl.DataFrame]:
    """Differences are taken only among models of the same broods."""
    rows, broods, by_cu = [], [], []
    for name, own in models.items():
        population = own.benchmark.population
        rivals = [
            each for each in models.values() if _brood_years(each.benchmark.population) == _brood_years(population)
        ]
        scores = _scores(own.performance, [each.performance for each in rivals])
        ahead = _scores_ahead(own.forecasts, [each.forecasts for each in rivals])
        note = sentences(_note(own.benchmark, own.performance, len(rivals) == len(models)), _if_no_score(own.forecasts))
        rows.append({"benchmark": name, **scores, **ahead, "note": note})
        for piece in _by_brood(population, own.performance):
            elpd, error = np.array(
                [own.forecasts.get((piece["cu"], year), Forecast()) for year in piece["brood_year"]]
            ).T
            broods.append({"benchmark": name, **piece, "elpd_lfo": elpd, "lfo_error": error})
            by_cu.append({"benchmark": name, "cu": piece["cu"], "r2": _r_squared(population, piece)})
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


def _elpd_by_year(forecasts: Forecasts) -> FloatArray:
    _, place = np.unique([year for _, year in forecasts], return_inverse=True)
    return np.bincount(place, [each.elpd for each in forecasts.values()]).astype(float)


def _scores_ahead(own: Forecasts, rivals: Sequence[Forecasts]) -> Piece:
    """The standard error is over years, as the CUs of one year share their luck."""
    elpd = _elpd_by_year(own)
    if not own or np.isnan(elpd).any():
        return {}
    difference = elpd - max(map(_elpd_by_year, rivals), key=lambda each: np.nan_to_num(each.sum(), nan=-np.inf))
    return {
        "elpd_lfo": elpd.sum(),
        "lfo_difference": difference.sum(),
        "lfo_difference_se": np.sqrt(len(elpd) * difference.var(ddof=1)) if len(elpd) > 1 else None,
        "lfo_rmse": np.sqrt(np.mean([each.error**2 for each in own.values()])),
        "lfo_broods": len(own),
    }


def _if_no_score(forecasts: Forecasts) -> Message | None:
    if not forecasts:
        return say("comparison.too_short", "Predicting ahead needs more than {fewest} broods.", fewest=FEWEST_BEFORE)
    if failed := sorted({year for (_, year), each in forecasts.items() if np.isnan(each.elpd)}):
        return say("comparison.no_refit", "It cannot predict {years}: the earlier broods give no fit.", years=failed)
    return None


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
