"""From the rules of [outlook] to what the kernel follows."""

from collections.abc import Mapping

import numpy as np

from coho_toolkit.analyses.outlook.state import Strategy
from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.outlook import NO_FISHING, Outlook, Rule
from coho_toolkit.messages import say
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.simulation.rules import HarvestRule, as_arrays, stepped
from coho_toolkit.text import fold


def harvest_rule(rule: Rule) -> HarvestRule:
    """Of a rule with single values, whose table has been read."""
    assert not (isinstance(rule.rate, list) or isinstance(rule.goal, list) or isinstance(rule.cap, list))
    rows = [(run, rate) for run, rate in rule.table] if isinstance(rule.table, list) else [(0.0, rule.rate or 0.0)]
    in_fish = rule.interpolate == "catch" and rows[-1][0] > 0
    if in_fish:
        rows = [(run, run * rate) for run, rate in rows]
    elif rule.interpolate == "step":
        rows = stepped(rows)
    return HarvestRule(rows, in_fish, np.inf if rule.goal is None else rule.goal, rule.cap, rule.incidental)


def rates_at(rule: Rule, forecasts: FloatArray) -> FloatArray:
    """The target rates at forecasts above zero, for drawing the rule."""
    single = harvest_rule(rule)
    runs, levels = np.array(single.table).T
    from_table = np.interp(forecasts, runs, levels)
    if single.in_fish:
        from_table /= np.clip(forecasts, runs[0], runs[-1])
    wanted = np.max([from_table, 1 - single.goal / forecasts, single.incidental / forecasts], axis=0)
    return np.asarray(np.minimum(wanted, single.cap))


def strategy_of(choices: Choices[Outlook], name: str, years: IntArray) -> Strategy:
    settings = choices.settings
    phases = _phases(settings.rules, name)
    begun = np.array([years >= (rule.first_year or years[0]) for rule in phases])
    multipliers = [settings.cu_multiplier if rule.cu_multiplier is None else rule.cu_multiplier for rule in phases]
    return Strategy(
        phases=as_arrays([harvest_rule(rule) for rule in phases]),
        phase_in_year=begun.argmax(axis=0).astype(np.int64),
        watched=np.array([watched_by(rule, name, choices.names) for rule in phases]),
        multiplier=np.array([choices.by_unit(each, otherwise=1.0) for each in multipliers]),
    )


def _phases(rules: Mapping[str, Rule], name: str) -> list[Rule]:
    """The rule, and those before it from the latest."""
    rule = rules[name]
    return [rule] if rule.first_year is None else [rule, *_phases(rules, rule.before or NO_FISHING)]


def watched_by(rule: Rule, name: str, units: list[str]) -> BoolArray:
    """The units whose run the rule forecasts."""
    if absent := [each for each in rule.watch or () if fold(each) not in map(fold, units)]:
        raise CannotError(
            say(
                "outlook.unwatched", "The rule {rule} watches {units}, which is not simulated.", rule=name, units=absent
            )
        )
    return np.array([rule.watch is None or fold(unit) in map(fold, rule.watch) for unit in units])
