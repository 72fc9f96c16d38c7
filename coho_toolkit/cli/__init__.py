"""The coho command: parse, call, print. Heavy imports happen inside the command that needs them."""

import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from coho_toolkit.cli import assessing, from_files, harvesting, regional, reviewing, setup, wildcards
from coho_toolkit.cli.exits import exit_statuses
from coho_toolkit.cli.options import command_adder
from coho_toolkit.version import __version__


class _Commands(TyperGroup):
    def main(self, args: Sequence[str] | None = None, *others: Any, **options: Any) -> Any:
        with exit_statuses():
            args = sys.argv[1:] if args is None else args  # given its arguments, typer expands none of them
            return super().main(wildcards.expanded(args, self) if wildcards.LEFT_TO_US else args, *others, **options)


def _group(help_text: str) -> typer.Typer:
    return typer.Typer(
        cls=_Commands,
        help=help_text,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )


app = _group("Limit Reference Points for Pacific salmon. To begin: coho init FOLDER --example interior-fraser-coho")
lrp = _group("Aggregate-abundance LRPs.")
harvest = _group("Harvest advice.")
prepare = _group("Make the tables that smu.toml points at.")


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"coho-toolkit {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


command_adder(app)(assessing.assess, assessing.benchmarks, assessing.status, from_files.rapid_status)
command_adder(app)(setup.init, setup.check, assessing.report, setup.doctor)
command_adder(app)(reviewing.retro, reviewing.crosscheck, reviewing.diff, reviewing.update)
command_adder(lrp)(assessing.logistic, assessing.projection, from_files.bin_)
command_adder(prepare)(from_files.infill, from_files.brood_table)
command_adder(app)(harvesting.compare, regional.meta)
command_adder(harvest)(harvesting.grid, harvesting.history, harvesting.harm, regional.policies)
app.add_typer(harvest, name="harvest")
app.add_typer(lrp, name="lrp")
app.add_typer(prepare, name="prepare")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a name that the console cannot show must not stop a run
    app(prog_name="coho")
