"""Opens each sheet of a table of counts for its audit."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from coho_toolkit.errors import InputError
from coho_toolkit.inputs.audit.age_headings import age_code
from coho_toolkit.inputs.audit.heading_rows import with_joined_headings
from coho_toolkit.inputs.audit.headings import meaning
from coho_toolkit.inputs.audit.printed import as_plain_table
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.questions import Answer, Question, question
from coho_toolkit.inputs.settings.files import CountsFile, StocksFile
from coho_toolkit.inputs.tables.grid import Grid
from coho_toolkit.inputs.tables.roles import Roles, find_column, squash
from coho_toolkit.inputs.tables.table import Reading, read_grid, table_of
from coho_toolkit.messages import say


def open_table(source: CountsFile, roles: Roles, reading: Reading) -> Audit:
    grid = open_grid(source, roles, reading)
    for heading in source.unused:
        if heading not in grid.headings:
            find_column(grid.headings, heading, grid.place)  # refuses a heading that is not there
    return _audit_of(grid, source, roles, reading)


def open_sheets(source: StocksFile, roles: Roles, reading: Reading) -> Iterator[tuple[Audit, str | None]]:
    """Each sheet of `sheets` with its name, which is that of its CU; or else the one table."""
    if not source.sheets:
        yield _one_sheet(source, roles, reading), None
        return
    grids = {sheet: open_grid(source.model_copy(update={"sheet": sheet}), roles, reading) for sheet in source.sheets}
    everywhere = list({squash(heading): heading for grid in grids.values() for heading in grid.headings}.values())
    for heading in named_headings(source):
        find_column(everywhere, heading, source.file)
    for sheet, grid in grids.items():
        own = source.model_copy(update=for_headings(source.model_dump(), grid.headings))
        yield _audit_of(grid, own, roles, reading), sheet


def open_grid(source: CountsFile, roles: Roles, reading: Reading) -> Grid:
    grid = read_grid(source, roles, reading, _is_known_heading)
    grid = with_joined_headings(grid, set(map(squash, named_headings(source))), reading.notices)
    return as_plain_table(grid, reading.notices)


def named_headings(source: CountsFile) -> list[str]:
    return [*filter(None, source.columns.values()), *source.keep, *source.drop, *source.unused]


def for_headings(keys: Mapping[str, Any], headings: Iterable[str]) -> dict[str, Any]:
    """A file's keys without those that name a column of some other table."""
    own = {"", *map(squash, headings)}
    narrowed = {
        "columns": {role: heading for role, heading in keys.get("columns", {}).items() if squash(heading) in own},
        "unused": [heading for heading in keys.get("unused", ()) if squash(heading) in own],
        "keep": {heading: values for heading, values in keys.get("keep", {}).items() if squash(heading) in own},
        "drop": {heading: values for heading, values in keys.get("drop", {}).items() if squash(heading) in own},
    }
    return {**keys, **narrowed}


def _is_known_heading(cell: str) -> bool:
    code = age_code(cell)
    return meaning(cell).sure or (code is not None and not code.bare)


def _audit_of(grid: Grid, source: CountsFile, roles: Roles, reading: Reading) -> Audit:
    return Audit(table_of(grid, source, roles, reading, source.unused), source, reading.purpose)


def _one_sheet(source: StocksFile, roles: Roles, reading: Reading) -> Audit:
    """Where several sheets are as likely, reading them all is one more answer."""
    try:
        return open_table(source, roles, reading)
    except InputError as error:
        asked = error.problems[0]
        if not isinstance(asked, Question) or "sheet" not in asked.answers[0].keys:
            raise
        sheets = [answer.keys["sheet"] for answer in asked.answers]
        every = Answer(say("audit.every_sheet", "If each sheet is a CU"), {"sheets": sheets})
        raise InputError(question(asked.finding, [every, *asked.answers])) from error
