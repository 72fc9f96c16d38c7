"""A comparison of stock-recruit models as result tables."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from coho_toolkit.analyses.comparison.performance import UNRELIABLE_K, Performance
from coho_toolkit.benchmarks.types import Fit
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.results.schemas import frame
from coho_toolkit.text import sentences


def _broods(fit: Fit) -> tuple[bytes, ...]:
    return repr(fit.data.names).encode(), fit.data.unit.tobytes(), fit.data.column("years").tobytes()


def comparison_tables(models: Mapping[str, tuple[Fit, Performance]]) -> dict[str, pl.DataFrame]:
    """Differences are taken only among models of the same broods."""
    rows, broods, by_cu = [], [], []
    for name, (fit, own) in models.items():
        assert fit.posterior is not None
        rivals = [other for each, other in models.values() if _broods(each) == _broods(fit)]
        best = max(rivals, key=lambda each: each.elpd.sum())
        unreliable, count = int((own.pareto_k > UNRELIABLE_K).sum()), len(own.elpd)
        note = sentences(
            f"LOO is unreliable: {unreliable} of {count} broods have a Pareto k above {UNRELIABLE_K}."
            if unreliable
            else None,
            "DIC is unreliable: pD is not positive." if own.p_d <= 0 else None,
            "Its residuals are linked in time, so LOO flatters it."
            if fit.data.settings.uses("residuals", "productivity")
            else None,
            "It is compared only with the models that use the same broods." if len(rivals) < len(models) else None,
            distrust(fit.posterior.diagnostics),
        )
        dic = {"dic": own.dic, "p_d": own.p_d, "delta_dic": own.dic - min(each.dic for each in rivals)}
        loo = {"elpd_loo": own.elpd.sum(), "elpd_loo_se": np.sqrt(count * own.elpd.var(ddof=1)), "p_loo": own.p_loo}
        difference = {
            "elpd_difference": (own.elpd - best.elpd).sum(),
            "difference_se": np.sqrt(count * (own.elpd - best.elpd).var(ddof=1)),
        }
        rows.append(
            {
                "benchmark": name,
                **dic,
                **loo,
                **difference,
                "max_pareto_k": own.pareto_k.max(),
                "broods": count,
                "note": note,
            }
        )
        data, logs = fit.data, np.log(fit.data.column("recruits"))
        broods.append(
            {
                "benchmark": name,
                "cu": np.array(data.names)[data.unit],
                "brood_year": data.column("years"),
                "recruits": data.column("recruits"),
                "residual": logs - own.expected,
                "pareto_k": own.pareto_k,
                **dict(zip(("lower", "predicted", "upper"), np.exp(own.replicated), strict=True)),
            }
        )
        observed, fitted = (each - np.log(data.column("spawners")) for each in (logs, own.expected))
        with np.errstate(invalid="ignore", divide="ignore"):
            r2 = [
                np.corrcoef(observed[data.unit == unit], fitted[data.unit == unit])[0, 1] ** 2
                for unit in range(len(data.names))
            ]
        by_cu.append({"benchmark": name, "cu": data.names, "r2": r2})
    return {
        name: frame(name, pieces)
        for name, pieces in (("comparison", rows), ("comparison_broods", broods), ("comparison_r2", by_cu))
    }
