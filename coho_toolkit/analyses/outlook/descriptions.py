"""Says what a scenario assumes, and which benchmarks score it, and what counts as rebuilt."""

from collections.abc import Iterator

import numpy as np

from coho_toolkit.analyses.outlook.scenarios import Scenario
from coho_toolkit.inputs.settings.outlook import Outlook, Rebuilding, as_fraction
from coho_toolkit.messages import Message, joined, say

_POINTS = {
    "lower_benchmark": say("rebuilding.lower", "its lower benchmark"),
    "upper_benchmark": say("rebuilding.upper", "its upper benchmark"),
    "smsy": say("rebuilding.smsy", "Smsy"),
}


def conditions(scenario: Scenario) -> Message:
    return joined(_productivity(scenario), *_changes(scenario), _errors(scenario.plan.settings))


def _productivity(scenario: Scenario) -> Message:
    if not (periods := scenario.resolved["recent_years"]):
        return say("outlook.long_term", "Productivity is held at its long-term average.")
    return say(
        "outlook.recent",
        "Productivity is held at that of the broods of {first} to {last}.",
        first=min(first for first, _ in periods.values()),
        last=max(last for _, last in periods.values()),
    )


def _changes(scenario: Scenario) -> Iterator[Message]:
    settings = scenario.plan.settings
    if settings.tail < 1:
        yield say("outlook.tail", "Only the least productive {share:.0%} of the draws are used.", share=settings.tail)
    if isinstance(settings.productivity_shift, dict):
        yield say(
            "outlook.shift_by_cu", "Productivity is shifted for {units}.", units=list(settings.productivity_shift)
        )
    elif settings.productivity_shift:
        change = np.expm1(settings.productivity_shift)
        yield say("outlook.shift", "Recruits per spawner are changed by {change:+.0%}.", change=change)
    if survival := scenario.resolved.get("survival"):
        yield say(
            "outlook.survival",
            "Marine survival varies around a median of {median:.2%}.",
            median=np.exp(survival["log_mean"]),
        )
    for name, value in settings.covariates.items():
        yield say("outlook.covariate", "{covariate} varies around a mean of {value:.4g}.", covariate=name, value=value)
    if settings.parameters == "point":
        yield say("outlook.point", "The curves are taken as known.")


def _errors(settings: Outlook) -> Message:
    if not (settings.forecast_sd or settings.outcome_cv or settings.outcome_sd or settings.cu_multiplier_sd):
        return say("outlook.no_errors", "Managers know each run, and achieve the rate that they aim for.")
    if settings.outcome_sd:
        return say(
            "outlook.beta_errors",
            "Forecasts have a log SD of {forecast:.2g}, and realized rates an SD of {outcome:.2g}.",
            forecast=settings.forecast_sd,
            outcome=settings.outcome_sd,
        )
    return say(
        "outlook.errors",
        "Forecasts have a log SD of {forecast:.2g}, and realized rates a CV of {outcome:.2g}.",
        forecast=settings.forecast_sd,
        outcome=settings.outcome_cv,
    )


def scoring(settings: Outlook) -> Message:
    benchmark = settings.scored_by or settings.benchmark or ""
    if settings.scoring == "scenario":
        return say(
            "outlook.scored_by_scenario", "It is scored by benchmarks worked out again from each simulated curve."
        )
    if "point" in (settings.scoring, settings.parameters):
        return say(
            "outlook.scored_by_point",
            'It is scored by the estimates of the benchmarks "{benchmark}".',
            benchmark=benchmark,
        )
    return say(
        "outlook.scored_by_draws",
        'It is scored by the benchmarks "{benchmark}" as assessed, with their uncertainty.',
        benchmark=benchmark,
    )


def target(settings: Rebuilding) -> Message:
    level: str = say("rebuilding.given", "the number given for it")
    if fraction := as_fraction(settings.target):
        point, share = fraction
        level = _POINTS.get(point, point.capitalize())
        if share != 1:
            level = say("rebuilding.share", "{share:g} times {point}", share=share, point=level)
    held = None
    if settings.consecutive_years > 1:
        years = settings.consecutive_years
        held = say("rebuilding.in_a_row", "The chance must hold for {years} years in a row.", years=years)
    if settings.quantity == "spawners":
        return joined(
            say("rebuilding.of_spawners", "A CU is at its target when its spawners reach {level}.", level=level), held
        )
    of_means = say(
        "rebuilding.of_means",
        "A CU is at its target when the generational mean of its spawners reaches {level}.",
        level=level,
    )
    return joined(of_means, held)
