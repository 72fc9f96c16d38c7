"""The commands that start an SMU, check it, and inspect the install."""

from pathlib import Path
from typing import Annotated

import typer

import coho_toolkit as coho
from coho_toolkit.cli import options as o
from coho_toolkit.cli.from_files import table_options
from coho_toolkit.errors import InputError
from coho_toolkit.text import listed


def init(
    folder: Annotated[Path, typer.Argument(help="The folder for the new SMU.")],
    more: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", help="Further files for --from.")] = None,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy a bundled example, such as interior-fraser-coho.")
    ] = None,
    from_: Annotated[
        list[Path] | None, typer.Option("--from", metavar="FILE...", help="Write an smu.toml for your own files.")
    ] = None,
    generation: Annotated[int | None, typer.Option(help="With --from: the generation time, in years.")] = None,
    column: o.Column = None,
    sheet: o.Sheet = None,
    decimal: o.Decimal = None,
    missing: o.Missing = None,
    quiet: o.Quiet = False,
) -> None:
    """Start an SMU: from a template, an example, or your own files."""
    from coho_toolkit.cli.display import warn

    if more and not from_:
        raise InputError("Put --from before the files.")
    files, table = [*(from_ or ()), *(more or ())], table_options(column, sheet, decimal, missing)
    written, notices = coho.init_smu(folder, example=example, from_files=files, generation=generation, **table)
    warn(notices)
    if not quiet:
        typer.echo(f"Wrote {listed(written)} in {folder}.")


def check(smu: o.SmuPath, set_: o.Set = None, quiet: o.Quiet = False) -> None:
    """Check smu.toml and its files, and list every problem."""
    from coho_toolkit.cli.display import warn

    checked = coho.check_smu(smu, o.overrides(set_))
    warn(checked.notices)
    if quiet:
        return
    typer.echo(f"{checked.settings.name}: no problems found.")
    if isinstance(checked, coho.Smu):
        years = checked.spawners.years
        typer.echo(f"Spawners: {years[0]} to {years[-1]}, for {listed(checked.spawners.names)}.")
        typer.echo(
            f"Broods: {sum(map(len, checked.broods.values()))}. Benchmarks: {listed(checked.settings.benchmarks) or 'none'}."
        )


def doctor() -> None:
    """Say which engines and optional parts were found."""
    for part, finding in coho.inspect_install().items():
        typer.echo(f"{part}: {finding}")


def contents(results: Annotated[Path, typer.Argument(help="A result folder.")]) -> None:
    """List a result folder's files and column types, as CSV."""
    from coho_toolkit.cli.display import warn
    from coho_toolkit.results.contents import contents

    found = coho.read_results(results)
    warn(found.warnings)
    typer.echo(contents(found).write_csv(), nl=False)
