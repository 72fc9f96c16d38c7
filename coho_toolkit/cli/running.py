"""What the commands share beyond their options: loading an SMU, and calling a public function on it."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

import coho_toolkit
from coho_toolkit.cli.options import (
    RESULTS,
    Engine,
    Jobs,
    NoCache,
    Out,
    Quiet,
    SaveDraws,
    Seed,
    Set,
    SmuPath,
    overrides,
)

if TYPE_CHECKING:
    from coho_toolkit.api.running import RunOptions
    from coho_toolkit.inputs.smu import Smu


def load(path: Path, options: Sequence[str] | None) -> "Smu":
    from coho_toolkit.inputs.loading import load_smu

    return load_smu(path, overrides(options))


def run_options(
    seed: int | None,
    engine: Engine,
    jobs: int | None,
    quiet: bool,
    scheduler: str | None = None,
    *,
    no_cache: bool = False,
    save_draws: bool = False,
) -> "RunOptions":
    from coho_toolkit.cli.display import progress_bar

    return {
        "seed": seed,
        "engine": engine,
        "jobs": jobs,
        "scheduler": scheduler,
        "save_draws": save_draws,
        "cache": not no_cache,
        "progress": None if quiet else progress_bar,
    }


def draws_a_report(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with the processes that will draw its figures starting up while it computes."""

    @functools.wraps(command)
    def with_painters(**arguments: Any) -> None:
        from coho_toolkit.engines import preloading
        from coho_toolkit.report import painters
        from coho_toolkit.resources import usable_cores

        preloading.expect("coho_toolkit.report.document", "jinja2")
        with painters.at_hand(arguments["jobs"] or usable_cores()):
            command(**arguments)

    return with_painters


def smu_command(
    name: str, function: str, help_text: str, *, report: bool = False, answers: bool = False, on_cluster: bool = False
) -> Callable[..., None]:
    """A command that calls one public function on an SMU, and may draw a report."""

    def command(
        smu: SmuPath,
        out: Out = RESULTS,
        set_: Set = None,
        seed: Seed = None,
        engine: Engine = "auto",
        jobs: Jobs = None,
        scheduler: Annotated[
            str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run on.", hidden=not on_cluster)
        ] = None,
        no_cache: NoCache = False,
        language: Annotated[
            Literal["en", "fr"], typer.Option(help="The language of the report.", hidden=not report)
        ] = "en",
        details: Annotated[
            bool, typer.Option("--details", help="Also print the status by every method.", hidden=not answers)
        ] = False,
        save_draws: SaveDraws = False,
        quiet: Quiet = False,
    ) -> None:
        from coho_toolkit.api.saving import check_out
        from coho_toolkit.cli.display import finish

        check_out(out, report=report)
        finish(
            getattr(coho_toolkit, function)(
                load(smu, set_),
                **run_options(seed, engine, jobs, quiet, scheduler, no_cache=no_cache, save_draws=save_draws),
            ),
            out,
            quiet,
            report=report,
            language=language,
            details=details,
        )

    command.__name__, command.__doc__ = name, help_text
    return draws_a_report(command) if report else command
