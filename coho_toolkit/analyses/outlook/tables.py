"""An outlook as result tables."""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from coho_toolkit.analyses.outlook import descriptions, kernels
from coho_toolkit.analyses.outlook.measures import SMU, Row
from coho_toolkit.analyses.outlook.planning import Plan
from coho_toolkit.analyses.outlook.rebuilding import against_timeline, rebuilt
from coho_toolkit.analyses.outlook.scenarios import Scenario, unjudged_note
from coho_toolkit.analyses.outlook.strategies import rates_at
from coho_toolkit.analyses.outlook.trials import MEASURE_SUMS, Tally, median_error
from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.outlook import ALL, NO_FISHING, SERIES
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment.population import Population
from coho_toolkit.results.frames import Named, Piece, schema, tables_of
from coho_toolkit.status.fishery import returns_and_catch

_RULE_POINTS = 200
_OF_STATUS = ("above_lrp", "below_lrp", "red_cus", "amber_cus", "green_cus")


def outlook_tables(results: Iterable[tuple[Scenario, Tally]]) -> dict[str, pl.DataFrame]:
    fans, pieces = [], []
    for scenario, tally in results:
        fans.append(_fans(scenario, tally))
        pieces += [(table, {"scenario": scenario.name, **piece}) for table, piece in _pieces(scenario, tally)]
    return {"outlook": pl.concat(fans), **tables_of(pieces)}


def _units(plan: Plan) -> list[tuple[int, str | None]]:
    """Each one's place and name, led by the SMU."""
    return [(SMU, None), *enumerate(plan.names)]


def _fans(scenario: Scenario, tally: Tally) -> pl.DataFrame:
    plan = scenario.plan
    places, units = zip(*_units(plan), strict=True)
    values = (tally.fans / tally.trials)[:, :, :, list(places)].transpose(
        1, 0, 3, 2, 4
    )  # (statistic, rule, unit, quantity, year)
    labels = {"rule": list(plan.strategies), "cu": units, "quantity": SERIES, "year": plan.years}
    positions = np.indices(values.shape[1:]).reshape(len(labels), -1)
    types = schema("outlook")
    columns = [
        pl.Series(name, each, types[name]).gather(at)
        for (name, each), at in zip(labels.items(), positions, strict=True)
    ]
    numbers = [
        pl.Series(name, each.ravel()) for name, each in zip(("mean", "median", "lower", "upper"), values, strict=True)
    ]
    return pl.DataFrame([*columns, *numbers]).with_columns(scenario=pl.lit(scenario.name)).select(*types)


def _pieces(scenario: Scenario, tally: Tally) -> Named:
    plan = scenario.plan
    yield "outlook_scenarios", _described(scenario)
    yield from (("outlook_past", piece) for piece in _past(scenario))
    yield from (("outlook_rules", piece) for piece in _rules(scenario, tally))
    yield from (("rebuilding", piece) for piece in _rebuilding(scenario, tally))
    for index, rule in enumerate(plan.strategies):
        for piece in _status(plan, tally.passes[index] / tally.trials, float(tally.trials)):
            yield "outlook_status", {"rule": rule, **piece}
        for row, sums in zip(plan.rows, tally.measures[index], strict=True):
            yield "performance", {"rule": rule, **_performance(scenario, row, sums, float(tally.trials))}


def _unjudged(plan: Plan) -> Message | None:
    lacking = [name for name, has in zip(plan.names, plan.scores.existing[0], strict=True) if not has]
    return unjudged_note(lacking) if lacking else None


def _described(scenario: Scenario) -> Piece:
    settings = scenario.plan.settings
    return {
        "benchmark": settings.benchmark,
        "scored_by": settings.scored_by or settings.benchmark,
        "zones": settings.zones,
        "lrp": scenario.plan.scores.lrp,
        "trials": settings.trials,
        "conditions": descriptions.conditions(scenario),
        "scoring": descriptions.scoring(settings),
        "target": descriptions.target(settings.rebuilding),
        "note": sentences(scenario.left_out, _unjudged(scenario.plan), scenario.doubt),
    }


def _typical(levels: FloatArray) -> FloatArray:
    """Each unit's median over the draws in which it has the level."""
    return np.array([np.median(own[np.isfinite(own)]) if np.isfinite(own).any() else np.nan for own in levels.T])


def _past(scenario: Scenario) -> Iterator[Piece]:
    """The series that the outlook continues."""
    plan, series = scenario.plan, scenario.population.spawners
    shown = series.units[0].spawns_in(series.years) & (series.years < plan.years[0])
    catches = np.column_stack([_past_catch(scenario.population, name) for name in plan.names])
    lower = [*_typical(plan.scores.lower), plan.scores.lrp]
    for place, unit in _units(plan):
        spawners, catch = (each.sum(axis=1) if unit is None else each[:, place] for each in (series.counts, catches))
        yield {
            "cu": unit,
            "year": series.years[shown],
            "spawners": spawners[shown],
            "catch": catch[shown],
            "red_below": lower[place],
        }


def _past_catch(population: Population, name: str) -> FloatArray:
    """From the spawners file, or else from the brood table's exploitation rates."""
    catch = population.spawners.catch[:, population.spawners.column(name)]
    if np.isnan(catch).all() and name in population.broods:
        return returns_and_catch(population.broods[name], population.years)[1]
    return catch


