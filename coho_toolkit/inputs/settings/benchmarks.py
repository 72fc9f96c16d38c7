"""The [benchmarks.NAME] tables: one model for each method."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from coho_toolkit.inputs.settings.base import (
    ByUnit,
    Method,
    NonNegative,
    PerUnit,
    Positive,
    Proportion,
    Section,
    YearRange,
    shape_of,
)
from coho_toolkit.inputs.settings.features import Feature
from coho_toolkit.inputs.settings.state_space import StateSpace as StateSpace
from coho_toolkit.inputs.settings.stock_recruit import Sampling as Sampling
from coho_toolkit.inputs.settings.stock_recruit import StockRecruit as StockRecruit
from coho_toolkit.text import did_you_mean

Percent = Annotated[float, Field(gt=0, lt=100)]


class Distribution(Method):
    method: Literal["distribution"]
    threshold: Positive
    share: Annotated[float, Field(gt=0, le=1)] = 0.5


class Fixed(Method):
    method: Literal["fixed"]
    lower: Annotated[PerUnit[Positive], ByUnit]
    upper: Annotated[PerUnit[Positive] | None, ByUnit] = None


class Percentile(Method):
    method: Literal["percentile"]
    lower: Annotated[PerUnit[Percent] | None, ByUnit] = None
    upper: Annotated[PerUnit[Percent] | None, ByUnit] = None
    productivity: Annotated[PerUnit[Positive] | None, ByUnit] = None
    harvest_rate: Annotated[PerUnit[Proportion] | None, ByUnit] = None
    years: YearRange | None = None
    earlier_years_only: bool = False
    min_years: Annotated[int, Field(ge=2)] = 10

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if (self.productivity is None) != (self.harvest_rate is None):
            raise ValueError("give productivity and harvest_rate together")
        if self.lower is None and self.productivity is None:
            raise ValueError("give lower (a percentile, like 25), or productivity and harvest_rate")
        return self


class Productivity(Section):
    mean: Annotated[PerUnit[float], ByUnit]
    sd: Annotated[PerUnit[NonNegative], ByUnit] = 0.0
    min: Annotated[PerUnit[float] | None, ByUnit] = None
    max: Annotated[PerUnit[float] | None, ByUnit] = None


class Capacity(Section):
    estimate: Positive
    lower: Positive | None = None
    upper: Positive | None = None
    log_sd: NonNegative | None = None

    @model_validator(mode="after")
    def _limits_enclose(self) -> Self:
        if not (self.lower or 0) <= self.estimate <= (self.upper or self.estimate):
            raise ValueError("the estimate must lie between lower and upper, its 95% limits")
        if self.log_sd is not None and (self.lower or self.upper):
            raise ValueError("give either log_sd or the 95% limits")
        return self


class AreaModel(Section):
    """log Srep = intercept + slope x log(watershed area), with a prediction SD on the log scale."""

    intercept: float
    slope: float
    log_sd: Annotated[PerUnit[NonNegative], ByUnit] = 0.0


CapacityValue = Annotated[
    Annotated[Capacity, Tag("<table>")] | Annotated[Positive, Tag("<value>")],
    Discriminator(shape_of, custom_error_type="capacity", custom_error_message="give a number, or { estimate, lower }"),
]


class Habitat(Method):
    method: Literal["habitat"]
    log_alpha: Productivity
    srep: Annotated[dict[str, CapacityValue], ByUnit] = {}
    area_model: AreaModel | None = None
    watershed_area: Annotated[dict[str, Positive], ByUnit] = {}
    sigma: Annotated[PerUnit[NonNegative] | None, ByUnit] = None
    bias_correction: bool = True
    productivity_multiple: Positive = 1.0
    draws: Annotated[int, Field(ge=100, le=10_000_000)] = 100_000

    @model_validator(mode="after")
    def _has_capacity(self) -> Self:
        if not self.srep and self.area_model is None:
            raise ValueError("give srep for each CU, or an area_model and watershed areas")
        return self

    def _features(self) -> dict[Feature, str]:
        return {} if self.sigma is None else {Feature.CURVE: "sigma"}


METHODS = ("stock_recruit", "state_space", "habitat", "percentile", "distribution", "fixed", "mixed")


def _method_of(value: Any) -> str:
    return f"<{value.get('method') if isinstance(value, dict) else getattr(value, 'method', None)}>"


def method_problem(value: Any) -> str:
    """What is wrong with a benchmark table whose method is not known."""
    method = value.get("method") if isinstance(value, dict) else None
    if method is None:
        return f"it needs a method. {did_you_mean('', METHODS)}"
    return f'"{method}" is not a method here. {did_you_mean(str(method), set(METHODS) - {method})}'


SingleMethod = (
    Annotated[StockRecruit, Tag("<stock_recruit>")]
    | Annotated[StateSpace, Tag("<state_space>")]
    | Annotated[Habitat, Tag("<habitat>")]
    | Annotated[Percentile, Tag("<percentile>")]
    | Annotated[Distribution, Tag("<distribution>")]
    | Annotated[Fixed, Tag("<fixed>")]
)


class Mixed(Section):
    method: Literal["mixed"]
    parts: Annotated[list[Annotated[SingleMethod, Discriminator(_method_of)]], Field(min_length=1)]

    @model_validator(mode="after")
    def _parts_name_their_cus(self) -> Self:
        names = [name.casefold() for part in self.parts for name in part.cus or []]
        if not all(part.cus for part in self.parts):
            raise ValueError('each part needs its CUs: cus = ["NAME", ...]')
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise ValueError(f"{', '.join(repeated)} is in two parts; keep each CU in one")
        return self


BenchmarkSettings = Annotated[SingleMethod | Annotated[Mixed, Tag("<mixed>")], Discriminator(_method_of)]


def parts_of(benchmark: BenchmarkSettings) -> list[SingleMethod]:
    return benchmark.parts if isinstance(benchmark, Mixed) else [benchmark]
