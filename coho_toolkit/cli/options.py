"""The options that commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from coho_toolkit.errors import InputError

RESULTS = Path("results")

SmuPath = Annotated[Path, typer.Argument(metavar="SMU", help="A folder that holds smu.toml, or a .toml file.")]
SmuPaths = Annotated[
    list[Path],
    typer.Argument(metavar="SMU...", help="A folder that holds smu.toml, or a .toml file. Several get a folder each."),
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a dotted smu.toml key. Repeatable.")
]
Seed = Annotated[int | None, typer.Option(min=0, max=2**32 - 1, help="The random seed, in place of the file's.")]
Engine = Annotated[Literal["auto", "cmdstan", "embedded"], typer.Option(help="The Stan engine; auto prefers CmdStan.")]
Jobs = Annotated[
    int | None, typer.Option(min=1, max=1024, help="Cores to use; all by default. Results do not depend on it.")
]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Fit again, and keep no draws. Results do not depend on it.")]
SaveDraws = Annotated[bool, typer.Option("--save-draws", help="Write each fit's posterior to draws_BENCHMARK.csv.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
Details = Annotated[bool, typer.Option("--details", help="Also print the status by every method.")]
Language = Annotated[Literal["en", "fr"], typer.Option(help="The language of the report.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Spread the work over this Dask cluster.")]
Column = Annotated[list[str] | None, typer.Option(metavar="ROLE=NAME", help="The heading of a column. Repeatable.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]
Decimal = Annotated[Literal[".", ","] | None, typer.Option(help="The decimal mark, where the file leaves it in doubt.")]
Missing = Annotated[list[str] | None, typer.Option(metavar="CODE", help="A code that means no value. Repeatable.")]


def pairs(option: str, items: Sequence[str] | None) -> list[tuple[str, str]]:
    for item in items or ():
        if "=" not in item:
            raise InputError(f'{option} "{item}": write it as NAME=VALUE.')
    return [(name.strip(), value.strip()) for name, _, value in (item.partition("=") for item in items or ())]


def overrides(options: Sequence[str] | None) -> dict[str, Any]:
    from coho_toolkit.inputs.settings.parsing import parse_overrides

    return parse_overrides(options or ())
