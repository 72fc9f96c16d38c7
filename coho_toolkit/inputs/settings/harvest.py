"""The [harvest] table (Res. Doc. 2019/001) and the [harm] table (Res. Doc. 2005/093)."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from coho_toolkit.inputs.settings.base import (
    ByUnit,
    NonNegative,
    PerUnit,
    Positive,
    Probabilities,
    Probability,
    Proportion,
    Section,
    YearRange,
)
from coho_toolkit.inputs.settings.files import SpawnersFile, TableFile

Rates = Annotated[
    list[Proportion], Field(min_length=1, max_length=200), AfterValidator(lambda rates: sorted(set(rates)))
]
Years = Annotated[int, Field(ge=1, le=200)]


class FromSubpopulations(Section):
    """The spawners at which `share` of each CU's sub-populations reach `threshold` with this probability."""

    threshold: Positive
    share: Annotated[float, Field(gt=0, le=1)] = 0.5
    probability: Probability = 0.95
    level: Literal["cu", "smu"] = "cu"


class Objective(Section):
    smu: Positive | None = None
    each_cu: Annotated[PerUnit[Positive] | None, ByUnit] = None
    subpopulations: FromSubpopulations | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if [self.smu, self.each_cu, self.subpopulations].count(None) != 2:
            raise ValueError("give one of smu, each_cu and subpopulations")
        return self


class Harvest(Section):
    objectives: dict[str, Objective] = {}
    exploitation: Rates = [step / 20 for step in range(15)]
    survival: Annotated[Probabilities, Field(max_length=200)] | None = None
    survival_bands: dict[str, Annotated[list[Proportion], Field(min_length=2, max_length=2)]] = {}
    probabilities: Probabilities = [0.5, 0.75]
    trials: Annotated[int, Field(ge=10, le=100_000)] = 500
    years: Years = 50
    implementation_sd: NonNegative = 0.2
    start: SpawnersFile | None = None
    history_rates: Rates = [0.1, 0.2, 0.3]


class Harm(Section):
    smolts: TableFile
    threshold: Positive
    curve: Literal["ricker", "beverton_holt", "hockey_stick"] = "ricker"
    exploitation: Rates = [step / 20 for step in range(9)]
    years: Annotated[list[Years], Field(min_length=1, max_length=20)] = [2, 9]
    bootstraps: Annotated[int, Field(ge=1, le=5000)] = 250
    trajectories: Annotated[int, Field(ge=1, le=10_000)] = 1000
    recent_broods: Annotated[int, Field(ge=2)] = 5
    last_year_logit_sd: NonNegative | None = None
    autocorrelation: Annotated[float, Field(gt=-1, lt=1)] | None = None
    trend_years: YearRange | None = None
