"""Reads what [outlook] names, and gives each scenario's settings with nothing left to look up."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any

import numpy as np

from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.draws import read_draws
from coho_toolkit.inputs.lines import on_line
from coho_toolkit.inputs.scenarios import expand_scenarios
from coho_toolkit.inputs.series import Series, shared_line
from coho_toolkit.inputs.settings.base import BASE
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.settings.outlook import NO_FISHING, Outlook, Rule, checked_table
from coho_toolkit.inputs.settings.parsing import Document
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.inputs.tables.roles import Roles
from coho_toolkit.inputs.tables.table import Reading, read_table
from coho_toolkit.text import did_you_mean

_RULE_ROLES = Roles(
    ("run", "rate"),
    spellings={
        "run": ("run", "runsize forecast return returns abundance remonte"),
        "rate": ("rate", "harvestrate exploitationrate exploitation er hr taux"),
    },
)
# What [projection] says of the fish holds here too, unless [outlook] gives a key of the same group.
_INHERITED = (
    ("ages", "age_shares"),
    ("age_tau",),
    ("shared_age_deviations",),
    ("correlation", "correlation_scale"),
    ("autocorrelation", "sigma_is"),
)


def last_observed_year(series: Series) -> int:
    """The year from which an outlook starts."""
    years = series.years[on_line(series.years, shared_line(series.units))]
    counted = years[np.isfinite(series.in_years(years)).any(axis=1)]
    return int(counted[-1] if counted.size else years[-1])


def with_outlooks(smu: Smu, document: Document, source: str, reading: Reading) -> Smu:
    """The SMU with the settings of each scenario, and the draws that they name."""
    settings = smu.settings
    if settings.outlook is None:
        return smu
    problems, outlooks = Problems(), {}
    for label, each in {BASE: settings, **expand_scenarios(document, settings, source, "outlook")}.items():
        with problems.gathering():
            outlooks[label] = _resolved(each, source, reading)
    named = {name for each in outlooks.values() for name in (each.benchmark, each.scored_by)}
    sources = {**(settings.projection.draws if settings.projection else {}), **settings.outlook.draws}
    draws = {}
    for name in sources.keys() & named:
        with problems.gathering():
            draws[name] = read_draws(sources[name], smu.spawners.names, reading, with_state=True)
    problems.raise_any()
    return replace(smu, outlooks=outlooks, outlook_draws=draws)


def _resolved(settings: Settings, source: str, reading: Reading) -> Outlook:
    outlook = settings.outlook
    assert outlook is not None
    rules = _single_rules(outlook.rules, f"{source}, outlook.rules")
    for name, rule in rules.items():
        if isinstance(rule.table, TableFile):
            rules[name] = rule.model_copy(update={"table": _read_rule_table(rule.table, reading)})
    benchmark = outlook.benchmark or _usual_benchmark(settings, outlook)
    zones = outlook.zones or ("rapid" if settings.basis[1] == "rapid" else "benchmark")
    found = {"rules": rules, "benchmark": benchmark, "zones": zones}
    return outlook.model_copy(update={**_inherited(settings, outlook), **found})


def _usual_benchmark(settings: Settings, outlook: Outlook) -> str | None:
    """The table's own draws, or else the benchmark of the answer. Of an average, that is its heaviest member."""
    projection = settings.projection
    name = next(iter(outlook.draws), None) or settings.basis[0]
    if projection is None:
        return name
    if name in projection.averages:
        weights = projection.averages[name]
        return max(weights, key=weights.__getitem__)
    return name or next(iter(projection.draws), None)


def _inherited(settings: Settings, outlook: Outlook) -> dict[str, Any]:
    projection = settings.projection
    if projection is None:
        return {}
    groups = [keys for keys in _INHERITED if not outlook.model_fields_set & set(keys)]
    found = {key: getattr(projection, key) for keys in groups for key in keys if key in projection.model_fields_set}
    survival = projection.survival.model_dump(exclude_unset=True) | outlook.survival.model_dump(exclude_unset=True)
    return {**found, "survival": outlook.survival.model_copy(update=survival)}


def _single_rules(rules: Mapping[str, Rule], place: str) -> dict[str, Rule]:
    """No fishing, then each rule, with one for each value of a grid."""
    if sum(prod(map(len, rule.grid.values())) for rule in rules.values()) > limits.RULES:
        raise InputError(f"{place}: more than the limit of {limits.RULES} rules. Thin them.")
    if NO_FISHING in rules and (not rules[NO_FISHING].is_idle or rules[NO_FISHING].before):
        raise InputError(f"{place}.{NO_FISHING}: this name is kept for the rule that catches nothing. Pick another.")
    single = {NO_FISHING: Rule()}
    for name, rule in rules.items():
        _require_schedule(name, rules, place)
        for values in product(*rule.grid.values()):
            cell = dict(zip(rule.grid, values, strict=True))
            label = " ".join([name, *(f"{key}={value:.10g}" for key, value in cell.items())])
            single[label] = rule.model_copy(update=cell)
    return single


def _require_schedule(name: str, rules: Mapping[str, Rule], place: str) -> None:
    """Each rule that is named as `before` must exist, be one rule, and have begun earlier."""
    rule = rules[name]
    if rule.before in (None, NO_FISHING):
        return
    assert rule.before is not None and rule.first_year is not None
    key, earlier = f"{place}.{name}.before", rules.get(rule.before)
    if earlier is None:
        raise InputError(f'{key}: there is no rule "{rule.before}". {did_you_mean(rule.before, [*rules, NO_FISHING])}')
    if earlier.grid:
        raise InputError(f'{key}: "{rule.before}" is a grid of rules. Name a rule with single values.')
    if earlier.first_year is not None and earlier.first_year >= rule.first_year:
        raise InputError(f'{key}: "{rule.before}" does not begin before {rule.first_year}. Correct one of the years.')


def _read_rule_table(source: TableFile, reading: Reading) -> list[list[float]]:
    table = read_table(source, _RULE_ROLES, reading)
    table.require("run", "rate")
    columns = {"run": table.numbers("run"), "rate": table.numbers("rate", proportion=True)}
    table.problems.raise_any()
    for role, values in columns.items():
        for index in np.flatnonzero(np.isnan(values)).tolist():
            table.fault(index, role, "each row needs a run and a rate. Fill it in, or remove the row.")
    table.problems.raise_any()
    rows = np.column_stack(list(columns.values()))
    if (np.diff(rows[:, 0]) < 0).all():
        rows = rows[::-1]
    try:
        return checked_table(rows.tolist())
    except ValueError as error:
        raise InputError(f"{table.place}: {error}. If it holds several rules, choose one with keep.") from error
