"""From the text of smu.toml and --set options to Settings, with faults in the user's terms."""

import copy
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.benchmarks import method_problem
from coho_toolkit.text import did_you_mean

Document = dict[str, Any]
Model = TypeVar("Model", bound=BaseModel)

_KINDS = {
    "model_type": "a table",
    "dict_type": "a table",
    "list_type": "a list, like [1, 2]",
    "int_type": "a whole number, without quotation marks",
    "float_type": "a number, without quotation marks",
    "bool_type": "true or false",
    "string_type": "text in quotation marks",
}


def parse_toml(text: str, name: str) -> Document:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cure = "Check the quotation marks, commas and brackets there."
        if any(word in str(error) for word in ("hex", "scape")):
            cure = "Write Windows paths with / or between single quotation marks."
        elif "\N{LEFT DOUBLE QUOTATION MARK}" in text:
            cure = 'Use straight quotation marks ("), not curly ones.'
        raise InputError(f"{name}: {error}. {cure}") from error


def key_path(key: str) -> list[str]:
    """The parts of a dotted TOML key. Parts with spaces need no quotation marks, which shells tend to eat."""
    try:
        node: Any = tomllib.loads(f"{key} = 0")
    except tomllib.TOMLDecodeError:
        return [part.strip() for part in key.split(".")]
    path = []
    while isinstance(node, dict):
        ((part, node),) = node.items()
        path.append(part)
    return path


def parse_overrides(options: Sequence[str]) -> Document:
    """KEY=VALUE options as a mapping. A value that is not TOML is text."""
    overrides: Document = {}
    for option in options:
        key, equals, text = option.partition("=")
        if not equals or not key.strip() or not text.strip():
            raise InputError(f'--set "{option}": write it as KEY=VALUE, like --set projection.trials=5000.')
        try:
            overrides[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError as error:
            if text.strip()[0] in "[{\"'":
                raise InputError(
                    f'--set "{option}": not a TOML value. Check its brackets and quotation marks.'
                ) from error
            overrides[key.strip()] = text.strip()
    return overrides


def with_overrides(document: Document, overrides: Mapping[str, Any]) -> Document:
    """A copy of the document with the value at each dotted key replaced."""
    document = copy.deepcopy(document)
    for key, value in overrides.items():
        *tables, last = key_path(key)
        node = document
        for table in tables:
            node = node.setdefault(table, {})
            if not isinstance(node, dict):
                raise InputError(f'Setting "{key}": {table} is a single value, not a table. Set {table} as a whole.')
        node[last] = value
    return document


def validate(model: type[Model], document: Document, name: str) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InputError(*dict.fromkeys(_describe(model, detail, name) for detail in error.errors())) from error


def _describe(model: type[BaseModel], detail: ErrorDetails, name: str) -> str:
    location = detail["loc"]
    keys = [
        part + 1 if isinstance(part, int) else part for part in location if not str(part).startswith(("<", "[key]"))
    ]
    place = f"{name}, {'.'.join(map(str, keys))}" if keys else name
    kind, given = detail["type"], detail["input"]
    if kind == "extra_forbidden":
        return f"{place}: unknown key. {did_you_mean(str(location[-1]), _keys_at(model, location[:-1]))}"
    if kind == "missing":
        return f"{place}: this key is required. Add it."
    if kind == "union_tag_invalid":
        return f"{place}: {method_problem(given)}"
    if kind in ("value_error", "capacity"):
        return f"{place}: {detail['msg'].removeprefix('Value error, ')}."
    wanted = f"It must be {_KINDS[kind]}" if kind in _KINDS else detail["msg"].replace("Input should", "It must")
    return f"{place}: {given!r} does not fit. {wanted}."


def _keys_at(model: type[BaseModel], location: Sequence[str | int]) -> list[str]:
    """The keys that are allowed in the table at a pydantic error location."""
    models = [model]
    for part in map(str, location):
        if fields := [each.model_fields[part] for each in models if part in each.model_fields]:
            models = [inner for field in fields for inner in _models_in(field.annotation)] or models
        elif tagged := [each for each in models if _method_tag(each) == part]:
            models = tagged
    return [field.alias or key for each in models for key, field in each.model_fields.items()]


def _method_tag(model: type[BaseModel]) -> str | None:
    field = model.model_fields.get("method")
    return f"<{get_args(field.annotation)[0]}>" if field else None


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
