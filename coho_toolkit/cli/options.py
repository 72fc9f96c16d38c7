"""The options that commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

import coho_toolkit
from coho_toolkit.cli.exits import with_plain_errors
from coho_toolkit.errors import InputError

if TYPE_CHECKING:
    from coho_toolkit.api.running import RunOptions
    from coho_toolkit.inputs.smu import Smu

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
    int | None, typer.Option(min=1, max=1024, help="Threads; every core by default. Results do not depend on it.")
]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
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


def load(path: Path, options: Sequence[str] | None) -> "Smu":
    from coho_toolkit.inputs.loading import load_smu

    return load_smu(path, overrides(options))


def run_options(
    seed: int | None, engine: Engine, jobs: int | None, quiet: bool, scheduler: str | None = None
) -> "RunOptions":
    from coho_toolkit.cli.display import progress_bar

    return {
        "seed": seed,
        "engine": engine,
        "jobs": jobs,
        "scheduler": scheduler,
        "progress": None if quiet else progress_bar,
    }


def smu_command(name: str, function: str, help_text: str, *, report: bool = False) -> Callable[..., None]:
    """A command that calls one public function on an SMU, and may draw a report."""

    def command(
        smu: SmuPath,
        out: Out = RESULTS,
        set_: Set = None,
        seed: Seed = None,
        engine: Engine = "auto",
        jobs: Jobs = None,
        language: Annotated[
            Literal["en", "fr"], typer.Option(help="The language of the report.", hidden=not report)
        ] = "en",
        quiet: Quiet = False,
    ) -> None:
        from coho_toolkit.api.saving import check_out
        from coho_toolkit.cli.display import finish

        check_out(out, report=report)
        finish(
            getattr(coho_toolkit, function)(load(smu, set_), **run_options(seed, engine, jobs, quiet)),
            out,
            quiet,
            report=report,
            language=language,
        )

    command.__name__, command.__doc__ = name, help_text
    return command


def command_adder(group: typer.Typer) -> Callable[..., None]:
    def add(*commands: Callable[..., None]) -> None:
        for command in commands:
            group.command(command.__name__.rstrip("_").replace("_", "-"))(with_plain_errors(command))

    return add
