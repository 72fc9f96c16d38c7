"""Runs harvest rules through the metapopulation model, in every scenario (Res. Doc. 2014/090)."""

from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from coho_toolkit.analyses.policies import metapopulation
from coho_toolkit.analyses.policies.inputs import PolicyScenario
from coho_toolkit.analyses.policies.metapopulation import MEASURES, Metapopulation, Populations
from coho_toolkit.arrays import FloatArray
from coho_toolkit.engines.context import Context
from coho_toolkit.inputs.settings.regional import Rule
from coho_toolkit.simulation import streams
from coho_toolkit.simulation.compiling import LANES, blocks
from coho_toolkit.simulation.rules import HarvestRule, as_arrays, stepped
from coho_toolkit.simulation.scoring import require_numbers

_BLOCKS_A_TASK = 8


def evaluate(scenarios: Mapping[str, PolicyScenario], context: Context) -> Iterator[tuple[str, FloatArray]]:
    """Each scenario's measures as (trial, rule, measure). All scenarios use the same random numbers."""
    seed = context.seed_for("policies")
    shares = {name: _shares(blocks(each.settings.trials)) for name, each in scenarios.items()}
    tasks = [(each, (seed, share)) for name, each in scenarios.items() for share in shares[name]]
    done = context.executor.map(_measures, tasks)
    with context.progress("Simulating harvest rules", len(scenarios)) as advance:
        for name, each in scenarios.items():
            yield name, streams.by_trial(np.concatenate(list(islice(done, len(shares[name])))), each.settings.trials)
            advance(1)


def yearly_totals(scenario: PolicyScenario, seed: int) -> FloatArray:
    """Recruits, catch and spawners of all populations together, as (trial, rule, year, 3)."""
    trials = scenario.settings.trials
    return streams.by_trial(_simulate(scenario, seed, range(blocks(trials)), with_totals=True)[1], trials)


def _shares(count: int) -> list[range]:
    return [range(first, min(first + _BLOCKS_A_TASK, count)) for first in range(0, count, _BLOCKS_A_TASK)]


def _measures(scenario: PolicyScenario, task: tuple[int, range]) -> FloatArray:
    return _simulate(scenario, *task, with_totals=False)[0]


def _simulate(scenario: PolicyScenario, seed: int, share: range, with_totals: bool) -> tuple[FloatArray, FloatArray]:
    rules = [_harvest_rule(rule) for rule in scenario.settings.rules.values()]
    measures = np.empty((len(share), len(rules), len(MEASURES), LANES))
    totals = np.empty((len(share) * with_totals, len(rules), scenario.settings.years, 3, LANES))
    populations = draw_populations(scenario, seed, share)
    metapopulation.simulate(_model(scenario), as_arrays(rules), populations, seed, share.start, measures, totals)
    require_numbers(measures[:, :, MEASURES.index("escapement")])
    return measures, totals


def _model(scenario: PolicyScenario) -> Metapopulation:
    settings = scenario.settings
    derived = {
        "years": settings.years,
        "generation": scenario.generation,
        "extirpation_run_years": settings.extirpation_run_years or scenario.generation,
        "initial_density": settings.initial_spawners / settings.total_km,
    }
    return Metapopulation._make(
        derived[key] if key in derived else float(getattr(settings, key)) for key in Metapopulation._fields
    )


def draw_populations(scenario: PolicyScenario, seed: int, share: range) -> Populations:
    """Each population is a stream without data, from a posterior draw of its own."""
    settings, draws = scenario.settings, scenario.draws

    def variates(stream: int, normal: bool) -> FloatArray:
        return streams.variates(seed, share.start, len(share), stream, 0, settings.populations, normal)

    picks = (variates(metapopulation.POSTERIOR, False) * len(draws.sigma)).astype(np.intp)
    weights = variates(metapopulation.LENGTH, False) if settings.random_stream_lengths else np.ones(picks.shape)
    return Populations(
        alpha=np.exp(draws.mu_alpha[picks] + draws.sigma_alpha[picks] * variates(metapopulation.PRODUCTIVITY, True)),
        beta=np.exp(draws.mu_beta[picks] + draws.sigma_beta[picks] * variates(metapopulation.CAPACITY, True)),
        sigma=draws.sigma[picks],
        km=settings.total_km * weights / weights.sum(axis=1, keepdims=True),
    )


def _harvest_rule(rule: Rule) -> HarvestRule:
    if rule.rate is not None:
        return HarvestRule([(0.0, rule.rate)])
    if levels := rule.rates or rule.quotas:
        rows = list(zip([0.0, *(rule.breaks or ())], levels, strict=True))
        return HarvestRule(stepped(rows), in_fish=rule.kind == "quota")
    assert rule.r_min is not None and rule.r_max is not None and rule.h_min is not None and rule.h_max is not None
    return HarvestRule([(rule.r_min, rule.h_min), (rule.r_max, rule.h_max)])
