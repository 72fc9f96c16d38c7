"""Projections against the plain one in R, within Monte Carlo error.

R runs a few thousand trials once. We run as many, again and again, and R's result must be a plausible one of ours.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from coho_toolkit.analyses.crosscheck.comparison import Comparison
from coho_toolkit.analyses.crosscheck.fits import Check
from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.r import Call
from coho_toolkit.inputs.settings.features import Feature
from coho_toolkit.inputs.settings.projection import Projection
from coho_toolkit.lrp.projection.binning import point_estimates
from coho_toolkit.lrp.projection.results import ProjectionResult
from coho_toolkit.lrp.projection.trials import Plan, count_trials, trajectories
from coho_toolkit.messages import say
from coho_toolkit.recruitment.support import PRIORS, Use
from coho_toolkit.simulation.residuals import Residuals

TRIALS = 4000
REPLICATES = 30
STANDARD_DEVIATIONS = 4.5
_MOST_DRAWS = 10_000

R_PROJECTION = Use(
    say("use.r_projection", "The projection in R"),
    needs=Feature.CURVE,
    supports=PRIORS | {Feature.FITTED_BROODS, Feature.OTHER_UPPER},
)


def projection_check(result: ProjectionResult, settings: Projection) -> Check:
    assert result.plan is not None
    plan, used = result.plan, result.resolved
    by_draw = np.broadcast_arrays(plan.draws.beta, plan.recruit_cap, plan.initial_spawners)
    cap, initial = (each[:_MOST_DRAWS] for each in by_draw[1:])
    plan = replace(plan, draws=plan.draws[:_MOST_DRAWS], recruit_cap=cap, initial_spawners=initial)
    plan = replace(plan, residuals=Residuals._make(each[:_MOST_DRAWS] for each in plan.residuals))
    rho = settings.autocorrelation
    tables = ("shapes", "log_survival", "earlier_log_survival", "correlation_root", "rate_tables", "rate_table_of")
    model = {
        **{key: value for key, value in plan.model._asdict().items() if key not in tables},
        **{key: getattr(plan, key) for key in ("lower_benchmark", "gamma_sd", "window", "needed", "discard")},
        "correlation": np.array(used["correlation"]["matrix"]),
        "autocorrelation": rho,
        "innovation_scale": float(np.sqrt(1 - rho**2)) if settings.sigma_is == "total" else 1.0,
        "cv_year": used["exploitation"]["cv_year"],
        "cv_cu": list(used["exploitation"]["cv_cu"].values()),
        "survival": {**settings.survival.model_dump(include={"shift", "bounds"}), **used["survival"]}
        if "survival" in used
        else None,
    }
    columns = ("log_alpha", "beta", "sigma", "gamma", "reference_log_survival")
    draws = {**{name: getattr(plan.draws, name) for name in columns}, "recruit_cap": cap, "initial_spawners": initial}
    binning = {**settings.model_dump(include={"probabilities", "min_records", "rule"}), "bin_width": used["bin_width"]}

    def compare(answer: Any) -> Iterator[Comparison]:
        ours = np.array(
            [
                _replicate(replace(plan, seed=plan.seed + step), used["bin_width"], settings)
                for step in range(REPLICATES)
            ]
        )
        for column, quantity in enumerate(("success_share", "mean_log_aggregate")):
            yield _within_noise(
                Comparison(result.benchmark, f"projection_{quantity}"), ours[:, column], answer[quantity][0], 1e-6
            )
        for column, (p, theirs) in enumerate(zip(settings.probabilities, answer["lrp"], strict=True), 2):
            yield _within_noise(
                Comparison(result.benchmark, "projection_lrp", probability=p),
                ours[:, column],
                theirs,
                used["bin_width"],
            )

    arguments = {"draws": draws, "model": model, "trials": TRIALS, "seed": plan.seed, "binning": binning}
    return Check(result.benchmark, Call("projection_summary", arguments), compare)


def _replicate(plan: Plan, width: float, settings: Projection) -> list[float]:
    aggregate, above = (np.concatenate(each) for each in list(zip(*trajectories(plan, TRIALS), strict=True))[1:])
    lrps = point_estimates(count_trials(plan, (range(TRIALS), width)), settings)
    return [
        float((above >= plan.needed).mean()),
        float(np.log(aggregate[aggregate > 0]).mean()) if aggregate.any() else np.nan,
        *lrps,
    ]


def _within_noise(row: Comparison, ours: FloatArray, theirs: float, resolution: float) -> Comparison:
    reached = np.isfinite([*ours, theirs])
    if not reached.any():
        return row.of(np.nan, np.nan, 0)
    if not reached.all():
        note = say(
            "crosscheck.not_reached", "Not compared: with {trials:,} trials only some runs reach this p.", trials=TRIALS
        )
        return row._replace(reference=theirs, note=note)
    allowed = STANDARD_DEVIATIONS * ours.std(ddof=1) + resolution
    note = say(
        "crosscheck.replicates",
        "Ours is the mean of {runs} runs of {trials:,} trials, and R's is one such run.",
        runs=REPLICATES,
        trials=TRIALS,
    )
    return row.of(float(ours.mean()), theirs, allowed / max(abs(theirs), resolution), resolution)._replace(note=note)
