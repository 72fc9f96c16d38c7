"""Why two assessments differ: new years, revised values, changed settings, a new version."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.results.assessment_tables import where
from coho_toolkit.results.frames import Piece
from coho_toolkit.results.record import TOOLKIT
from coho_toolkit.text import spans

CAUSES = ("version", "revised_values", "new_years", "settings")
DATA_KEYS = ("spawners", "recruits", "sites", "last_year")  # these choose the data, so they are not settings here

Cell = tuple[str, Unit, int]  # a quantity, whose it is, and its year


def _values(smu: Smu) -> dict[Cell, float]:
    """Every value that is not missing, at the finest level that the assessment uses."""
    series, found = smu.subpopulations or smu.spawners, {}
    for unit, counts in zip(series.units, series.counts.T, strict=True):
        found.update(
            {
                ("spawners", replace(unit, name=""), year): count
                for year, count in zip(series.years.tolist(), counts.tolist(), strict=True)
            }
        )
    for name, broods in smu.broods.items():
        unit, columns = (
            replace(smu.spawners.units[smu.spawners.column(name)], name=""),
            {"brood_spawners": broods.spawners, "recruits": broods.recruits},
        )
        for label, table in (
            ("share", broods.age_shares),
            ("survival", broods.survival),
            ("exploitation", broods.exploitation),
        ):
            if label != "share" or len(broods.ages) > 1:
                columns.update({f"{label}_age{age}": column for age, column in zip(broods.ages, table.T, strict=False)})
        for quantity, column in columns.items():
            found.update(
                {
                    (quantity, unit, year): value
                    for year, value in zip(broods.years.tolist(), column.tolist(), strict=True)
                }
            )
    return {cell: value for cell, value in found.items() if not np.isnan(value)}


def last_years(smu: Smu) -> tuple[int, int]:
    """Of the spawners, and of the complete broods."""
    complete = [int(year) for broods in smu.broods.values() for year in broods.years[np.isfinite(broods.recruits)]]
    return int(smu.spawners.years[-1]), max(complete, default=0)


def data_changes(old: Smu, new: Smu) -> Iterator[Piece]:
    before, now, (last_count, last_brood) = _values(old), _values(new), last_years(old)
    added: dict[str, set[int]] = {"spawners": set(), "recruits": set()}
    revised = []
    for cell in dict.fromkeys([*now, *before]):
        quantity, unit, year = cell
        if cell not in before and year > (last_count if quantity == "spawners" else last_brood):
            added.get(quantity, set()).add(year)
        elif not np.isclose(before.get(cell, np.nan), now.get(cell, np.nan), rtol=1e-12, atol=0):
            revised.append(
                {
                    "section": "revised_values",
                    "quantity": quantity,
                    **where(unit),
                    "year": year,
                    "old": before.get(cell),
                    "new": now.get(cell),
                }
            )
    for quantity, years in added.items():
        if years:
            yield {"section": "new_years", "quantity": quantity, "year": max(years), "new_text": spans(years)}
    yield from revised


def _flat(node: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(node, Mapping) and node:
        for key, value in node.items():
            yield from _flat(value, f"{path}.{key}".lstrip("."))
    elif node is not None:
        yield path, json.dumps(node, ensure_ascii=False)


def record_changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[Piece]:
    """A key that only a later version knows is no change of settings."""
    same_version = old["versions"][TOOLKIT] == new["versions"][TOOLKIT]
    settings = [
        dict(_flat({key: value for key, value in each["settings"].items() if key != "last_year"}))
        for each in (old, new)
    ]
    versions = [{**each["versions"], "engine": each.get("engine")} for each in (old, new)]
    for section, (before, now) in (("settings", settings), ("version", versions)):
        for key in dict.fromkeys([*now, *before]):
            on_both = key in before and key in now
            if before.get(key) != now.get(key) and (
                on_both or (section == "settings" and (same_version or _is_new_table(key, before)))
            ):
                yield {"section": section, "quantity": key, "old_text": before.get(key), "new_text": now.get(key)}


def _is_new_table(key: str, before: Mapping[str, str]) -> bool:
    table = key.rpartition(".")[0]
    return key in before or not any(other.rpartition(".")[0] == table for other in before)


def moves_numbers(change: Piece) -> bool:
    """A renamed file or column shows up as changed data, if it matters at all."""
    return change["section"] != "settings" or change["quantity"].partition(".")[0] not in (*DATA_KEYS, "name")
