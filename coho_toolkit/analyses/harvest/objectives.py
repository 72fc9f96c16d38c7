"""Conservation objectives in spawners: as given, or from sub-populations by logistic regression."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logit

from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.benchmarks.distribution import how_many
from coho_toolkit.benchmarks.types import Benchmark, Thresholds
from coho_toolkit.errors import CannotError, InputError
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.harvest import FromSubpopulations, Harvest
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.logistic.glm import Outcomes, fit_glm
from coho_toolkit.lrp.logistic.outcomes import require_fittable
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment.population import Population

DEFAULT = "lower_benchmark_all_cus"
_FEWEST_YEARS = 5


@dataclass(frozen=True)
class Target:
    """Spawners for the whole SMU (one value), or for every unit at once (one each)."""

    spawners: FloatArray
    whole_smu: bool
    notes: list[str | None]

    def met(self, spawners: FloatArray) -> BoolArray:
        """From (..., unit)."""
        return np.asarray(
            ((spawners.sum(axis=-1, keepdims=True) if self.whole_smu else spawners) >= self.spawners).all(axis=-1)
        )


def targets(smu: Smu, settings: Harvest, benchmark: Benchmark) -> dict[str, Target]:
    """With no objectives in the file: every unit at its lower benchmark."""
    names, found = benchmark.population.names, {}
    for name, objective in settings.objectives.items():
        if objective.subpopulations:
            found[name] = _from_subpopulations(smu, benchmark.population, name, objective.subpopulations)
        else:
            given = [objective.smu] if objective.smu else [for_unit(objective.each_cu, unit) for unit in names]
            found[name] = Target(np.array(given, dtype=float), objective.smu is not None, [None] * len(given))
    if found:
        return found
    try:
        benchmark.require_complete()
    except CannotError as error:
        raise InputError(
            f"harvest.objectives: none is given, and the lower benchmarks cannot stand in. {error} Give an objective."
        ) from error
    lower = [rule.lower for name in names if isinstance(rule := benchmark.units[name].rule, Thresholds)]
    return {DEFAULT: Target(np.array(lower), False, [None] * len(lower))}


def _from_subpopulations(smu: Smu, population: Population, name: str, rule: FromSubpopulations) -> Target:
    parts = [population.subpopulation_counts(cu) for cu in smu.cus]
    totals = np.column_stack([each.sum(axis=1) for each in parts])
    met = np.column_stack(
        [(each >= rule.threshold).sum(axis=1) >= how_many(rule.share, each.shape[1]) for each in parts]
    )
    cases = (
        [(smu.settings.name, totals.sum(axis=1), np.asarray(met.all(axis=1)))]
        if rule.level == "smu"
        else zip(smu.cus, totals.T, met.T, strict=True)
    )
    found = []
    for index, (whose, total, outcome) in enumerate(cases):
        if rule.level == "cu" and parts[index].shape[1] == 1:
            found.append(
                (
                    rule.threshold,
                    say("harvest.one_subpopulation", "It has one sub-population, so this is the threshold."),
                )
            )
        elif (
            each := _spawners_needed(total[np.isfinite(total)], outcome[np.isfinite(total)], rule.probability)
        ) is None:
            raise InputError(
                f"harvest.objectives.{name}: in {whose}, more spawners do not predict meeting it. Give it as numbers."
            )
        else:
            found.append(each)
    return Target(np.array([value for value, _ in found]), rule.level == "smu", [note for _, note in found])


def _spawners_needed(totals: FloatArray, met: BoolArray, probability: float) -> tuple[float, Message] | None:
    if len(totals) < _FEWEST_YEARS or not met.any():
        return None
    if totals[~met].max(initial=-1) <= totals[met].min():
        note = say(
            "harvest.no_regression",
            "No regression is possible: this is the lowest count that met it, and all higher ones did.",
        )
        return float(totals[met].min()), note
    outcomes = Outcomes(totals, met.astype(float), 1)
    try:
        require_fittable(outcomes, _FEWEST_YEARS)
    except CannotError:
        return None
    intercept, slope = fit_glm(outcomes.design, outcomes.share, np.ones(len(totals)))[0]
    needed = float((logit(probability) - intercept) / slope * totals.mean())
    if not (slope > 0 and needed > 0):
        return None
    return needed, say("harvest.by_regression", "By logistic regression.")
