"""The one reader of users' tables: typed columns by role, with faults named by row and column."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.tables import cell_faults, numbers
from coho_toolkit.inputs.tables.decoding import read_bytes
from coho_toolkit.inputs.tables.grid import Grid, HeadingTest, find_grid
from coho_toolkit.inputs.tables.numbers import DecimalMark
from coho_toolkit.inputs.tables.roles import Roles, age_of, assign, find_column, how_to_name, squash
from coho_toolkit.inputs.tables.sheet_layout import cell_name
from coho_toolkit.inputs.tables.workbook import ErrorValue
from coho_toolkit.inputs.understood import Understood
from coho_toolkit.messages import Message, say
from coho_toolkit.text import did_you_mean, fold, listed

YES = frozenset({"true", "t", "yes", "y", "1", "1.0", "vrai", "oui"})
NO = frozenset({"false", "f", "no", "n", "0", "0.0", "faux", "non"})
_TOTAL = re.compile(r"((grand|sub)[ -]?)?totals?|sum|somme|totaux", re.IGNORECASE)
_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T][\d:.]+)?")
_FAULTS_A_COLUMN = 10
NO_YEAR = -1  # stands in for a year that has been reported as a fault

# What reads the files: an smu.toml, or a command that is given them with none.
Purpose = Literal["smu", "benchmarks", "init", "prepare"]


@dataclass
class Reading:
    """What reading leaves behind: the bytes of each file, and every guess that was made."""

    folder: Path
    files: dict[str, bytes] = field(default_factory=dict)
    notices: list[Message] = field(default_factory=list)
    purpose: Purpose = "smu"
    understood: list[Understood] = field(default_factory=list)

    def path(self, file: str) -> Path:
        return self.folder / file.replace("\\", "/")

    def content(self, file: str) -> bytes:
        if file not in self.files:
            self.files[file] = read_bytes(self.path(file))
        return self.files[file]


class Table:
    """Call the column methods, which gather faults in `problems`, and then `problems.raise_any()`."""

    def __init__(self, grid: Grid, columns: dict[str, int], source: TableFile, notices: list[Message]) -> None:
        self.grid = grid
        self.place = grid.place
        self.columns = columns
        self.source = source
        self.notices = notices
        self.problems = Problems()
        self._stacked_from: Mapping[str, Sequence[int]] = {}  # for a wide table, the file's column of each cell
        self._faults: dict[str, int] = {}
        self._has_thousands = False
        self._missing = numbers.MISSING_WORDS | {fold(str(code)) for code in source.missing}
        self._missing_numbers = {numbers.parse(str(code), ".") for code in source.missing}

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __len__(self) -> int:
        return len(self.grid.rows)

    def require(self, *roles: str) -> None:
        for role in roles:
            if role not in self:
                self.problems.add(
                    f"{self.place}: no column for {role} among {listed(filter(None, self.grid.headings))}. "
                    f"Name it: {how_to_name(role)}."
                )
        self.problems.raise_any()

    def ages(self, family: str) -> tuple[int, ...]:
        return tuple(sorted(age for role in self.columns if (age := age_of(role, family))))

    def cells(self, role: str) -> list[str]:
        return [row[self.columns[role]] for row in self.grid.rows]

    def row_number(self, index: int) -> int:
        return self.grid.row_numbers[index]

    def is_stacked(self, role: str) -> bool:
        """Whether the role's cells come from the many columns of a wide table."""
        return role in self._stacked_from

    @cached_property
    def stacked_columns(self) -> set[int]:
        return set().union(*self._stacked_from.values())

    @property
    def faulty_roles(self) -> set[str]:
        return set(self._faults)

    def locate(self, index: int, role: str) -> Message:
        """A cell, as a user would find it."""
        heading = self.grid.headings[self._column_in_file(index, role)]
        return say("table.cell", 'row {row}, column "{heading}"', row=self.row_number(index), heading=heading)

    def _column_in_file(self, index: int, role: str) -> int:
        return self._stacked_from[role][index] if role in self._stacked_from else self.columns[role]

    def _cell_name(self, index: int, role: str) -> str | None:
        """A reference such as "C7", in a workbook."""
        return None if self.grid.separator else cell_name(self.row_number(index) - 1, self._column_in_file(index, role))

    def _faults_if_broken(self, index: int, role: str, wanted: str) -> bool:
        """Whether a cell holds an error or an uncalculated formula, which is then noted as a fault."""
        cell = self.grid.rows[index][self.columns[role]]
        if not cell_faults.is_broken(cell):
            return False
        self.fault(index, role, cell_faults.broken(cell, wanted, self._cell_name(index, role)))
        return True

    def fault(self, index: int, role: str, problem: str) -> None:
        self._faults[role] = self._faults.get(role, 0) + 1
        column = f'column "{self.grid.headings[self._column_in_file(index, role)]}"'
        if self._faults[role] <= _FAULTS_A_COLUMN:
            self.problems.add(f"{self.place}, row {self.row_number(index)}, {column}: {problem}")
        elif self._faults[role] == _FAULTS_A_COLUMN + 1:
            self.problems.add(f"{self.place}, {column}: more rows have faults. Mend those above, and check again.")

    def names(self, role: str) -> list[str]:
        """Names, with spellings that differ only in letter case made one: the commonest."""
        cells = self.cells(role)
        counts: dict[str, dict[str, int]] = {}
        for index, cell in enumerate(cells):
            self._faults_if_broken(index, role, "a name")
            if not cell:
                self.fault(index, role, "the name is missing. Fill it in on every row.")
            elif _TOTAL.fullmatch(cell):
                self.fault(
                    index,
                    role,
                    f'"{cell}" looks like a sum of other rows, which would count twice. Remove or rename it.',
                )
            spellings = counts.setdefault(fold(cell), {})
            spellings[cell] = spellings.get(cell, 0) + 1
        chosen = {}
        for spellings in counts.values():
            commonest = str(max(sorted(spellings), key=spellings.__getitem__))
            chosen.update(dict.fromkeys(spellings, commonest))
            if len(spellings) > 1:
                self.notices.append(
                    say(
                        "table.one_name",
                        '{place}: {spellings} were taken as one name, "{name}".',
                        place=self.place,
                        spellings=sorted(spellings),
                        name=commonest,
                    )
                )
        return [chosen[cell] for cell in cells]

    def years(self, role: str) -> IntArray:
        years = np.full(len(self), NO_YEAR, dtype=np.int64)
        for index, cell in enumerate(self.cells(role)):
            if match := re.fullmatch(r"(\d{1,4}|[12][, ]\d{3})(?:[.,]0{1,2}|\.0+)?", cell, re.ASCII):
                years[index] = int(re.sub(r"\D", "", match[1]))
            elif not self._faults_if_broken(index, role, "a year"):
                self.fault(index, role, f'"{cell}" is not a year. Write it like 1998, or remove the row.')
        return years

    def flags(self, role: str, *, blank: bool = False) -> BoolArray:
        words = [fold(cell) for cell in self.cells(role)]
        for index, word in enumerate(words):
            is_known = word in YES or word in NO or word in self._missing
            if not is_known and not self._faults_if_broken(index, role, "true or false"):
                self.fault(index, role, f'"{word}" is neither true nor false. Write TRUE or FALSE.')
        return np.array([blank if word in self._missing else word in YES for word in words], dtype=np.bool_)

    def numbers(
        self, role: str, *, proportion: bool = False, signed: bool = False, percent: bool = False
    ) -> FloatArray:
        """Values, with NaN for missing ones. Negative values are faults unless `signed`. With `percent`, 5% is 0.05."""
        values = np.full(len(self), np.nan)
        for index, cell in enumerate(self.cells(role)):
            if self._faults_if_merged(index, role) or (
                not self.is_missing(cell) and self._faults_if_broken(index, role, "a number")
            ):
                continue
            try:
                values[index] = self._number(cell, proportion or percent)
            except ValueError as error:
                self.fault(index, role, str(error))
        self._check_heading(role)
        self._note_errors_taken_as_missing(role)
        if (coded := values == numbers.MISSING_NUMBER).any():
            self.notices.append(
                say(
                    "table.missing_code",
                    "{place}: {code} was read as a missing value.",
                    place=self.place,
                    code=f"{numbers.MISSING_NUMBER:.0f}",
                )
            )
            values[coded] = np.nan
        if not signed:
            for index in np.flatnonzero(values < 0).tolist():
                code = f"{values[index]:g}"
                self.fault(
                    index, role, f"{code} is negative. If it means no count, empty the cell or set missing = [{code}]."
                )
        if proportion and (values > 1).any() and self._is_in_percent(role):
            values /= 100
        if proportion:
            for index in np.flatnonzero(values > 1).tolist():
                self.fault(index, role, f"{values[index]:g} is above 1. Give a proportion: 3.1% is 0.031.")
        return values

    def _is_in_percent(self, role: str) -> bool:
        """Whether the heading has the percent sign, and not the cells."""
        return "%" in self.grid.headings[self.columns[role]] and not any("%" in cell for cell in self.cells(role))

    def glance(self, column: int) -> FloatArray:
        """A column's numbers, with NaN for every other cell. It notes no fault and no guess."""
        cells = [row[column] for row in self.grid.rows]
        marks = numbers.proven_marks(set(cells))
        is_foreign = self.grid.separator == ";" and marks != {"."}
        mark = self.source.decimal or ("," if marks == {","} or is_foreign else ".")
        values = np.full(len(cells), np.nan)
        for index, cell in enumerate(cells):
            is_percent = cell.endswith("%")
            value = None if self.is_missing(cell) else numbers.parse(cell[:-1].strip() if is_percent else cell, mark)
            if value is not None and value not in self._missing_numbers and value != numbers.MISSING_NUMBER:
                values[index] = value / 100 if is_percent else value
        return values

    def is_missing(self, cell: str) -> bool:
        return cell.casefold() in self._missing

    def _faults_if_merged(self, index: int, role: str) -> bool:
        """Whether a cell shares one merged number with another, which is then noted as a fault."""
        merge = self.grid.shared.get((self.row_number(index), self._column_in_file(index, role)))
        if merge is None:
            return False
        text = merge.value.strip()
        is_code = numbers.parse(text, ".") in {*self._missing_numbers, numbers.MISSING_NUMBER} - {None}
        if is_code or not numbers.is_number(text.removesuffix("%").strip()):
            return False
        self.fault(index, role, cell_faults.merged(merge))
        return True

    def _check_heading(self, role: str) -> None:
        if role not in self._stacked_from:
            self.problems.found += cell_faults.of_headings(self.grid, [self.columns[role]])

    def _note_errors_taken_as_missing(self, role: str) -> None:
        cells = [
            str(self._cell_name(index, role))
            for index, cell in enumerate(self.cells(role))
            if isinstance(cell, ErrorValue) and self.is_missing(cell)
        ]
        if cells:
            self.notices.append(
                say(
                    "table.errors_as_missing",
                    "{place}: error values were read as missing, in {cells}.",
                    place=self.place,
                    cells=cells,
                )
            )

    def _number(self, cell: str, proportion: bool) -> float:
        if self.is_missing(cell):
            return np.nan
        divisor = 1
        if proportion and cell.endswith("%"):
            cell, divisor = cell[:-1].strip(), 100
        value = numbers.parse(cell, self._decimal_mark or ".")
        if value is None and cell.startswith("="):
            raise ValueError(cell_faults.uncalculated(cell, None))
        if value is None and _DATE.fullmatch(cell):
            raise ValueError(f'"{cell}" is not a number, but a date. Format the cell as a number, and check its value.')
        if value is None and numbers.is_number(cell):
            raise ValueError(f'"{cell}" has another decimal mark than the rest of the file. Use one mark throughout.')
        if value is None:
            raise ValueError(f'"{cell}" is not a number. Leave the cell empty if there was no count.')
        if self._decimal_mark is None and (separator := numbers.doubtful_mark(cell)):
            if self.grid.separator in (";", None) or (separator == "," and self.grid.separator != ","):
                raise ValueError(f'"{cell}" reads two ways. Name the decimal mark: decimal = "." or decimal = ",".')
            if separator == "," and not self._has_thousands:
                self._has_thousands = True
                self.notices.append(
                    say("table.thousands", "{place}: commas in numbers were read as thousands.", place=self.place)
                )
        return np.nan if value in self._missing_numbers else value / divisor

    @cached_property
    def _decimal_mark(self) -> DecimalMark | None:
        """The mark that the user gave or that the file proves; None while both remain possible."""
        if self.source.decimal:
            return self.source.decimal
        named = ("cu", "subpopulation", "site", "year", "brood_year", "age", "CU_ID")
        marks = numbers.proven_marks(
            cell.removesuffix("%").strip() for role in self.columns if role not in named for cell in self.cells(role)
        )
        if marks == {","}:
            self.notices.append(
                say("table.decimal_commas", "{place}: commas in numbers were read as decimal marks.", place=self.place)
            )
            return ","
        return "." if marks else None

    def refuse_repeats(self, keys: Sequence[tuple[object, ...]], cure: str) -> None:
        """A key on two rows is a fault, never a silent sum."""
        self.problems.found.extend(f"{repeat} {cure}" for repeat in self.repeats(keys)[:_FAULTS_A_COLUMN])

    def repeats(self, keys: Sequence[tuple[object, ...]]) -> list[str]:
        first_row: dict[tuple[object, ...], int] = {}
        repeats = []
        for index, key in enumerate(keys):
            if (first := first_row.setdefault(key, index)) != index and NO_YEAR not in key:
                rows = f"rows {self.row_number(first)} and {self.row_number(index)}"
                repeats.append(f"{self.place}, {rows}: {listed(filter(None, key))} is repeated.")
        return repeats

    def keeping(self, keep: Sequence[bool]) -> "Table":
        kept = [index for index, wanted in enumerate(keep) if wanted]
        grid = replace(
            self.grid, rows=[self.grid.rows[index] for index in kept], row_numbers=list(map(self.row_number, kept))
        )
        return Table(grid, self.columns, self.source, self.notices)

    def stacked(self, labels: Mapping[int, str], label_role: str, value_role: str) -> "Table":
        """The long form of a wide table: one row for each cell of the labelled columns."""
        grid = self.grid
        width = len(grid.headings)
        long = replace(
            grid,
            headings=[*grid.headings, label_role, value_role],
            rows=[[*row, label, row[column]] for row in grid.rows for column, label in labels.items()],
            row_numbers=[number for number in grid.row_numbers for _ in labels],
        )
        table = Table(long, {**self.columns, label_role: width, value_role: width + 1}, self.source, self.notices)
        origins = [column for _ in grid.rows for column in labels]
        table._stacked_from = {label_role: origins, value_role: origins}
        # A broken heading may be a year or a name whose column would otherwise be passed over.
        broken = [column for column, heading in enumerate(grid.headings) if cell_faults.is_broken(heading)]
        table.problems.found += cell_faults.of_headings(grid, sorted({*labels, *broken}))
        self.notices += cell_faults.hidden_columns(grid, labels)
        return table


