"""Harvest analyses as result tables."""

from collections.abc import Mapping

import numpy as np

from coho_toolkit.analyses.harvest.grid import GridPlan
from coho_toolkit.analyses.harvest.history import History
from coho_toolkit.analyses.harvest.limits import highest_rates
from coho_toolkit.analyses.harvest.objectives import Target
from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.results.frames import Named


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
