"""What was understood of each table, for `coho check` and run.json."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from coho_toolkit.errors import InputError
from coho_toolkit.messages import Message
from coho_toolkit.text import listed

# The ids of notices that say what nearly every file of its kind means. They are recorded, but are no warnings.
_ROUTINE = frozenset(
    {
        "table.column_taken",
        "spawners.year_columns",
        "spawners.one_cu",
        "smu.spawners_from_broods",
        "audit.age_notation",
        "audit.age_rows",
        "audit.scaled",
        "audit.two_heading_rows",
    }
)


def is_routine(notice: str) -> bool:
    return getattr(notice, "id", None) in _ROUTINE


def warnings_among(notices: Iterable[Message]) -> list[Message]:
    return [notice for notice in notices if not is_routine(notice)]


@dataclass(frozen=True)
class Understood:
    """One table of counts."""

    place: str
    roles: Mapping[str, str]  # by heading
    unused: tuple[str, ...]
    keys: Mapping[str, Any]  # with these, an smu.toml reads the table in the same way
    species: frozenset[str]  # those that the file names


def for_record(tables: Iterable[Understood], notices: Iterable[str]) -> dict[str, Any]:
    """The entry `understood` of run.json."""
    return {
        "tables": [
            {"table": str(each.place), "roles": dict(each.roles), "unused": list(each.unused)} for each in tables
        ],
        "guesses": list(dict.fromkeys(str(notice) for notice in notices if is_routine(notice))),
    }


def with_choices(keys: Mapping[str, Any], tables: Sequence[Understood]) -> dict[str, Any]:
    """A file's keys with what the audit chose. The columns of several sheets may differ, so they are not written."""
    if not keys.get("sheets"):
        return {**keys, **tables[0].keys}
    if len({table.keys.get("scale") for table in tables}) > 1:
        scaled = listed(table.place for table in tables if "scale" in table.keys)
        raise InputError(f"{keys['file']}: its sheets are not all in one unit; see {scaled}. Put them in one.")
    shared = {key: table.keys[key] for table in tables for key in ("scale", "split_lines", "wide") if key in table.keys}
    unused = list(dict.fromkeys(heading for table in tables for heading in table.keys.get("unused", ())))
    return {**keys, **shared, **({"unused": unused} if unused else {})}
