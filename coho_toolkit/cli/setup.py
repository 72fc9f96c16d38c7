"""The commands that start an SMU, check it, and inspect the install."""

from pathlib import Path
from typing import Annotated

import typer

import coho_toolkit as coho
from coho_toolkit.cli import options as o
from coho_toolkit.cli import table_options as t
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
    absolute_abundance: Annotated[
        bool | None,
        typer.Option(
            "--absolute-abundance/--no-absolute-abundance",
            help="With --from: the counts are totals of all spawners, not an index.",
            show_default=False,
        ),
    ] = None,
    column: o.Column = None,
    sheet: t.Sheets = None,
    decimal: o.Decimal = None,
    missing: o.Missing = None,
    keep: t.Keep = None,
    drop: t.Drop = None,
    scale: t.Scale = None,
    unused: t.Unused = None,
    as_is: t.AsIs = None,
    age_notation: t.AgeNotation = None,
    split_lines: t.SplitLines = None,
    wide: t.Wide = None,
    quiet: o.Quiet = False,
) -> None:
    """Start an SMU: from a template, an example, or your own files."""
    from coho_toolkit.cli import asking
    from coho_toolkit.cli.display import warn
    from coho_toolkit.inputs.understood import warnings_among

    if more and not from_:
        raise InputError("Put --from before the files.")
    table = t.table_options(
        column,
        sheet,
        keep,
        drop,
        decimal=decimal,
        missing=missing,
        scale=scale,
        unused=unused,
        as_is=as_is,
        age_notation=age_notation,
        split_lines=split_lines,
        wide=wide,
    )
    written, notices = coho.init_smu(
        folder,
        example=example,
        from_files=[*(from_ or ()), *(more or ())],
        generation=generation,
        absolute_abundance=absolute_abundance,
        ask=asking.ask if asking.at_terminal() and not quiet else None,
        **table,
    )
    warn(warnings_among(notices))
    if not quiet:
        typer.echo(f"Wrote {listed(written)} in {folder}." + (" coho check shows how they are read." if from_ else ""))


def check(smu: o.SmuPath, set_: o.Set = None, quiet: o.Quiet = False) -> None:
    """Check smu.toml and its files, list every problem, and show what was understood."""
    from coho_toolkit.cli.display import warn
    from coho_toolkit.cli.understood import describe
    from coho_toolkit.inputs.understood import warnings_among

    checked = coho.check_smu(smu, o.overrides(set_))
    warn(warnings_among(checked.notices))
    if quiet:
        return
    typer.echo(f"{checked.settings.name}: no problems found.")
    if isinstance(checked, coho.Smu):
        typer.echo("\n".join(describe(checked)))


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
