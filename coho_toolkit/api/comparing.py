"""How well the SMU's stock-recruit models predict."""

from typing import Unpack

from coho_toolkit.analyses.comparison.future import forecasts
from coho_toolkit.analyses.comparison.performance import performance
from coho_toolkit.analyses.comparison.tables import Compared, comparison_tables
from coho_toolkit.api.running import PathLike, RunOptions, as_smu, results_of, running
from coho_toolkit.assessment import run_assessment
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.messages import say
from coho_toolkit.results.assessment_tables import tabulate
from coho_toolkit.results.record import Results


def compare_models(smu: Smu | PathLike, **options: Unpack[RunOptions]) -> Results:
    """DIC, PSIS-LOO and one-step-ahead prediction of the SMU's stock-recruit benchmarks."""
    smu = as_smu(smu)
    with running(smu, options) as context:
        assessment, models = run_assessment(smu, ["benchmarks"], context), {}
        for name, benchmark in assessment.benchmarks.items():
            population = benchmark.population
            units = [population.recruitment[unit] for unit in population.fitted()]
            is_one_fit = len(population.joint) == 1 and not population.abundance  # the scores take recruits as known
            if is_one_fit and all(unit.draws is not None for unit in units):
                scores = performance(units, context.seed_for("replicates", name), context.interval)
                models[name] = Compared(benchmark, scores, forecasts(benchmark.fits[0].data, name, context))
            else:
                context.warn(
                    say(
                        "comparison.left_out",
                        "Benchmark {benchmark} was left out: it is not one stock-recruit fit.",
                        benchmark=name,
                    )
                )
        if not models:
            raise InputError(f'{smu.source}: there is no fit to compare. Add benchmarks with method = "stock_recruit".')
        tables = {**comparison_tables(models), **tabulate(assessment)}
        return results_of("compare", smu, context, tables, fitted=assessment.benchmarks, papers=["2019/001"])
