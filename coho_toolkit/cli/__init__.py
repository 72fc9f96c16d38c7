"""The coho command: parse, call, print. Heavy imports happen inside the command that needs them."""

import sys
from typing import Annotated

import typer

from coho_toolkit.cli import assessing, from_files, harvesting, regional, reviewing, setup
from coho_toolkit.cli.options import command_adder
from coho_toolkit.version import __version__


def _group(help_text: str) -> typer.Typer:
    return typer.Typer(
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
