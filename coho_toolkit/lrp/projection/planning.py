"""Turns [projection] settings, a benchmark and the data into a Plan, estimating whatever was not given."""

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.distribution import how_many
from coho_toolkit.benchmarks.types import Benchmark, Thresholds
from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.projection import Projection
from coho_toolkit.lrp.projection.rates import chosen_rates
from coho_toolkit.lrp.projection.start import Start, chosen_start
from coho_toolkit.lrp.projection.trials import Plan
from coho_toolkit.messages import say
from coho_toolkit.recruitment.curves import Curves, Form, lower_benchmarks
from coho_toolkit.recruitment.observed import has_recruits
from coho_toolkit.simulation.caps import recruit_caps
from coho_toolkit.simulation.choices import Choices
from coho_toolkit.simulation.correlation import correlation_root
from coho_toolkit.simulation.maturity import Maturity, chosen_maturity
from coho_toolkit.simulation.operating_model import OperatingModel
from coho_toolkit.simulation.parameters import bias_corrections, chosen_curves, replacement_points
from coho_toolkit.simulation.residuals import residual_process
from coho_toolkit.simulation.step import shapes_of
from coho_toolkit.simulation.survival import survival_lags, survival_table


def plan_projection(choices: Choices[Projection], benchmark: Benchmark, seed: int) -> Plan:
    population, settings = choices.population, choices.settings
    benchmark.require_complete()
    draws, forms = _draws(choices)
    maturity = chosen_maturity(choices)
    start = chosen_start(choices, maturity)
    srep = replacement_points(draws, forms)
    return Plan(
        model=_operating_model(choices, draws, forms, maturity, start),
        draws=draws,
        forms=forms,
        residuals=residual_process(choices, draws),
        lower_benchmark=_lower_benchmark(choices, benchmark),
        recruit_cap=recruit_caps(choices, srep, default="observed" if has_recruits(population) else "srep"),
        initial_spawners=srep if settings.initial_spawners is None else choices.by_unit(settings.initial_spawners),
        gamma_sd=np.where(draws.gamma.any(axis=0), settings.gamma_sd, 0.0),
        window=population.counts_in_generation() if settings.generational_means else 1,
        needed=how_many(settings.required_share, len(choices.names)),
        discard=start.discard // population.spawners.step,
        seed=seed,
        step=population.spawners.step,
    )


def _operating_model(
    choices: Choices[Projection], draws: Curves, forms: list[Form], maturity: Maturity, start: Start
) -> OperatingModel:
    settings = choices.settings
    step = choices.population.spawners.step  # the kernel takes a pink line from one of its years to the next
    rates = chosen_rates(choices)
    log_survival, mean_log_survival = survival_table(choices, draws)
    return OperatingModel(
        years=settings.years // step,
        warm_up=start.warm_up // step,
        held_years=start.held_years // step,
        returns_due=start.returns_due,
        shapes=shapes_of(forms),
        ages=np.array(maturity.ages, dtype=np.int64) // step,
        age_shares=maturity.shares,
        age_tau=maturity.tau,
        shared_age_deviations=settings.shared_age_deviations,
        log_survival=log_survival,
        earlier_log_survival=mean_log_survival,
        survival_lags=survival_lags(choices, maturity.ages),
        correlation_root=correlation_root(choices),
        bias_correction=bias_corrections(choices, forms),
        mean_rate=rates.mean,
        rate_tables=rates.tables,
        rate_table_of=rates.table_of,
        redraw_cu_rank=settings.exploitation.redraw_cu_rank,
        extinction_threshold=float(settings.extinction_threshold),
    )


def _draws(choices: Choices[Projection]) -> tuple[Curves, list[Form]]:
    draws, forms = chosen_curves(choices)
    defined = np.isfinite(lower_benchmarks(draws, forms)).all(axis=1)
    choices.resolved.update(draws=defined.size, draws_without_a_benchmark=int((~defined).sum()))
    if not defined.any():
        raise CannotError(say("projection.never_replaced", "In every draw some CU does not replace itself."))
    return draws[defined] if choices.settings.drop_undefined_draws else draws, forms


def _lower_benchmark(choices: Choices[Projection], benchmark: Benchmark) -> FloatArray | None:
    """Each unit's, or None for each draw's own."""
    choice = choices.settings.lower_benchmark
    if choice == "draw":
        return None
    if choice == "point":
        rules = {name: unit.rule for name, unit in benchmark.units.items()}
        choice = {name: float(rule.lower) for name, rule in rules.items() if isinstance(rule, Thresholds)}
    choices.record("lower_benchmark", choices.by_unit(choice))
    return choices.by_unit(choice)
