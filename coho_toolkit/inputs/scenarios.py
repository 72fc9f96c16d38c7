"""Expands the `scenarios` and `grid` of [projection], [outlook] or [policies] into one Settings for each scenario."""

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import Any, Literal

from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.settings.base import BASE
from coho_toolkit.inputs.settings.parsing import Document, key_path, validate
from coho_toolkit.inputs.settings.smu import Settings

Change = tuple[tuple[str, ...], Any]

Analysis = Literal["projection", "outlook", "policies"]

# These make scenarios comparable, or describe the run as a whole.
_SHARED = {
    "projection": ("scenarios", "grid", "averages", "draws", "bin_width", "probabilities", "save_trajectories"),
    "outlook": ("scenarios", "grid", "draws"),
    "policies": ("scenarios", "grid", "trials", "recruitment.file"),
}
# The top-level tables that a scenario's keys may start with.
_REACH = {"projection": ("projection", "benchmarks"), "outlook": ("outlook",), "policies": ("policies",)}
# A scenario replaces these small tables whole: { smsy = 0.8 } and { smax = 1 } cannot be merged.
_WHOLE = ("target", "above", "below")


def expand_scenarios(
    document: Document, settings: Settings, name: str, analysis: Analysis = "projection"
) -> dict[str, Settings]:
    """The scenarios other than the file's own settings."""
    section = getattr(settings, analysis)
    if section is None:
        return {}
    changes = {label: list(_leaves(table)) for label, table in section.scenarios.items()}
    problems = Problems()
    if BASE in changes:
        problems.add(f'{name}, {analysis}.scenarios.{BASE}: "{BASE}" names the unchanged settings. Pick another name.')
    with problems.gathering():
        changes.update(_grid(list(_leaves(section.grid)), f"{name}, {analysis}.grid"))
    scenarios = {}
    for label, each in changes.items():
        with problems.gathering():
            place = f'{name}, scenario "{label}"'
            scenarios[label] = validate(Settings, _changed(document, each, place, analysis), place)
    problems.raise_any()
    return scenarios


def _leaves(table: Mapping[str, Any], path: tuple[str, ...] = ()) -> Iterator[Change]:
    for key, value in table.items():
        inner = (*path, key) if path else tuple(key_path(key))
        if isinstance(value, dict) and value and not _is_whole(inner):
            yield from _leaves(value, inner)
        else:
            yield inner, value


def _is_whole(path: tuple[str, ...]) -> bool:
    return path[-1] in _WHOLE and ("rebuilding" in path[-2:-1] or "measures" in path[-3:-2])


def _grid(axes: list[Change], place: str) -> dict[str, list[Change]]:
    for path, values in axes:
        if not isinstance(values, list) or not values:
            raise InputError(f"{place}.{'.'.join(path)}: give a list of values, like [0.1, 0.2].")
    if prod(len(values) for _, values in axes) > limits.SCENARIOS:
        raise InputError(f"{place}: more than the limit of {limits.SCENARIOS:,} scenarios. Thin it.")
    cells = product(*([(path, value) for value in values] for path, values in axes)) if axes else ()
    return {" ".join(f"{'.'.join(path)}={value}" for path, value in cell): list(cell) for cell in cells}


def _changed(document: Document, changes: list[Change], place: str, analysis: Analysis) -> Document:
    """Keys are those of the analysis's own table, unless they start with another that it reaches."""
    for path, value in changes:
        path = path if path[0] in _REACH[analysis] else (analysis, *path)
        if len(path) < 2 or (path[0] == analysis and {path[1], ".".join(path[1:3])} & set(_SHARED[analysis])):
            raise InputError(f"{place}: {'.'.join(path)} is the same for all scenarios. Set it in [{analysis}].")
        if path[0] == "benchmarks" and path[1] not in document.get("benchmarks", {}):
            raise InputError(f'{place}: there is no benchmark "{path[1]}". Change only those that the file defines.')
        document = _replaced(document, path, value)
    return document


def _replaced(node: Any, path: tuple[str, ...], value: Any) -> Any:
    if not path:
        return value
    table = node if isinstance(node, dict) else {}
    return {**table, path[0]: _replaced(table.get(path[0]), path[1:], value)}
