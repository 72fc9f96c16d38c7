"""A brood table with a row for each age, turned into one with a column for each."""

from dataclasses import replace

from coho_toolkit.inputs.audit.age_headings import age_code
from coho_toolkit.inputs.audit.columns import NAME_ROLES, find, require
from coho_toolkit.inputs.audit.headings import RETURNS
from coho_toolkit.inputs.audit.repeats import refuse_repeats
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.tables.table import Table
from coho_toolkit.messages import say
from coho_toolkit.text import fold


def find_age_column(audit: Audit) -> None:
    if audit.lacks("age") and "brood_year" in audit.table:
        years = audit.table.cells("brood_year")
        for column in audit.free("age"):
            cells = audit.cells(column)
            broods, rows = len(set(years)), len(set(zip(years, cells, strict=True)))
            if broods < len(years) and rows >= 2 * broods - 2 and all(map(age_code, set(cells))):
                audit.table.columns["age"] = column
                return


def spread_ages(audit: Audit) -> None:
    table = audit.table
    if "age" not in table:
        return
    find(audit, "recruits", *RETURNS)
    require(audit, "brood_year")
    require(audit, "recruits")
    names = [map(fold, table.cells(role)) for role in NAME_ROLES if role in table]
    broods, ages = list(zip(*names, table.years("brood_year").tolist(), strict=True)), table.cells("age")
    refuse_repeats(audit, [(*brood, age) for brood, age in zip(broods, ages, strict=True)], "Remove one row.", ["cu"])
    table.numbers("recruits")  # so that a fault names its own row
    first_rows: dict[tuple[object, ...], int] = {}
    for index, brood in enumerate(broods):
        _check_row(table, index, first_rows.setdefault(brood, index))
    table.problems.raise_any()
    cells = dict(zip(zip(broods, ages, strict=True), table.cells("recruits"), strict=True))
    classes = sorted(set(ages))
    audit.taken["columns"] = {role: audit.heading_of(role) for role in ("age", "recruits")}
    spread = {table.columns["age"], table.columns["recruits"]}
    headings = ["" if column in spread else heading for column, heading in enumerate(table.grid.headings)]
    grid = replace(
        table.grid,
        headings=[*headings, *(f"recruits {age}" for age in classes)],
        rows=[
            [*table.grid.rows[index], *(cells.get((brood, age), "") for age in classes)]
            for brood, index in first_rows.items()
        ],
        row_numbers=audit.rows(list(first_rows.values())),
    )
    audit.tell(say("audit.age_rows", "{place}: it was read as having a row for each brood and age.", place=audit.place))
    columns = {role: column for role, column in table.columns.items() if column not in spread}
    audit.look_at(Table(grid, columns, table.source, table.notices))


def _check_row(table: Table, index: int, first: int) -> None:
    rows = table.grid.rows
    if not age_code(age := rows[index][table.columns["age"]]):
        table.fault(index, "age", f'"{age}" is not an age. Write it like 4, 1.2 or 4_2.')
    for role, column in table.columns.items():
        if role not in ("age", "recruits", *NAME_ROLES) and rows[index][column] not in ("", rows[first][column]):
            table.fault(index, role, f"row {table.row_number(first)} of this brood has another value. Give them one.")
