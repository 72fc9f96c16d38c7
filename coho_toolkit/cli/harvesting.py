"""The commands that compare models and give harvest advice."""

import coho_toolkit as coho
from coho_toolkit.cli import options as o
from coho_toolkit.cli.running import load, run_options, smu_command


def outlook(
    smu: o.SmuPath,
    out: o.Out = o.RESULTS,
    set_: o.Set = None,
    seed: o.Seed = None,
    engine: o.Engine = "auto",
    no_cache: o.NoCache = False,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    language: o.Language = "en",
    quiet: o.Quiet = False,
) -> None:
    """What happens next under each harvest rule, and how long rebuilding takes."""
    from coho_toolkit.api.saving import check_out
    from coho_toolkit.cli.display import finish

    check_out(out, report=True)
    results = coho.outlook(load(smu, set_), **run_options(seed, engine, jobs, quiet, scheduler, no_cache=no_cache))
    finish(results, out, quiet, report=True, language=language)


compare = smu_command("compare", "compare_models", "How well the file's stock-recruit models predict.", report=True)
grid = smu_command("grid", "harvest_grid", "Objectives met, over exploitation rates and survivals.", report=True)
history = smu_command("history", "harvest_history", "The past, replayed under other exploitation rates.", report=True)
harm = smu_command("harm", "allowable_harm", "Allowable harm: survival and recovery against exploitation.", report=True)
tradeoff = smu_command(
    "tradeoff", "harvest_tradeoff", "Long-run catch against CUs harmed, and escapement goals.", report=True
)
