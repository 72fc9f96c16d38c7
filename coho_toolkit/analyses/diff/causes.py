"""Why two assessments differ: new years, revised values, changed settings, a new version."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import ValidationError

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.results.assessment_tables import where
from coho_toolkit.results.frames import Piece
from coho_toolkit.results.record import TOOLKIT
from coho_toolkit.text import spans

CAUSES = ("version", "revised_values", "new_years", "settings")
DATA_KEYS = (
    "spawners",
    "recruits",
    "ages",
    "sites",
    "last_year",
)  # these choose the data, so they are not settings here

_CVS, _SAMPLED = ("spawners_cv", "catch_cv"), "sampled_age"
_BY_RETURN_YEAR = ("spawners", "catch", _SAMPLED)  # how the names of those quantities begin

Cell = tuple[str, Unit, int]  # a quantity, whose it is, and its year


def _values(smu: Smu) -> dict[Cell, float]:
    """Every value that is not missing, at the finest level that the assessment uses."""
    found: dict[Cell, float] = {}
    for quantity, unit, years, column in _columns(smu):
        unnamed = replace(unit, name="")
        for year, value in zip(years.tolist(), column.tolist(), strict=True):
            if not np.isnan(value):
                found[quantity, unnamed, year] = value
    return found


def _columns(smu: Smu) -> Iterator[tuple[str, Unit, IntArray, FloatArray]]:
    """Each series of the data: its quantity, whose it is, its years and its values."""
    series = smu.subpopulations or smu.spawners
    cvs = {name: np.where(getattr(series, name) > 0, getattr(series, name), np.nan) for name in _CVS}
    for quantity, table in {"spawners": series.counts, "catch": series.catch, **cvs}.items():
        for unit, column in zip(series.units, table.T, strict=True):
            yield quantity, unit, series.years, column
    for unit in smu.spawners.units:
        if samples := smu.ages.get(unit.name):
            for age, column in zip(samples.ages, samples.counts.T, strict=True):
                yield f"{_SAMPLED}{age}", unit, samples.years, column
    for name, broods in smu.broods.items():
        unit = smu.spawners.units[smu.spawners.column(name)]
        yield "brood_spawners", unit, broods.years, broods.spawners
        yield "recruits", unit, broods.years, broods.recruits
        for heading, column in broods.covariates.items():
            yield f"covariate_{heading}", unit, broods.years, column
        by_age = {"share": broods.age_shares, "survival": broods.survival, "exploitation": broods.exploitation}
        if len(broods.ages) <= 1:
            del by_age["share"]
        for quantity, table in by_age.items():
            for age, column in zip(broods.ages, table.T, strict=False):
                yield f"{quantity}_age{age}", unit, broods.years, column


def last_years(smu: Smu) -> tuple[int, int]:
    """Of the spawners, and of the complete broods; or of any brood, in a table that holds only covariates."""
    complete = [int(year) for broods in smu.broods.values() for year in broods.years[np.isfinite(broods.recruits)]]
    listed = [int(year) for broods in smu.broods.values() for year in broods.years]
    return int(smu.spawners.years[-1]), max(complete or listed, default=0)


def data_changes(old: Smu, new: Smu) -> Iterator[Piece]:
    """The years that were added, and then each value that was revised."""
    before, now = _values(old), _values(new)
    last_count, last_brood = last_years(old)
    added: dict[str, set[int]] = defaultdict(set)
    revised = []
    for cell in dict.fromkeys([*now, *before]):
        quantity, unit, year = cell
        last_year = last_count if quantity.startswith(_BY_RETURN_YEAR) else last_brood
        if cell not in before and year > last_year:
            added[quantity].add(year)
        elif not np.isclose(before.get(cell, np.nan), now.get(cell, np.nan), rtol=1e-12, atol=0):
            whose = {"section": "revised_values", "quantity": quantity, **where(unit), "year": year}
            revised.append({**whose, "old": before.get(cell), "new": now.get(cell)})
    for quantity in ("spawners", "recruits"):
        if years := added[quantity]:
            yield {"section": "new_years", "quantity": quantity, "year": max(years), "new_text": spans(years)}
    yield from revised


def _flat(node: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(node, Mapping) and node:
        for key, value in node.items():
            yield from _flat(value, f"{path}.{key}".lstrip("."))
    elif node is not None:
        yield path, json.dumps(node, ensure_ascii=False)


def record_changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[Piece]:
    """Changes of settings, and then of versions, between two records of runs."""
    yield from _setting_changes(old, new)
    yield from _version_changes(old, new)


def _setting_changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[Piece]:
    """A key that the older version did not know is a change only where it is not at its default."""
    before, now = dict(_flat(old["settings"])), dict(_flat(new["settings"]))
    defaults = {} if old["versions"][TOOLKIT] == new["versions"][TOOLKIT] else _with_new_defaults(old, now)
    for key in dict.fromkeys([*now, *before]):
        if key != "last_year" and before.get(key, defaults.get(key)) != now.get(key):
            yield {"section": "settings", "quantity": key, "old_text": before.get(key), "new_text": now.get(key)}


def _with_new_defaults(old: Mapping[str, Any], now: Mapping[str, str]) -> dict[str, str]:
    """The old settings as this version fills them in. If it cannot, the new keys of old tables count as defaults."""
    try:
        return dict(_flat(Settings.model_validate_json(json.dumps(old["settings"])).model_dump(mode="json")))
    except ValidationError:
        old_tables = {_table_of(key) for key, _ in _flat(old["settings"])}
        return {key: value for key, value in now.items() if _table_of(key) in old_tables}


def _table_of(key: str) -> str:
    return key.rpartition(".")[0]


def _version_changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[Piece]:
    before = {**old["versions"], "engine": old.get("engine")}
    now = {**new["versions"], "engine": new.get("engine")}
    for name, version in now.items():
        if name in before and before[name] != version:
            yield {"section": "version", "quantity": name, "old_text": before[name], "new_text": version}


def at_work(changes: Iterable[Piece]) -> list[str]:
    """The causes among these changes that can move a number, in the order in which they are added."""
    found = {change["section"] for change in changes if _moves_numbers(change)}
    return [cause for cause in CAUSES if cause in found]


def _moves_numbers(change: Piece) -> bool:
    """A renamed file or column shows up as changed data, if it matters at all."""
    return change["section"] != "settings" or change["quantity"].partition(".")[0] not in (*DATA_KEYS, "name")
