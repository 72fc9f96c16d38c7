"""The commands that work on loose files."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import coho_toolkit as coho
from coho_toolkit.cli import options as o
from coho_toolkit.cli import table_options as t
from coho_toolkit.errors import InputError


def rapid_status(
    data: Annotated[Path, typer.Argument(help="Spawners by CU_ID and Year.")],
    specs: Annotated[Path, typer.Argument(help="The settings of each CU_ID.")],
    cyclic: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Benchmarks by cycle line, for cyclic sockeye.")
    ] = None,
    out: o.Out = o.RESULTS,
    quiet: o.Quiet = False,
) -> None:
    """Rapid status from files in the WSPMetrics layout."""
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish

    check_out(out)
    finish(coho.rapid_status_from_files(data, specs, cyclic), out, quiet)


def bin_(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="samSim's projLRPDat files, or saved trajectories.")
    ],
    after_year: Annotated[int | None, typer.Option(help="Keep only the years after this one.")] = None,
    bin_width: Annotated[float, typer.Option(help="In spawners.")] = 200,
    min_records: Annotated[int, typer.Option(help="Drop bins with fewer records.")] = 100,
    rule: Annotated[
        Literal["monotone", "nearest"], typer.Option(help="How the LRP is read off the curve.")
    ] = "monotone",
    probability: Annotated[
        list[float] | None, typer.Option(help="Repeatable; 0.5, 0.66, 0.9 and 0.99 by default.")
    ] = None,
    required_share: Annotated[float, typer.Option(help="The share of CUs that must be above.")] = 1.0,
    weight: Annotated[list[float] | None, typer.Option(help="One for each file, to average models.")] = None,
    out: o.Out = o.RESULTS,
    quiet: o.Quiet = False,
) -> None:
    """LRPs from existing simulation output of any size, CSV or Parquet."""
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish

    check_out(out)
    binning: dict[str, Any] = {
        "bin_width": bin_width,
        "min_records": min_records,
        "rule": rule,
        "required_share": required_share,
    }
    binning.update({"probabilities": probability} if probability else {})
    finish(coho.bin_simulations(files, weights=weight or None, after_year=after_year, **binning), out, quiet)


def infill(
    file: Annotated[
        Path, typer.Argument(help="Stream counts: a row for each stream and year, or a column for each year.")
    ],
    column: o.Column = None,
    sheet: o.Sheet = None,
    site_key: Annotated[
        list[str] | None, typer.Option(metavar="HEADING", help="Tells apart streams of one name. Repeatable.")
    ] = None,
    keep: t.Keep = None,
    drop: t.Drop = None,
    zero_is_missing: Annotated[bool, typer.Option("--zero-is-missing", help="Read a count of 0 as no count.")] = False,
    by_stream: Annotated[
        bool, typer.Option("--column-per-stream", help="The sheet has a column for each stream.")
    ] = False,
    decimal: o.Decimal = None,
    missing: o.Missing = None,
    scale: t.Scale = None,
    unused: t.Unused = None,
    as_is: t.AsIs = None,
    out: o.Out = o.RESULTS,
    quiet: o.Quiet = False,
) -> None:
    """Fill the gaps in stream counts, by stream and then by CU."""
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish

    check_out(out)
    wide = "site" if by_stream else None
    table = t.table_options(
        column,
        None,
        keep,
        drop,
        sheet=sheet,
        decimal=decimal,
        missing=missing,
        scale=scale,
        unused=unused,
        as_is=as_is,
        wide=wide,
    )
    finish(coho.infill_streams(file, site_keys=site_key or (), zero_is_missing=zero_is_missing, **table), out, quiet)


def brood_table(
    file: Annotated[Path, typer.Argument(help="Spawners, and returns, catch or exploitation, by CU and year.")],
    ages: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Age shares by return year, if FILE has none.")
    ] = None,
    age_share: Annotated[
        list[str] | None, typer.Option(metavar="AGE=SHARE", help="A constant age share. Repeatable.")
    ] = None,
    age_model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Each CU's logit_intercept and logit_slope.")
    ] = None,
    age_notation: t.AgeNotation = None,
    younger_age: Annotated[int, typer.Option(min=1, max=19, help="The age whose share the age model gives.")] = 3,
    from_: Annotated[int | None, typer.Option("--from", metavar="YEAR", help="Leave out earlier years.")] = None,
    column: o.Column = None,
    sheet: o.Sheet = None,
    keep: t.Keep = None,
    drop: t.Drop = None,
    decimal: o.Decimal = None,
    missing: o.Missing = None,
    scale: t.Scale = None,
    unused: t.Unused = None,
    as_is: t.AsIs = None,
    out: o.Out = o.RESULTS,
    quiet: o.Quiet = False,
) -> None:
    """Recruits by brood year, from returns and age shares."""
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish

    check_out(out)
    given = o.pairs("--age-share", age_share)
    try:
        shares = {int(age): float(share) for age, share in given}
    except ValueError as error:
        raise InputError("--age-share: write each as AGE=SHARE, like --age-share 3=0.9.") from error
    table = t.table_options(
        column,
        None,
        keep,
        drop,
        sheet=sheet,
        decimal=decimal,
        missing=missing,
        scale=scale,
        unused=unused,
        as_is=as_is,
        age_notation=age_notation,
    )
    finish(
        coho.make_brood_table(
            file,
            ages=ages,
            age_shares=shares or None,
            age_model=age_model,
            younger_age=younger_age,
            first_year=from_,
            **table,
        ),
        out,
        quiet,
    )
