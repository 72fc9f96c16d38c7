"""A new key of [projection] or [rapid_status] needs a test of its effect, marked with `support.shows`."""

import runpy
from typing import get_args

import pytest
from pydantic import BaseModel
from support import EXAMPLE, ROOT

import coho_toolkit as coho

TEST_FILES = {"projection": "test_projection*.py", "rapid_status": "test_rapid*.py"}


def tables_in(annotation):
    """The tables that a value of this type can hold, however deep in unions and dictionaries."""
    if get_args(annotation):
        return [table for part in get_args(annotation) for table in tables_in(part)]
    return [annotation] if isinstance(annotation, type) and issubclass(annotation, BaseModel) else []


def keys_of(table):
    """The dotted keys of a table and of its sub-tables."""
    keys = set()
    for name, field in table.model_fields.items():
        inner = {f"{name}.{key}" for each in tables_in(field.annotation) for key in keys_of(each)}
        keys |= inner or {name}
    return keys


@pytest.mark.parametrize("table", TEST_FILES)
def test_every_key_has_a_test_of_its_effect(table):
    settings = coho.load_smu(EXAMPLE, {"rapid_status": {}}).settings
    shown = set()
    for path in (ROOT / "tests").rglob(TEST_FILES[table]):
        for name, test in runpy.run_path(str(path)).items():
            if name.startswith("test_"):
                shown.update(getattr(test, "shown_keys", ()))
    assert shown == keys_of(type(getattr(settings, table)))
