"""The top level of smu.toml, and its small tables."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from coho_toolkit.inputs import limits
from coho_toolkit.inputs.settings.base import (
    DEFAULT_PROBABILITIES,
    ByUnit,
    PerUnit,
    Positive,
    Probabilities,
    Probability,
    Proportion,
    Section,
    YearRange,
)
from coho_toolkit.inputs.settings.benchmarks import BenchmarkSettings, StateSpace, StockRecruit, parts_of
from coho_toolkit.inputs.settings.files import AgesFile, RecruitsFile, SitesFile, SpawnersFile
from coho_toolkit.inputs.settings.harvest import Harm, Harvest
from coho_toolkit.inputs.settings.outlook import Outlook
from coho_toolkit.inputs.settings.projection import Projection
from coho_toolkit.inputs.settings.regional import Meta, Policies
from coho_toolkit.inputs.settings.tradeoff import Tradeoff

Count = Annotated[int, Field(ge=1, le=limits.YEAR_SPAN)]
Seed = Annotated[int, Field(ge=0, lt=2**32)]


class ExpertStatus(Section):
    cu: str
    year: int
    status: Literal["red", "amber", "green"]
    source: str | None = None


class Status(Section):
    skip_unknown_cus: bool = False
    min_years_in_mean: Count | None = None  # by default the whole generation
    expert: list[ExpertStatus] = []


class RapidStatus(Section):
    absolute_abundance: Annotated[PerUnit[bool], ByUnit] = True
    relative_abundance: Annotated[PerUnit[bool], ByUnit] = True
    long_term_trend: Annotated[PerUnit[bool], ByUnit] = True
    percent_change: Annotated[PerUnit[bool], ByUnit] = True
    generation: Annotated[PerUnit[Count] | None, ByUnit] = None
    long_term_min_years: Count = 15
    long_term_smooth: Annotated[PerUnit[bool], ByUnit] = False
    long_term_exclude_recent: bool = False
    change_generations: Count = 3
    change_extra_years: Annotated[int, Field(ge=0, le=limits.YEAR_SPAN)] = 0
    change_smooth: Annotated[PerUnit[bool], ByUnit] = False
    dominant_year: Annotated[dict[str, int], ByUnit] = {}
    line: Annotated[PerUnit[Literal["odd", "even"]] | None, ByUnit] = None


class Logistic(Section):
    years: YearRange | None = None
    probabilities: Probabilities = DEFAULT_PROBABILITIES
    model: Literal["bernoulli", "binomial"] = "bernoulli"
    min_years: Annotated[int, Field(ge=4)] = 10


class Answer(Section):
    """The one basis on which status is declared, and the reference points that managers have set."""

    benchmark: str | None = None
    method: Literal["benchmark", "rapid", "logistic", "logistic_bayes", "projection"] | None = None
    probability: Probability = 0.5
    upper_stock_reference: Positive | None = None
    removal_reference: Proportion | None = None
    target: Positive | None = None


class Settings(Section):
    name: Annotated[str, Field(min_length=1)]
    generation: Annotated[int, Field(ge=1, le=limits.OLDEST_AGE)]
    first_year: int | None = None
    last_year: int | None = None
    cus: Annotated[list[str], Field(min_length=1)] | None = None
    seed: Seed = 1
    interval: Annotated[float, Field(ge=0.5, le=0.999)] = 0.95
    unit: Literal["cu", "subpopulation"] = "cu"
    spawners: SpawnersFile | None = None
    recruits: RecruitsFile | None = None
    ages: AgesFile | None = None
    sites: SitesFile | None = None
    benchmarks: dict[str, BenchmarkSettings] = {}
    status: Status = Status()
    rapid_status: RapidStatus | None = None
    answer: Answer = Answer()
    logistic: Logistic | None = None
    projection: Projection | None = None
    outlook: Outlook | None = None
    harvest: Harvest | None = None
    tradeoff: Tradeoff = Tradeoff()
    harm: Harm | None = None
    meta: Meta | None = None
    policies: Policies | None = None

    @property
    def logistic_or_default(self) -> Logistic:
        return self.logistic or Logistic()

    @property
    def uses_absolute_abundance(self) -> bool:
        """Whether rapid status compares some CU's counts with fixed numbers of fish."""
        return self.rapid_status is not None and self.rapid_status.absolute_abundance is not False

    @property
    def covariate_columns(self) -> list[str]:
        """The headings of the brood table that some benchmark takes as a covariate."""
        parts = [part for benchmark in self.benchmarks.values() for part in parts_of(benchmark)]
        headings = [
            each for part in parts if isinstance(part, StockRecruit | StateSpace) for each in part.covariate_columns
        ]
        return list(dict.fromkeys(headings))

    @property
    def estimates_counts(self) -> bool:
        """Whether some benchmark has a model that estimates the spawners of years with no count."""
        return any(isinstance(part, StateSpace) for each in self.benchmarks.values() for part in parts_of(each))

    @property
    def recruits_are_optional(self) -> bool:
        """Whether [recruits] is there to give covariates to state-space models, which estimate the recruits."""
        parts = [part for benchmark in self.benchmarks.values() for part in parts_of(benchmark)]
        is_fitted = any(isinstance(part, StockRecruit) for part in parts)
        return bool(self.covariate_columns) and self.spawners is not None and not is_fitted

    @property
    def basis(self) -> tuple[str | None, str]:
        """The benchmark and the method of the answer: by default the first benchmark, by rapid status if that is on."""
        benchmark = self.answer.benchmark or next(iter(self.benchmarks), None)
        return benchmark, self.answer.method or ("benchmark" if self.rapid_status is None else "rapid")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.first_year is not None and self.last_year is not None and self.first_year > self.last_year:
            raise ValueError("first_year is after last_year; swap them")
        return self
