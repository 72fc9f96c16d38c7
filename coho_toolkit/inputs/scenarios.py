"""Expands [projection.scenarios] and [projection.grid] into one Settings for each scenario."""

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import Any

from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.settings.parsing import Document, key_path, validate
from coho_toolkit.inputs.settings.smu import Settings

BASE = "default"

Change = tuple[tuple[str, ...], Any]

# These make scenarios comparable, or describe the run as a whole.
_SHARED = ("scenarios", "grid", "averages", "draws", "bin_width", "probabilities", "save_trajectories")


def expand_scenarios(document: Document, settings: Settings, name: str) -> dict[str, Settings]:
    """The scenarios other than the file's own settings."""
    if settings.projection is None:
        return {}
    changes = {label: list(_leaves(table)) for label, table in settings.projection.scenarios.items()}
    problems = Problems()
    if BASE in changes:
        problems.add(f'{name}, projection.scenarios.{BASE}: "{BASE}" names the unchanged settings. Pick another name.')
    with problems.gathering():
        changes.update(_grid(list(_leaves(settings.projection.grid)), name))
    scenarios = {}
    for label, each in changes.items():
        with problems.gathering():
            place = f'{name}, scenario "{label}"'
            scenarios[label] = validate(Settings, _changed(document, each, place), place)
    problems.raise_any()
    return scenarios


def _leaves(table: Mapping[str, Any], path: tuple[str, ...] = ()) -> Iterator[Change]:
    for key, value in table.items():
        inner = (*path, key) if path else tuple(key_path(key))
        if isinstance(value, dict) and value:
            yield from _leaves(value, inner)
        else:
            yield inner, value


def _grid(axes: list[Change], name: str) -> dict[str, list[Change]]:
    for path, values in axes:
        if not isinstance(values, list) or not values:
            raise InputError(f"{name}, projection.grid.{'.'.join(path)}: give a list of values, like [0.1, 0.2].")
    if prod(len(values) for _, values in axes) > limits.SCENARIOS:
        raise InputError(f"{name}, projection.grid: more than the limit of {limits.SCENARIOS:,} scenarios. Thin it.")
    cells = product(*([(path, value) for value in values] for path, values in axes)) if axes else ()
    return {" ".join(f"{'.'.join(path)}={value}" for path, value in cell): list(cell) for cell in cells}


def _changed(document: Document, changes: list[Change], place: str) -> Document:
    """Keys are those of [projection], unless they start with `benchmarks`."""
    for path, value in changes:
        path = path if path[0] in ("benchmarks", "projection") else ("projection", *path)
        if len(path) < 2 or (path[0] == "projection" and path[1] in _SHARED):
            raise InputError(f"{place}: {'.'.join(path)} is the same for all scenarios. Set it in [projection].")
        if path[0] == "benchmarks" and path[1] not in document.get("benchmarks", {}):
            raise InputError(f'{place}: there is no benchmark "{path[1]}". Change only those that the file defines.')
        document = _replaced(document, path, value)
    return document


def _replaced(node: Any, path: tuple[str, ...], value: Any) -> Any:
    if not path:
        return value
    table = node if isinstance(node, dict) else {}
    return {**table, path[0]: _replaced(table.get(path[0]), path[1:], value)}
