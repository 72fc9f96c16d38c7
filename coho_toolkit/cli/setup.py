"""The commands that start an SMU, check it, and inspect the install."""

from pathlib import Path
from typing import Annotated

import typer

import coho_toolkit as coho
from coho_toolkit.cli import options as o
from coho_toolkit.text import listed


def init(
    folder: Annotated[Path, typer.Argument(help="The folder for the new SMU.")],
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy a bundled example, such as interior-fraser-coho.")
    ] = None,
) -> None:
    """Start an SMU: a commented smu.toml, or a copy of an example."""
    written = coho.init_smu(folder, example=example)
    typer.echo(f"Wrote {listed(written)} in {folder}.")


def check(smu: o.SmuPath, set_: o.Set = None, quiet: o.Quiet = False) -> None:
    """Check smu.toml and its files, and list every problem."""
    from coho_toolkit.cli.display import warn

    loaded = o.load(smu, set_)
    warn(loaded.notices)
    if not quiet:
        years = loaded.spawners.years
        typer.echo(f"{loaded.settings.name}: no problems found.")
        typer.echo(f"Spawners: {years[0]} to {years[-1]}, for {listed(loaded.spawners.names)}.")
        typer.echo(
            f"Broods: {sum(map(len, loaded.broods.values()))}. Benchmarks: {listed(loaded.settings.benchmarks) or 'none'}."
        )


def doctor() -> None:
    """Say which engines and optional parts were found."""
    for part, finding in coho.inspect_install().items():
        typer.echo(f"{part}: {finding}")
