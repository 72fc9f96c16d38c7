"""The equilibrium trade-off, and escapement goals."""

from typing import Unpack

from coho_toolkit.analyses.tradeoff.tables import tradeoff_rows
from coho_toolkit.api.running import PathLike, RunOptions, as_smu, results_of, running
from coho_toolkit.assessment import run_assessment
from coho_toolkit.errors import CannotError, InputError
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.projection.own_draws import benchmark_from_draws
from coho_toolkit.messages import joined, say
from coho_toolkit.recruitment.population import Population
from coho_toolkit.results.assessment_tables import tabulate
from coho_toolkit.results.frames import Piece, tables_of
from coho_toolkit.results.record import Results


def harvest_tradeoff(smu: Smu | PathLike, **options: Unpack[RunOptions]) -> Results:
    """Long-run catch against the share of CUs harmed, the SMU's Smsy and Umsy, and each CU's yield profiles."""
    smu = as_smu(smu)
    with running(smu, options) as context:
        assessment = run_assessment(smu, ["benchmarks"], context)
        benchmarks = dict(assessment.benchmarks)
        for name, draws in smu.draws.items():
            assert smu.settings.projection is not None
            benchmarks[name] = benchmark_from_draws(Population.counted(smu), draws, smu.settings.projection)
        pieces: list[tuple[str, Piece]] = []
        refusals = []
        for name, benchmark in benchmarks.items():
            try:
                pieces += tradeoff_rows(name, benchmark, smu.settings.tradeoff, context)
            except CannotError as error:
                left_out = say("harvest.left_out", "Benchmark {benchmark} was left out.", benchmark=name)
                refusals.append(joined(left_out, error.reason))
        if not pieces:
            cure = "Add a stock_recruit, state_space or habitat benchmark, or projection.draws."
            raise InputError(*refusals, f"{smu.source}: a trade-off needs stock-recruit curves. {cure}")
        for refusal in refusals:
            context.warn(refusal)
        tables = {**tables_of(pieces), **tabulate(assessment)}
        return results_of("harvest tradeoff", smu, context, tables, fitted=assessment.benchmarks)
