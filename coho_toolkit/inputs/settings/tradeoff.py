"""The [tradeoff] table."""

from typing import Annotated

from pydantic import AfterValidator

from coho_toolkit.inputs.settings.base import ByUnit, Positive, Probabilities, Probability, Section


def _rising(goal: list[float]) -> list[float]:
    if len(goal) != 2 or goal[0] > goal[1]:
        raise ValueError("give the lower and the upper end, like [70000, 150000]")
    return goal


class Tradeoff(Section):
    fractions: Probabilities = [0.7, 0.8, 0.9]
    spawner_step: Positive | None = None
    goal_fraction: Probability = 0.8
    goal_probability: Probability = 0.8
    goals: Annotated[dict[str, Annotated[list[Positive], AfterValidator(_rising)]], ByUnit] = {}
