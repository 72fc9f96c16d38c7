"""The harvest grid of one model, 500 trials of 50 years, against NumPy drawing 11 variates a year for every cell."""

from collections.abc import Iterator
from pathlib import Path

import coho_toolkit as coho
from coho_toolkit.analyses.harvest.grid import plan_grid, run_grid
from coho_toolkit.analyses.harvest.models import GRID, usable_models
from coho_toolkit.analyses.harvest.objectives import targets
from coho_toolkit.engines.context import Context
from perf.measuring import EXAMPLE, Finding, best, normal_variates


def measure(scratch: Path) -> Iterator[Finding]:
    smu, context = coho.load_smu(EXAMPLE / "harvest.toml"), Context(jobs=1)
    model, whole = next(usable_models(smu, GRID, context)), smu.settings.harvest
    for settings in (whole.model_copy(update={"exploitation": whole.exploitation[:5]}), whole):
        plan = plan_grid(smu, model, settings, targets(smu, settings, model.benchmark), context)
        seconds, cells = (
            best(lambda plan=plan: run_grid(plan, context)),
            len(settings.exploitation) * len(settings.survival),
        )
        yield Finding(
            f"Harvest grid of {cells} cells, CPU over NumPy's variates",
            seconds / normal_variates(cells * 500 * 50 * 11),
            "<= 3",
            f"{seconds:.2f} s",
        )
