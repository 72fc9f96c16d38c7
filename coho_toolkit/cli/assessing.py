"""The commands that assess an SMU."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import typer

import coho_toolkit as coho
from coho_toolkit.cli import options as o
from coho_toolkit.cli import table_options as t
from coho_toolkit.cli.running import draws_a_report, load, run_options, smu_command
from coho_toolkit.errors import InputError
from coho_toolkit.text import file_names


def _folders(paths: Sequence[Path], out: Path) -> list[Path]:
    """`out` itself for one SMU, and a folder inside it for each of several."""
    if len(paths) == 1:
        return [out]
    names = [path.resolve().name if path.is_dir() else f"{path.resolve().parent.name}-{path.stem}" for path in paths]
    if len(set(names)) < len(names):
        raise InputError("Two SMUs have the same folder name, so their results would collide. Run them apart.")
    return [out / stem for stem in file_names(names).values()]


@draws_a_report
def assess(
    smu: o.SmuPaths,
    out: o.Out = o.RESULTS,
    set_: o.Set = None,
    seed: o.Seed = None,
    engine: o.Engine = "auto",
    no_cache: o.NoCache = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    language: o.Language = "en",
    details: o.Details = False,
    save_draws: o.SaveDraws = False,
    quiet: o.Quiet = False,
) -> None:
    """One answer, with its benchmarks, checks and report: all that smu.toml asks for."""
    from coho_toolkit.api.indexing import stored_answer, write_index
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish
    from coho_toolkit.report.index import Entry

    folders = _folders(smu, out)
    for folder in folders:
        check_out(folder, report=True)
    smus, entries = [load(path, set_) for path in smu], []
    for results, folder in zip(
        coho.assess_many(
            smus, **run_options(seed, engine, jobs, quiet, scheduler, no_cache=no_cache, save_draws=save_draws)
        ),
        folders,
        strict=True,
    ):
        if len(smus) > 1:
            entries.append(Entry(results.record["name"], f"{folder.name}/report.html", results, stored_answer(folder)))
        finish(results, folder, quiet, report=True, language=language, details=details)
    if entries:
        index = write_index(entries, out, language)
        if not quiet:
            typer.echo(f"Index: {index}")


def benchmarks(
    smu: Annotated[
        Path, typer.Argument(metavar="SMU|FILE", help="An SMU, or one CSV or workbook of spawners and recruits.")
    ],
    column: o.Column = None,
    cu: Annotated[str | None, typer.Option(metavar="NAME", help="The one CU of FILE to fit.")] = None,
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
    no_bias_correction: Annotated[
        bool, typer.Option("--no-bias-correction", help="Leave out the sigma^2/2 term.")
    ] = False,
    out: o.Out = o.RESULTS,
    set_: o.Set = None,
    seed: o.Seed = None,
    engine: o.Engine = "auto",
    no_cache: o.NoCache = False,
    jobs: o.Jobs = None,
    save_draws: o.SaveDraws = False,
    quiet: o.Quiet = False,
) -> None:
    """Fits and benchmarks, of an SMU or of a lone stock-recruit file."""
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish

    check_out(out)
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
    )
    if not smu.is_dir() and smu.suffix.lower() != ".toml":
        loaded = coho.load_stock_recruit_file(
            smu, cu=cu, bias_correction=not no_bias_correction, overrides=o.overrides(set_), **table
        )
    elif table or cu or no_bias_correction:
        raise InputError(
            "--cu, --no-bias-correction and the options that describe a table are for a lone file. Use --set."
        )
    else:
        loaded = load(smu, set_)
    finish(
        coho.estimate_benchmarks(
            loaded, **run_options(seed, engine, jobs, quiet, no_cache=no_cache, save_draws=save_draws)
        ),
        out,
        quiet,
    )


status = smu_command("status", "assess_status", "CU status and the CU-status LRP, for every year.", answers=True)
logistic = smu_command("logistic", "logistic_lrps", "Logistic-regression LRPs.")


def projection(
    smu: o.SmuPaths,
    out: o.Out = o.RESULTS,
    set_: o.Set = None,
    seed: o.Seed = None,
    engine: o.Engine = "auto",
    no_cache: o.NoCache = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    language: o.Language = "en",
    save_draws: o.SaveDraws = False,
    quiet: o.Quiet = False,
) -> None:
    """Projection LRPs, of an SMU or of a folder of samSim's input files."""
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish
    from coho_toolkit.inputs.foreign.samsim import is_samsim_folder

    folders, run = (
        _folders(smu, out),
        run_options(seed, engine, jobs, quiet, scheduler, no_cache=no_cache, save_draws=save_draws),
    )
    for folder in folders:
        check_out(folder, report=None)
    found = {path: coho.samsim_lrps(path, o.overrides(set_), **run) for path in smu if is_samsim_folder(path)}
    ours = [path for path in smu if path not in found]
    found.update(
        zip(ours, coho.assess_many([load(path, set_) for path in ours], projections_only=True, **run), strict=True)
    )
    for path, folder in zip(smu, folders, strict=True):
        finish(
            found[path],
            folder,
            quiet,
            report=found[path]["lrp"]["scenario"].n_unique() > 1,
            language=language,
            jobs=jobs,
        )


def report(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A folder that coho wrote.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Another folder for the report and its tables.")
    ] = None,
    format_: Annotated[
        Literal["html", "docx"], typer.Option("--format", help="A web page, or a Word document to edit.")
    ] = "html",
    jobs: o.Jobs = None,
    language: o.Language = "en",
    quiet: o.Quiet = False,
) -> None:
    """Draw the report of a result folder again, without refitting."""
    page = coho.write_report(results, language=language, out=out, format=format_, jobs=jobs)
    if not quiet:
        typer.echo(f"Report: {page}")
