"""reference_points.csv: the SMU's upper stock reference, removal reference and target, checked against its LRP."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from coho_toolkit.benchmarks.equilibrium import joint_curves, peak
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.smu import Answer
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.results.basis import USUAL_PROBABILITY, Basis, unchanged
from coho_toolkit.results.frames import frame
from coho_toolkit.results.lookups import Row, where
from coho_toolkit.verdicts import Interval


def reference_table(
    given: Answer, benchmark: Benchmark | None, basis: Basis, tables: Mapping[str, pl.DataFrame], interval: Interval
) -> pl.DataFrame:
    """Values that managers set, or else the trade-off's candidates."""
    found = _candidates(benchmark, interval) if benchmark else {}
    for quantity in ("upper_stock_reference", "removal_reference", "target"):
        if (value := getattr(given, quantity)) is not None:
            found[quantity] = {"estimate": value, "source": "managers"}
    upper, target = found.get("upper_stock_reference"), found.get("target")
    if upper:
        upper["note"] = _under_the_lrp(upper["estimate"], basis, tables)
    if target:
        under_upper = None
        if upper and target["estimate"] < upper["estimate"]:
            under_upper = say("references.under_upper", "It lies below the upper stock reference.")
        target["note"] = sentences(_under_the_lrp(target["estimate"], basis, tables), under_upper)
    return frame("reference_points", ({"quantity": quantity, **row} for quantity, row in found.items()))


def _candidates(benchmark: Benchmark, interval: Interval) -> dict[str, Row]:
    """The SMU's Smsy and Umsy, where every CU has a curve and some rate gives a catch."""
    curves = joint_curves(benchmark)
    try:
        benchmark.population.require_aggregate()
    except CannotError:
        return {}
    if len(curves) < len(benchmark.units):
        return {}
    highest = peak(curves)
    if not np.median(highest.catch) > 0:
        return {}
    estimate, lower, upper = np.quantile(highest.spawners, interval.quantiles).tolist()
    return {
        "upper_stock_reference": {"estimate": estimate, "lower": lower, "upper": upper, "source": "tradeoff"},
        "removal_reference": {"estimate": highest.rate, "source": "tradeoff"},
    }


def _under_the_lrp(spawners: float, basis: Basis, tables: Mapping[str, pl.DataFrame]) -> Message | None:
    """An LRP by CU status is no total, but no total under the summed lower benchmarks can meet it."""
    lrps = tables.get("lrp", frame("lrp"))
    lrp = basis.lrp(lrps)
    if lrp and lrp["estimate"] is not None:
        if spawners > lrp["estimate"]:
            return None
        return say("references.under_lrp", "It lies below the LRP, {lrp:fish}.", lrp=lrp["estimate"])
    statuses = basis.cu_statuses(tables["cu_status"])
    lower = statuses.drop_nulls("lower_benchmark").unique(["cu", "subpopulation"], keep="last", maintain_order=True)
    if spawners <= (least := float(lower["lower_benchmark"].sum())):
        if lower.height == 1:
            return say("references.under_lrp", "It lies below the LRP, {lrp:fish}.", lrp=least)
        return say("references.under_sum", "It lies below the sum of the lower benchmarks, {sum:fish}.", sum=least)
    checks = where(unchanged(lrps), benchmark=basis.benchmark, probability=USUAL_PROBABILITY)["estimate"]
    if higher := sorted(checks.filter(checks >= spawners)):
        return say(
            "references.under_checks", "It lies below the aggregate LRP of other methods: {lrps:fish}.", lrps=higher
        )
    return None
