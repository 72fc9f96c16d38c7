"""The coho command: parse, call, print. Heavy imports happen inside the command that needs them."""

import gc
import os
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from coho_toolkit.cli import assessing, from_files, harvesting, regional, reviewing, setup, wildcards
from coho_toolkit.cli.exits import exit_statuses, with_plain_errors
from coho_toolkit.cli.streams import guarded_streams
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


def _add(group: typer.Typer, *commands: Callable[..., None]) -> None:
    for command in commands:
        group.command(command.__name__.rstrip("_").replace("_", "-"))(with_plain_errors(command))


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


_add(app, assessing.assess, assessing.benchmarks, assessing.status, harvesting.outlook, from_files.rapid_status)
_add(app, setup.init, setup.check, assessing.report, setup.contents, setup.doctor)
_add(app, reviewing.retro, reviewing.crosscheck, reviewing.diff, reviewing.update)
_add(lrp, assessing.logistic, assessing.projection, from_files.bin_)
_add(prepare, from_files.infill, from_files.brood_table)
_add(app, harvesting.compare, regional.meta)
_add(harvest, harvesting.tradeoff, harvesting.grid, harvesting.history, harvesting.harm, regional.policies)
app.add_typer(harvest, name="harvest")
app.add_typer(lrp, name="lrp")
app.add_typer(prepare, name="prepare")


def main() -> None:
    # The matrices are small, and OpenBLAS's idle threads would spin on the cores that the jobs need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and figures make many lasting objects, which the default threshold searches again and again.
    gc.set_threshold(100_000)
    try:
        with guarded_streams():
            app(prog_name="coho")
    finally:
        gc.freeze()  # nor need they be searched on the way out
