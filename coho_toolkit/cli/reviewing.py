"""The commands that check results, look back, and compare years."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import coho_toolkit as coho
from coho_toolkit.cli import options as o
from coho_toolkit.cli.exits import DisagreementError
from coho_toolkit.cli.running import draws_a_report, load, run_options
from coho_toolkit.errors import InputError, Problems


class Method(StrEnum):
    logistic = "logistic"
    logistic_bayes = "logistic_bayes"
    projection = "projection"


def _disagrees(results: "coho.Results") -> bool:
    return not results["crosscheck"]["passed"].all()


@draws_a_report
def retro(
    smu: o.SmuPath,
    from_: Annotated[
        int | None, typer.Option("--from", metavar="YEAR", help="The first year; ten years back by default.")
    ] = None,
    drop_cus: Annotated[int, typer.Option(metavar="N", help="Also drop every combination of up to N CUs.")] = 0,
    method: Annotated[list[Method] | None, typer.Option(help="Only this method. Repeatable.")] = None,
    out: o.Out = o.RESULTS,
    set_: o.Set = None,
    seed: o.Seed = None,
    engine: o.Engine = "auto",
    no_cache: o.NoCache = False,
    jobs: o.Jobs = None,
    language: o.Language = "en",
    quiet: o.Quiet = False,
) -> None:
    """Each year's LRPs from the data available then."""
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish

    check_out(out, report=True)
    methods: list[Any] = [each.value for each in method or ()]
    results = coho.retrospective(
        load(smu, set_),
        first_year=from_,
        drop_cus=drop_cus,
        methods=methods,
        **run_options(seed, engine, jobs, quiet, no_cache=no_cache),
    )
    finish(results, out, quiet, report=True, language=language)


def crosscheck(
    smu: o.SmuPath,
    legacy: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Compare with the old scripts' result files; needs no R.")
    ] = None,
    template: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Compile and run your own TMB template.")
    ] = None,
    benchmark: Annotated[str | None, typer.Option(metavar="NAME", help="The benchmark to compare.")] = None,
    probability: Annotated[
        float | None, typer.Option(help="The p of the old logistic LRPs; else from the folder's name.")
    ] = None,
    out: o.Out = o.RESULTS,
    set_: o.Set = None,
    seed: o.Seed = None,
    engine: o.Engine = "auto",
    no_cache: o.NoCache = False,
    jobs: o.Jobs = None,
    quiet: o.Quiet = False,
) -> None:
    """Compare with R and TMB. Exits 1 on a mismatch."""
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish

    check_out(out)
    run = run_options(seed, engine, jobs, quiet, no_cache=no_cache)
    results = coho.cross_check(
        load(smu, set_), legacy=legacy, template=template, benchmark=benchmark, probability=probability, **run
    )
    finish(results, out, quiet)
    if _disagrees(results):
        raise DisagreementError


def diff(
    old: Annotated[Path, typer.Argument(help="The earlier result folder.")],
    new: Annotated[Path, typer.Argument(help="The later one.")],
    out: o.Out = o.RESULTS,
    engine: o.Engine = "auto",
    no_cache: o.NoCache = False,
    jobs: o.Jobs = None,
    quiet: o.Quiet = False,
) -> None:
    """What changed between two result folders, and why."""
    from coho_toolkit.api.saving import check_out_for_table
    from coho_toolkit.cli.display import finish

    check_out_for_table(out, "diff")
    results = coho.diff_results(old, new, **run_options(None, engine, jobs, quiet, no_cache=no_cache))
    finish(results, out, quiet, adding=out.resolve() in (old.resolve(), new.resolve()))


def update(
    smu: o.SmuPath,
    all_: Annotated[bool, typer.Option("--all", help="SMU is a folder of SMU folders: update each.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Holds a folder for each year; SMU/results by default.")
    ] = None,
    set_: o.Set = None,
    seed: o.Seed = None,
    engine: o.Engine = "auto",
    no_cache: o.NoCache = False,
    jobs: o.Jobs = None,
    language: o.Language = "en",
    details: o.Details = False,
    quiet: o.Quiet = False,
) -> None:
    """The annual update: check, assess, cross-check, and compare with last time."""
    from coho_toolkit.api.indexing import entry_of_update, write_index
    from coho_toolkit.cli.display import summarise, warn
    from coho_toolkit.report.index import Entry

    folders = sorted(file.parent for file in smu.glob("*/smu.toml")) if all_ else [smu]
    if not folders:
        raise InputError(f"{smu}: none of its folders holds an smu.toml. Give the folder above the SMUs.")
    problems, mismatch, entries = Problems(), False, []
    for folder in folders:
        try:
            archive = out / folder.name if out and all_ else out
            done = coho.annual_update(
                folder,
                archive,
                o.overrides(set_),
                language=language,
                **run_options(seed, engine, jobs, quiet, no_cache=no_cache),
            )
        except InputError as error:
            problems.found += [f"{folder.name}: {problem}" if all_ else problem for problem in error.problems]
            entries.append(Entry(folder.name))
            continue
        if all_:
            entries.append(entry_of_update(done, out or smu))
        mismatch |= _disagrees(done.results)
        warn(done.results.warnings)
        if not quiet:
            summarise(done.results, details)
            typer.echo(f"{'Results' if done.is_new else 'Nothing has changed since'}: {done.folder}")
    if all_:
        index = write_index(entries, out or smu, language)
        if not quiet:
            typer.echo(f"Index: {index}")
    problems.raise_any()
    if mismatch:
        raise DisagreementError
