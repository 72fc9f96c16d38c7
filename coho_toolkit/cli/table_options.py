"""The options that describe a file which comes with no smu.toml. Each is a key of its table there."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import typer

from coho_toolkit.cli.options import pairs

Sheets = Annotated[
    list[str] | None,
    typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook. Repeat it where each sheet is a CU."),
]
Keep = Annotated[list[str] | None, typer.Option(metavar="HEADING=VALUE", help="Use only such rows. Repeatable.")]
Drop = Annotated[list[str] | None, typer.Option(metavar="HEADING=VALUE", help="Leave out such rows. Repeatable.")]
Scale = Annotated[float | None, typer.Option(metavar="FISH", help="Fish per unit of the file, such as 1000.")]
Unused = Annotated[list[str] | None, typer.Option(metavar="HEADING", help="Pass over this column. Repeatable.")]
AsIs = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="A heading or name that is right as it is, though it was queried. Repeatable."),
]
AgeNotation = Annotated[
    Literal["total", "european", "gilbert_rich"] | None, typer.Option(help="How the file writes ages.")
]
SplitLines = Annotated[
    bool | None,
    typer.Option("--split-lines/--no-split-lines", help="Make a CU of each line of pink salmon.", show_default=False),
]
Wide = Annotated[
    Literal["cu", "subpopulation", "site"] | None, typer.Option(help="What each column of spawners is the count of.")
]


def table_options(
    column: Sequence[str] | None,
    sheets: Sequence[str] | None,
    keep: Sequence[str] | None,
    drop: Sequence[str] | None,
    **others: Any,
) -> dict[str, Any]:
    """The options that were given, as the keys that smu.toml would give them."""
    table: dict[str, Any] = {"columns": dict(pairs("--column", column)), **others}
    if sheets:
        table |= {"sheets": list(sheets)} if len(sheets) > 1 else {"sheet": sheets[0]}
    for key, items in (("keep", keep), ("drop", drop)):
        for heading, value in pairs(f"--{key}", items):
            table.setdefault(key, {}).setdefault(heading, []).append(value)
    return {key: value for key, value in table.items() if value not in (None, [], {})}
