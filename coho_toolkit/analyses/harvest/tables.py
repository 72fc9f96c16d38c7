"""Harvest analyses as result tables."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from coho_toolkit.analyses.harm import model as harm
from coho_toolkit.analyses.harm.smolt_curves import CURVES, fit_curve
from coho_toolkit.analyses.harvest.grid import GridPlan, highest_rates
from coho_toolkit.analyses.harvest.history import History
from coho_toolkit.analyses.harvest.objectives import Target
from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.smolts import Smolts
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.results.schemas import Piece, frame

Named = Iterator[tuple[str, Piece]]  # pieces, each with the name of its table

_CURVE_POINTS = 80


def tables_of(pieces: Named) -> dict[str, pl.DataFrame]:
    by_table: dict[str, list[Piece]] = {}
    for name, piece in pieces:
        by_table.setdefault(name, []).append(piece)
    return {name: frame(name, each) for name, each in by_table.items()}


def objectives(smu: Smu, benchmark: str, targets: Mapping[str, Target]) -> Named:
    for name, target in targets.items():
        cus = None if target.whole_smu else smu.spawners.names
        yield (
            "objectives",
            {"benchmark": benchmark, "objective": name, "cu": cus, "spawners": target.spawners, "note": target.notes},
        )


def grid(plan: GridPlan, found: FloatArray) -> Named:
    rates, survival = (each.ravel() for each in np.meshgrid(plan.settings.exploitation, plan.survival, indexing="ij"))
    for name, statistics in zip(plan.targets, found, strict=True):
        whose = {"benchmark": plan.model.name, "objective": name}
        values = dict(zip(("mean", "p10", "p90"), statistics.reshape(3, -1), strict=True))
        yield "harvest_grid", {**whose, "exploitation": rates, "survival": survival, **values}
        yield from (
            ("harvest_limits", {**whose, **limit._asdict()})
            for limit in highest_rates(statistics[0], plan.survival, plan.settings)
        )


def history(smu: Smu, benchmark: str, replayed: History, targets: Mapping[str, Target]) -> Named:
    """Single years are scored. A row with no CU is for the whole SMU, or for all CUs at once."""
    for scenario, spawners in replayed.spawners.items():
        whose, known = {"benchmark": benchmark, "scenario": scenario}, spawners[np.isfinite(spawners).all(axis=1)]
        for cu, series in (*zip(smu.spawners.names, spawners.T, strict=True), (None, spawners.sum(axis=1))):
            yield "harvest_history_years", {**whose, "cu": cu, "year": replayed.years, "spawners": series}
        for name, target in targets.items() if len(known) else ():
            row = {**whose, "objective": name, "years": len(known)}
            if not target.whole_smu:
                shares = (known >= target.spawners).mean(axis=0)
                yield (
                    "harvest_history",
                    {**row, "cu": smu.spawners.names, "target": target.spawners, "proportion_of_years": shares},
                )
            yield (
                "harvest_history",
                {
                    **row,
                    "target": target.spawners[0] if target.whole_smu else None,
                    "proportion_of_years": target.met(known).mean(),
                },
            )


def allowable_harm(smu: Smu, smolts: Smolts, plan: harm.HarmPlan, found: FloatArray) -> Named:
    for scenario, horizon in np.ndindex(found.shape[:2]):
        case = {
            "scenario": plan.scenarios[scenario].name,
            "years": plan.settings.years[horizon],
            "exploitation": plan.settings.exploitation,
        }
        yield "allowable_harm", {**case, **dict(zip(harm.MEASURES, found[scenario, horizon].T, strict=True))}
    ratios, grid = (
        np.log(smolts.smolts / smolts.spawners),
        np.linspace(1e-6, 1.15, _CURVE_POINTS) * smolts.spawners.max(),
    )
    yield "smolt_curve", {"curve": "observed", "spawners": smolts.spawners, "smolts": smolts.smolts}
    for curve in CURVES:
        fit = fit_curve(curve, smolts.spawners, ratios[None])
        alpha, scale = np.exp(fit.log_alpha[0]), 1 / fit.beta[0] if fit.beta[0] > 0 else np.nan
        quality = {
            "sum_of_squares": fit.sum_of_squares,
            "r2": 1 - fit.sum_of_squares / (len(ratios) * ratios.var()),
            "sigma": fit.sigma,
        }
        most = alpha * scale / (np.e if curve == "ricker" else 1)
        yield "smolt_fits", {"curve": curve, "alpha": alpha, "one_over_beta": scale, "most_smolts": most, **quality}
        yield "smolt_curve", {"curve": curve, "spawners": grid, "smolts": grid * np.exp(fit.log_ratio(grid))}
    series, generation = smu.spawners, smu.counts_in_generation(smu.spawners.units)
    last = series.years[-1]
    within = series.within(plan.settings.trend_years or [last - 3 * generation * series.step - 1, last])
    within &= series.units[0].spawns_in(series.years)
    period = {"first_year": series.years[within].min(), "last_year": series.years[within].max()}
    for cu, counts in (*zip(series.names, series.counts.T, strict=True), (None, series.aggregate)):
        yield "trends", {"cu": cu, **period, **harm.trends(counts[within], generation)}