def _rules(scenario: Scenario, tally: Tally) -> Iterator[Piece]:
    """Each rule's rate, up to forecasts well beyond its goal, its table and the usual run."""
    rules = scenario.plan.settings.rules
    usual_run = (tally.fans[0, 1, kernels.RUN, SMU] / tally.trials).max()
    goals = [rule.goal for rule in rules.values() if isinstance(rule.goal, int | float)]
    ends = [rule.table[-1][0] for rule in rules.values() if isinstance(rule.table, list)]
    reach = max(1.5 * usual_run, 3.5 * max(goals, default=0), 1.15 * max(ends, default=0)) or 1.0
    forecasts = np.linspace(0, reach, _RULE_POINTS + 1)[1:]
    for name, rule in rules.items():
        if name != NO_FISHING:
            yield {
                "rule": name,
                "forecast": forecasts,
                "rate": rates_at(rule, forecasts),
                "first_year": rule.first_year,
            }


def _has_levels(plan: Plan) -> FloatArray:
    """Like `Tally.passes` without its years: whether there is a level to pass."""
    existing = plan.scores.existing
    of_smu = np.array([each.any() for each in existing])
    of_smu[0] |= plan.scores.lrp is not None
    return np.column_stack([existing, of_smu])


def _status(plan: Plan, chances: FloatArray, trials: float) -> Iterator[Piece]:
    chances = np.where(_has_levels(plan)[..., None], chances, np.nan)
    for place, unit in _units(plan):
        above_lower, above_upper, at_target = chances[:, place]
        yield {
            "cu": unit,
            "year": plan.years,
            "p_above": above_lower,
            "p_green": above_upper,
            "p_at_target": at_target,
            "monte_carlo_se": np.sqrt(above_lower * (1 - above_lower) / trials),
        }


def _performance(scenario: Scenario, row: Row, sums: FloatArray, trials: float) -> Piece:
    plan, measure = scenario.plan, row.measure
    years = plan.years[row.years]
    piece = {
        "measure": row.name,
        "cu": None if row.unit == SMU else plan.names[row.unit],
        "quantity": measure.quantity,
        "statistic": measure.statistic,
        "first_year": years[0],
        "last_year": years[-1],
        "built_in": row.is_built_in,
    }
    if lacking := _lacks_level(plan, row):
        return {**piece, "note": lacking}
    defined = sums[0]
    undefined = None
    if defined < trials:
        undefined = say(
            "outlook.undefined_trials",
            "It does not exist in {count:,} of {trials:,} trials.",
            count=int(trials - defined),
            trials=int(trials),
        )
    if 2 * defined <= trials:  # the few that have it would not stand for the rest
        return {**piece, "note": undefined}
    found = dict(zip(MEASURE_SUMS, sums / defined, strict=True))
    estimate = found["median" if row.is_median else "mean"]
    error = median_error(found["near_median"], defined) if row.is_median else np.sqrt(found["variance"] / defined)
    numbers = {"estimate": estimate, "lower": found["lower"], "upper": found["upper"], "monte_carlo_se": error}
    never = None
    if np.isinf(estimate):
        never = say("outlook.never", "In most trials it is not reached by {year}.", year=years[-1])
    partial = sentences(scenario.left_out, _unjudged(plan) if measure.quantity in _OF_STATUS else None)
    note = sentences(undefined, never, partial if row.unit == SMU else None)
    return {**piece, **{key: value for key, value in numbers.items() if np.isfinite(value)}, "note": note}


def _lacks_level(plan: Plan, row: Row) -> Message | None:
    """A measure with nothing to compare against has no value, and is not counted as failed."""
    measure = row.measure
    if measure.quantity in _OF_STATUS:
        is_judged = plan.scores.existing[0].any() or (plan.scores.lrp is not None and "lrp" in measure.quantity)
        return None if is_judged else _unjudged(plan)
    if measure.level is None:
        return None
    has_level = np.asarray(np.isfinite(plan.scores.of_measures[row.name]).any(axis=0))
    is_of_all_units = measure.cu == ALL or measure.statistic == "count"
    if has_level[:SMU].all() if is_of_all_units else has_level[row.unit]:
        return None
    places = range(len(plan.names)) if row.unit == SMU else [row.unit]
    lacking = [plan.names[place] for place in places if not has_level[place]]
    return say("outlook.no_threshold", "There is no such threshold for {units}.", units=lacking or plan.names)


def _rebuilding(scenario: Scenario, tally: Tally) -> Iterator[Piece]:
    plan, settings = scenario.plan, scenario.plan.settings.rebuilding
    last_year = int(plan.years[0] - scenario.population.spawners.step)
    targets, has_target = _typical(plan.scores.target), _has_levels(plan)[2]
    no_target = [name for name, has in zip(plan.names, has_target, strict=False) if not has]
    unfished: dict[int, int | None] = {}
    for index, rule in enumerate(plan.strategies):
        for place, unit in _units(plan):
            lacking = no_target if unit is None else [unit] * (unit in no_target)
            partial = say("rebuilding.no_target", "There is no target for {units}.", units=lacking) if lacking else None
            piece = {"rule": rule, "cu": unit, "probability": settings.probability, "note": partial}
            if not has_target[place]:
                yield piece
                continue
            found = rebuilt(tally.passes[index, 2, place] / tally.trials, plan.years, settings, float(tally.trials))
            years = found.year and found.year - last_year
            timeline = None
            if rule == NO_FISHING:
                unfished[place] = years
            else:
                timeline = against_timeline(years, unfished[place], plan.settings.years, settings.timeline_multiple)
            yield {
                **piece,
                "target": targets[place] if unit is not None or len(targets) == 1 else None,
                "year": found.year,
                "years": years,
                "note": sentences(found.note, timeline, partial, None if unit else scenario.left_out),
            }
