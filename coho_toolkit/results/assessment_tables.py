"""An assessment as result tables."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import polars as pl

from coho_toolkit.arrays import FloatArray
from coho_toolkit.assessment import Assessment
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.inputs.series import Unit
from coho_toolkit.lrp.bayes.estimate import BayesResult
from coho_toolkit.lrp.logistic.diagnostics import influence
from coho_toolkit.lrp.logistic.estimate import LogisticResult
from coho_toolkit.lrp.projection.drawn_lrps import DrawnLrps
from coho_toolkit.recruitment.population import Population
from coho_toolkit.results import abundance_tables, fit_tables, projection_tables
from coho_toolkit.results.answer import decide
from coho_toolkit.results.basis import Basis
from coho_toolkit.results.frames import Piece, frame
from coho_toolkit.results.reference_table import reference_table
from coho_toolkit.status.chance import MONTE_CARLO_ONLY, Chance, chance_below
from coho_toolkit.status.count_error import has_count_error
from coho_toolkit.status.fishery import fishery_by_year
from coho_toolkit.status.means import aggregate_mean, years_in_mean
from coho_toolkit.status.smu import SmuVerdict, against_lrp
from coho_toolkit.status.zones import UnitStatus
from coho_toolkit.verdicts import Interval, Lrp

_CURVE_POINTS = 60


def tabulate(assessment: Assessment) -> dict[str, pl.DataFrame]:
    smu, steps = assessment.smu, set(assessment.steps)
    interval = Interval(smu.settings.interval)
    benchmarks, logistic = assessment.benchmarks.items(), assessment.logistic.items()
    pieces: dict[str, Iterable[Piece]] = {}
    if steps & {"benchmarks", "logistic"}:
        pieces["benchmarks"] = _every_estimate(assessment)
    if "benchmarks" in steps:
        pieces.update(fit_tables.pieces(assessment.benchmarks, interval))
    pieces.update(abundance_tables.pieces({name: each.population for name, each in benchmarks}, interval))
    if steps != {"status"}:
        pieces["diagnostics"] = _diagnostics(assessment)
    if steps != {"benchmarks"}:
        pieces["aggregate"] = [aggregate_piece(assessment.population(smu.settings.basis[0]))]
        pieces["smu_status"] = _smu_statuses(assessment)
    if "status" in steps:
        statuses = assessment.statuses.items()
        pieces["cu_status"] = (
            status_piece(row, smu.spawners.years, *key) for key, each in statuses for row in each.rows
        )
    if "logistic" in steps:
        pieces["logistic_fit"] = (_logistic_fit(name, each) for name, each in logistic)
        pieces["logistic_curve"] = (
            piece
            for name, each in logistic
            for piece in _logistic_curves(name, each, assessment.logistic_bayes[name], interval)
        )
    if "projection" in steps:
        pieces["projection_correlation"] = projection_tables.correlations(
            Population.counted(smu), assessment.projections
        )
    # A whole assessment writes these even when empty, so that none can linger from an earlier run.
    whole = steps >= {"benchmarks", "status"}
    if whole or steps & {"logistic", "projection"}:
        fitted = [
            {"benchmark": name, "method": method, **lrp._asdict()} for name, method, lrp in _logistic_lrps(assessment)
        ]
        pieces["lrp"] = [*fitted, *projection_tables.lrps(assessment.projections, interval)]
    if whole or "projection" in steps:
        pieces["projection_curve"] = projection_tables.curves(assessment.projections)
    tables = {name: frame(name, each) for name, each in pieces.items()}
    return {**_answer_tables(assessment, tables), **tables} if "status" in steps else tables


def benchmarks_and_checks(assessment: Assessment) -> dict[str, pl.DataFrame]:
    """Those two tables alone, with nothing of any LRP."""
    alone = Assessment(assessment.smu, ["benchmarks"], assessment.benchmarks)
    return {
        "benchmarks": frame("benchmarks", _every_estimate(alone)),
        "diagnostics": frame("diagnostics", _diagnostics(alone)),
    }


def _every_estimate(assessment: Assessment) -> Iterator[Piece]:
    for name, benchmark in assessment.benchmarks.items():
        yield from _estimates(name, benchmark, assessment.logistic_bayes.get(name))


def _answer_tables(assessment: Assessment, tables: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    settings = assessment.smu.settings
    basis = Basis.declared(settings)
    if not basis.statuses(tables["smu_status"]).height:  # its step was not run
        return {}
    benchmark = assessment.benchmarks.get(basis.benchmark or "")
    count_error = has_count_error(assessment.population(basis.benchmark))
    is_doubted = benchmark is not None and distrust(benchmark.diagnostics) is not None
    return {
        "answer": frame("answer", [decide(tables, basis, count_error, is_doubted)]),
        "reference_points": reference_table(settings.answer, benchmark, basis, tables, Interval(settings.interval)),
    }


def where(unit: Unit) -> Piece:
    return {"cu": unit.cu, "subpopulation": unit.subpopulation}


def _estimates(name: str, benchmark: Benchmark, bayes: BayesResult | None) -> Iterator[Piece]:
    for unit in benchmark.population.units:
        own = benchmark.units[unit.name]
        pooled = bayes.pooled[unit.name].estimates if bayes and unit.name in bayes.pooled else []
        for row in (*own.estimates, *pooled):
            yield {"benchmark": name, **where(unit), **row._asdict(), "in_use": row.estimator == own.estimator}


def _diagnostics(assessment: Assessment) -> Iterator[Piece]:
    for name, benchmark in assessment.benchmarks.items():
        for check in benchmark.diagnostics:
            method = benchmark.population.models[check.cu].method if check.cu else "stock_recruit"
            yield {"benchmark": name, "method": method, **check._asdict()}
        yield from ({"benchmark": name, "method": "evidence", **check._asdict()} for check in benchmark.evidence)
    for name, result in assessment.logistic.items():
        yield from ({"benchmark": name, "method": "logistic", **check._asdict()} for check in result.diagnostics)
    for name, bayes in assessment.logistic_bayes.items():
        yield from ({"benchmark": name, "method": "logistic_bayes", **check._asdict()} for check in bayes.diagnostics)
    yield from projection_tables.diagnostics(assessment.projections)


def aggregate_piece(population: Population) -> Piece:
    total, generation = population.spawners.aggregate, population.counts_in_generation()
    return {
        "year": population.years,
        "spawners": total,
        "generational_mean": aggregate_mean(population),
        "years_in_mean": years_in_mean(total, generation, population.min_years_in_mean),
        **fishery_by_year(population)._asdict(),
    }


def status_piece(status: UnitStatus, years: object, benchmark: str | None, method: str) -> Piece:
    return {
        "benchmark": benchmark,
        "method": method,
        **where(status.unit),
        "year": years,
        "spawners": status.spawners,
        "generational_mean": status.generational_mean,
        "status": status.zones,
        "note": status.notes,
        "line": status.unit.line,
        **status.details,
    }


def _logistic_lrps(assessment: Assessment) -> Iterator[tuple[str, str, Lrp]]:
    for name, result in assessment.logistic.items():
        yield from ((name, "logistic", lrp) for lrp in result.lrps)
    for name, bayes in assessment.logistic_bayes.items():
        yield from ((name, "logistic_bayes", lrp) for lrp in bayes.lrps)


def _smu_statuses(assessment: Assessment) -> Iterator[Piece]:
    smu = assessment.smu

    def piece(benchmark: str | None, method: str, verdicts: list[SmuVerdict], chance: Chance) -> Piece:
        columns = {"status": [each.status for each in verdicts], "note": [each.note for each in verdicts]}
        return {"benchmark": benchmark, "method": method, "year": smu.spawners.years, **columns, **chance.columns()}

    yield from (piece(*key, status.smu, status.chance_below) for key, status in assessment.statuses.items())
    for name, method, lrp in _logistic_lrps(assessment):
        means = assessment.aggregate_means[name]
        posterior = assessment.logistic_bayes[name].posterior if method == "logistic_bayes" else None
        if posterior:
            chance = posterior.chance_above(lrp.probability, means)
        else:
            chance = chance_below(means, lrp, assessment.logistic[name].standard_error(lrp))
        verdicts = against_lrp(assessment.population(name), lrp)
        yield {
            **piece(name, method, verdicts, Chance.without_notes(chance.mean(axis=1))),
            "probability": lrp.probability,
        }
    for result in assessment.base_projections:
        means = assessment.aggregate_means.get(result.benchmark, assessment.aggregate_means[None])
        for column, lrp in enumerate(result.lrps):
            verdicts = against_lrp(assessment.population(result.benchmark), lrp)
            projected = _projected_chance(result.by_draw, column, means, verdicts)
            yield {**piece(result.benchmark, "projection", verdicts, projected), "probability": lrp.probability}


def _projected_chance(by_draw: DrawnLrps | None, column: int, means: FloatArray, verdicts: list[SmuVerdict]) -> Chance:
    """From the LRPs of single draws, and draws of the generational means as (year, draw)."""
    known = np.array([each.status != "unknown" for each in verdicts])
    if by_draw is None:
        return Chance(np.full(len(known), np.nan), [MONTE_CARLO_ONLY if each else None for each in known])
    chance = np.where(known, by_draw.chance_below(column, means).mean(axis=1), np.nan)
    return Chance(chance, [by_draw.caution(column) if each else None for each in known])


def _logistic_fit(name: str, result: LogisticResult) -> Piece:
    outcomes, curve = result.record.outcomes, result.curve
    by_year = vars(influence(outcomes, curve.coefficients, curve.covariance)) if curve else {}
    return {
        "benchmark": name,
        "year": result.record.years,
        "aggregate": outcomes.aggregate,
        "outcome": outcomes.share,
        **by_year,
    }


def _logistic_curves(name: str, result: LogisticResult, bayes: BayesResult, interval: Interval) -> Iterator[Piece]:
    aggregate = np.linspace(0, 1.1 * result.record.outcomes.aggregate.max(initial=0), _CURVE_POINTS)
    for method, fitted in (("logistic", result.curve), ("logistic_bayes", bayes.posterior)):
        if fitted and aggregate.any():
            band = dict(zip(("probability", "lower", "upper"), fitted.band(aggregate, interval), strict=True))
            yield {"benchmark": name, "method": method, "aggregate": aggregate, **band}
