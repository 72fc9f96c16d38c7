"""The commands for regions where most streams have no data."""

import coho_toolkit as coho
from coho_toolkit.cli import options as o
from coho_toolkit.cli.running import draws_a_report, run_options


@draws_a_report
def meta(
    smu: o.SmuPath,
    out: o.Out = o.RESULTS,
    set_: o.Set = None,
    seed: o.Seed = None,
    engine: o.Engine = "auto",
    no_cache: o.NoCache = False,
    jobs: o.Jobs = None,
    language: o.Language = "en",
    quiet: o.Quiet = False,
) -> None:
    """Spawner-to-smolt meta-analysis of many streams."""
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish

    check_out(out, report=True)
    results = coho.meta_analysis(smu, o.overrides(set_), **run_options(seed, engine, jobs, quiet, no_cache=no_cache))
    finish(results, out, quiet, report=True, language=language)


@draws_a_report
def policies(
    smu: o.SmuPath,
    out: o.Out = o.RESULTS,
    set_: o.Set = None,
    seed: o.Seed = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    engine: o.Engine = "auto",
    no_cache: o.NoCache = False,
    language: o.Language = "en",
    quiet: o.Quiet = False,
) -> None:
    """Catch and conservation under harvest rules."""
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish

    check_out(out, report=True)
    results = coho.harvest_policies(
        smu, o.overrides(set_), **run_options(seed, engine, jobs, quiet, scheduler, no_cache=no_cache)
    )
    finish(results, out, quiet, report=True, language=language)
