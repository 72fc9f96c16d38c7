"""Finds which of the user's files and sheets hold the spawners, the brood table and the ages."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs.audit.headings import meaning
from coho_toolkit.inputs.audit.kinds import Contents, contents_of
from coho_toolkit.inputs.audit.opening import named_headings, open_grid
from coho_toolkit.inputs.audit.totals import says_total
from coho_toolkit.inputs.settings.files import CountsFile
from coho_toolkit.inputs.settings.parsing import validate
from coho_toolkit.inputs.tables import workbook
from coho_toolkit.inputs.tables.roles import Roles, find_column
from coho_toolkit.inputs.tables.table import Reading
from coho_toolkit.messages import say
from coho_toolkit.text import listed

_ROLES = Roles(("year", "cu", "subpopulation", "site", "spawners", "recruits", "catch"), by_age=("recruits",))


class Found(NamedTuple):
    file: str
    sheet: str | None
    headings: list[str]
    contents: Contents

    @property
    def name(self) -> str:
        return f'{self.file}, sheet "{self.sheet}"' if self.sheet else self.file


def find_tables(reading: Reading, options: Mapping[str, Any]) -> dict[str, list[Found]]:
    """The tables for [spawners], [recruits] and [ages]. Several of one kind are sheets of one workbook."""
    shared = {key: value for key, value in options.items() if key in CountsFile.model_fields}
    source = validate(CountsFile, {**shared, "file": "-"}, "The options")
    sheets = options.get("sheets") or [source.sheet]
    problems, tables = Problems(), list[Found]()
    for file in list(reading.files):
        with problems.gathering():
            tables += _tables_in(source.model_copy(update={"file": file}), sheets, reading)
    problems.raise_any()
    everywhere = sorted({heading for table in tables for heading in table.headings})
    for heading in set(named_headings(source)).difference(everywhere):
        find_column(everywhere, heading, "--from")  # refuses a heading that no table has
    by_key: dict[str, list[Found]] = {}
    for table in tables:
        by_key.setdefault(_key_for(table, tables), []).append(table)
    return {key: _of_one_file(key, own, reading, is_chosen="sheets" in options) for key, own in by_key.items()}


def _tables_in(source: CountsFile, sheets: Sequence[str | None], reading: Reading) -> list[Found]:
    content = reading.content(source.file)
    if not workbook.is_workbook(content):
        titles: list[str | None] = [None]
    else:
        titles = [title for sheet in sheets for title in workbook.read_sheets(content, source.file, sheet)]
    tables = list(_with_years(source, titles, Reading(reading.folder, reading.files)))
    if not tables:
        raise InputError(
            f"{source.file}: it has no headings for years and spawners. "
            "Name them: --column year=HEADING --column spawners=HEADING."
        )
    tables = [table for table in tables if table.contents.kind != "other"] or tables
    if unread := [title for title in titles if title and title not in {table.sheet for table in tables}]:
        reading.notices.append(
            say(
                "init.sheets_unread",
                "{file}: these sheets have no headings for years and fish, and were not read: {sheets}.",
                file=source.file,
                sheets=unread,
            )
        )
    return tables


def _with_years(source: CountsFile, titles: Sequence[str | None], reading: Reading) -> Iterator[Found]:
    for title in titles:
        try:
            grid = open_grid(source.model_copy(update={"sheet": title}), _ROLES, reading)
        except InputError:
            if len(titles) == 1:
                raise
            continue  # a sheet of notes
        if contents := contents_of(grid, source.columns):
            yield Found(source.file, title, grid.headings, contents)


def _key_for(table: Found, tables: Sequence[Found]) -> str:
    """Returns are those of their year if ages and a catch, or streams, or a true brood table go with them.

    Otherwise the table is read as one of broods, whose audit decides or asks.
    """
    kind = table.contents.kind
    if kind != "returns":
        return "spawners" if kind == "other" else kind
    own = {meaning(heading).kind for heading in table.headings}
    others = {other.contents.kind for other in tables if other.file != table.file or "return_year" in own}
    has_ages = table.contents.has_ages or any(other.contents.kind == "ages" for other in tables)
    is_for_model = has_ages and table.contents.run is not None and bool(own & {"catch", "return_year"})
    is_by_stream = {"cu", "site"} <= own
    return "spawners" if is_for_model or is_by_stream or "recruits" in others else "recruits"


def _of_one_file(key: str, tables: list[Found], reading: Reading, *, is_chosen: bool) -> list[Found]:
    if len({table.file for table in tables}) > 1 or (key == "ages" and len(tables) > 1):
        raise InputError(
            f"{listed(table.name for table in tables)}: each could be the {key}. "
            "Put them in one table with a CU column, or give one file, or choose with --sheet."
        )
    if len(tables) == 1 or is_chosen:
        return tables
    stocks = [table for table in tables if not says_total(str(table.sheet))] or tables
    reading.notices.append(
        say(
            "init.sheets",
            "{file}: each of these sheets was taken as a CU: {sheets}. Take out of {key}.sheets any that is a total, "
            "a copy or of another SMU.",
            file=tables[0].file,
            sheets=[str(table.sheet) for table in stocks],
            key=key,
        )
    )
    if totals := [str(table.sheet) for table in tables if table not in stocks]:
        reading.notices.append(
            say(
                "init.total_sheets",
                "{file}: these sheets are named like totals, and were not read: {sheets}.",
                file=tables[0].file,
                sheets=totals,
            )
        )
    return stocks