def read_table(source: TableFile, roles: Roles, reading: Reading) -> Table:
    """Read a CSV file or a workbook, find its columns, and apply its row filters."""
    return table_of(read_grid(source, roles, reading), source, roles, reading)


def read_grid(source: TableFile, roles: Roles, reading: Reading, is_known: HeadingTest | None = None) -> Grid:
    given = {squash(heading) for heading in source.columns.values()}

    def is_usual(cell: str) -> bool:
        return squash(cell) in given or roles.is_usual(cell)

    name = reading.path(source.file).name
    return find_grid(reading.content(source.file), name, source.sheet, is_usual, reading.notices, is_known)


def table_of(grid: Grid, source: TableFile, roles: Roles, reading: Reading, unused: Sequence[str] = ()) -> Table:
    columns = assign(grid.headings, roles, source.columns, grid.place, reading.notices, unused)
    table = Table(grid, columns, source, reading.notices)
    if source.keep or source.drop:
        table = _filtered(table)
    reading.notices += cell_faults.hidden_rows(table.grid) + cell_faults.hidden_columns(grid, columns.values())
    return table


def _filtered(table: Table) -> Table:
    grid, source = table.grid, table.source
    wanted = np.ones(len(table), dtype=np.bool_)
    for filters, sense in ((source.keep, True), (source.drop, False)):
        for heading, values in filters.items():
            wanted &= _rows_with(grid, heading, values if isinstance(values, list) else [values]) == sense
    if not wanted.any():
        raise InputError(f"{grid.place}: the row filters leave no rows. Loosen keep or drop.")
    table.notices.append(
        say(
            "table.filtered",
            "{place}: the row filters left out {count} of {rows} rows.",
            place=grid.place,
            count=int((~wanted).sum()),
            rows=len(table),
        )
    )
    return table.keeping(wanted.tolist())


def _rows_with(grid: Grid, heading: str, values: Sequence[str | int | bool]) -> BoolArray:
    column = find_column(grid.headings, heading, grid.place)
    cell_faults.refuse_broken_filter(grid, column, {fold(str(value)) for value in values})
    cells = np.array([fold(row[column]) for row in grid.rows])
    found = np.zeros(len(cells), dtype=np.bool_)
    for value in values:
        word = fold(str(value))
        spellings = YES if word == "true" else NO if word == "false" else {word, f"{word}.0", f"{word},0"}
        matches = np.isin(cells, list(spellings))
        if not matches.any():
            known = sorted({row[column] for row in grid.rows} - {""})
            raise InputError(f'{grid.place}, column "{heading}": no row has "{value}". {did_you_mean(word, known)}')
        found |= matches
    return found
