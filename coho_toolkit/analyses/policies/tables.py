"""policies.csv and policy_spread.csv."""

from collections.abc import Iterable, Mapping

import numpy as np
import polars as pl

from coho_toolkit.analyses.policies.inputs import PolicyScenario
from coho_toolkit.analyses.policies.metapopulation import MEASURES
from coho_toolkit.arrays import FloatArray
from coho_toolkit.messages import say
from coho_toolkit.results.frames import Piece, frame

_PERCENTILES = (10, 25, 50, 75, 90)
_NO_CV = say("policies.no_cv", "Trials with no catch have no CV, and are left out of it.")


def policy_tables(
    scenarios: Mapping[str, PolicyScenario], outcomes: Iterable[tuple[str, FloatArray]]
) -> dict[str, pl.DataFrame]:
    """From each scenario's (trial, rule, measure)."""
    medians: list[Piece] = []
    spread: list[Piece] = []
    for scenario, measures in outcomes:
        rules = scenarios[scenario].settings.rules
        for (policy, rule), own in zip(rules.items(), measures.transpose(1, 2, 0), strict=True):
            key = {"scenario": scenario, "policy": policy}
            summary = _summary(own)
            spread.append({**key, "measure": list(MEASURES), **summary})
            note = _NO_CV if np.isnan(own).any() else None
            median = dict(zip(MEASURES, summary["p50"], strict=True))
            medians.append({**key, **median, "kind": rule.kind, "trials": len(measures), "note": note})
    return {"policies": frame("policies", medians), "policy_spread": frame("policy_spread", spread)}


def _summary(measures: FloatArray) -> dict[str, FloatArray]:
    """The mean and percentiles of each row of (measure, trial), without its NaNs."""
    table = np.full((len(measures), 1 + len(_PERCENTILES)), np.nan)
    for row, ordered in zip(table, np.sort(measures), strict=True):
        if count := np.count_nonzero(~np.isnan(ordered)):
            row[0] = ordered[:count].mean()
            row[1:] = np.interp(np.multiply(_PERCENTILES, (count - 1) / 100), np.arange(count), ordered[:count])
    return dict(zip(("mean", *(f"p{each}" for each in _PERCENTILES)), table.T, strict=True))
