"""A retrospective as result tables."""

from collections.abc import Iterable

import polars as pl

from coho_toolkit.lrp.retrospective import Look
from coho_toolkit.results.assessment_tables import where
from coho_toolkit.results.frames import frame


def retro_tables(looks: Iterable[Look]) -> dict[str, pl.DataFrame]:
    """The status ratio is equation 18 with the generational mean, as the paper's figures use it."""
    lrps, benchmarks = [], []
    for look in looks:
        when = {"year": look.year, "dropped": ";".join(look.dropped) or None}
        for name, method, lrp in look.lrps:
            mean = look.generational_mean(name)
            ratios = [mean / each if each > 0 else None for each in (lrp.estimate, lrp.upper, lrp.lower)]
            columns = dict(zip(("status_ratio", "ratio_lower", "ratio_upper"), ratios, strict=True))
            lrps.append(
                {"benchmark": name, "method": method, **when, **lrp._asdict(), **columns, "generational_mean": mean}
            )
        benchmarks += [
            {"benchmark": name, **where(unit), **when, **row._asdict()}
            for name, benchmark in look.benchmarks.items()
            for unit in look.smu.spawners.units
            for row in benchmark.units[unit.name].estimates
            if row.quantity == "lower_benchmark"
        ]
    return {"retro": frame("retro", lrps), "retro_benchmarks": frame("retro_benchmarks", benchmarks)}
