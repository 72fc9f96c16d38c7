"""The [meta] and [policies] tables."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from coho_toolkit.inputs import limits
from coho_toolkit.inputs.settings.base import NonNegative, Positive, Probabilities, Probability, Proportion, Section
from coho_toolkit.inputs.settings.benchmarks import Sampling
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.text import listed

MetaModel = Literal["beverton_holt", "ricker", "hockey_stick", "depensatory"]
LogSd = Annotated[float, Field(ge=0, le=5)]
Populations = Annotated[int, Field(ge=1, le=1000)]
Years = Annotated[int, Field(ge=2, le=limits.YEAR_SPAN)]

DISTRIBUTION_KEYS = ("mu_alpha", "sigma_alpha", "mu_beta", "sigma_beta", "sigma")
_RULE_KEYS = {
    "fixed": ("rate",),
    "ramp": ("r_min", "r_max", "h_min", "h_max"),
    "stepped": ("breaks", "rates"),
    "quota": ("breaks", "quotas"),
}


class MetaSampling(Sampling):
    adapt_delta: Probability = 0.99


class Index(Section):
    """Which indicator stocks stand for a region's wild fish."""

    wild: list[str] = []
    hatchery: list[str] = []
    wild_to_hatchery: Positive | None = None
    reference: str | None = None
    reference_ratio: Positive | None = None
    exploitation: list[str] = []

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not (self.wild or self.hatchery or self.reference_ratio or self.exploitation):
            raise ValueError("it names no stocks; give wild, hatchery or exploitation")
        if self.hatchery and self.wild_to_hatchery is None and self.reference is None and not self.wild:
            raise ValueError("hatchery survival must be scaled to wild; give wild_to_hatchery or reference")
        if self.wild_to_hatchery is not None and not self.hatchery:
            raise ValueError("wild_to_hatchery has nothing to scale; give hatchery")
        if self.reference_ratio is not None and self.reference is None:
            raise ValueError("reference_ratio has nothing to scale; give reference")
        return self


class Hindcast(TableFile):
    index: str
    km: Positive
    streams: Annotated[list[Populations], Field(min_length=1)] = [10, 90]
    trials: Annotated[int, Field(ge=10, le=10_000)] = 500
    sigma: LogSd | None = None


class Meta(Section):
    smolts: TableFile
    streams: TableFile | None = None
    models: Annotated[list[MetaModel], Field(min_length=1)] = ["beverton_holt", "ricker", "hockey_stick", "depensatory"]
    sampling: MetaSampling = MetaSampling()
    marine_survivals: Probabilities = [0.025, 0.05, 0.1]
    habitat: TableFile | None = None
    survival: TableFile | None = None
    exploitation: TableFile | None = None
    indices: dict[str, Index] = {}
    hindcasts: dict[str, Hindcast] = {}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.hindcasts and "beverton_holt" not in self.models:
            raise ValueError('a hindcast uses the Beverton-Holt fit; add "beverton_holt" to models')
        return self


class Recruitment(Section):
    """The regional distribution of Beverton-Holt curves: the results of `coho meta`, or stated values."""

    file: Annotated[str, Field(min_length=1)] | None = None
    mu_alpha: Annotated[float, Field(ge=-5, le=10)] | None = None
    sigma_alpha: LogSd | None = None
    mu_beta: Annotated[float, Field(ge=-5, le=15)] | None = None
    sigma_beta: LogSd | None = None
    sigma: LogSd | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        absent = [key for key in DISTRIBUTION_KEYS if getattr(self, key) is None]
        if self.file is not None and len(absent) < len(DISTRIBUTION_KEYS):
            raise ValueError("it has both a file and stated values; keep one or the other")
        if self.file is None and absent:
            raise ValueError(f"give {listed(absent)}, or only file, with a result folder of coho meta")
        return self


class Rule(Section):
    """A harvest rule. Abundances are forecast recruits of all populations together."""

    kind: Literal["fixed", "ramp", "stepped", "quota"]
    rate: Proportion | None = None
    r_min: NonNegative | None = None
    r_max: NonNegative | None = None
    h_min: Proportion | None = None
    h_max: Proportion | None = None
    breaks: list[Positive] | None = None
    rates: list[Proportion] | None = None
    quotas: list[NonNegative] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        wanted = _RULE_KEYS[self.kind]
        if {key for key, value in self if value is not None} != {"kind", *wanted}:
            raise ValueError(f"a {self.kind} rule takes {listed(wanted)}; give those and no others")
        if (self.r_min or 0) > (self.r_max or 0):
            raise ValueError("r_min is above r_max; swap them")
        if self.breaks is not None:
            if any(low >= high for low, high in pairwise(self.breaks)):
                raise ValueError("breaks must rise; put them in order, each once")
            if len(self.rates or self.quotas or ()) != len(self.breaks) + 1:
                raise ValueError(f"give {len(self.breaks) + 1} {wanted[1]}, one more than there are breaks")
        return self


class Policies(Section):
    """Defaults are those of Res. Doc. 2014/090, tables 1 and 2."""

    recruitment: Recruitment
    rules: Annotated[dict[str, Rule], Field(min_length=1, max_length=200)]
    total_km: Positive
    initial_spawners: Positive
    marine_survival: Probability
    trials: Annotated[int, Field(ge=1, le=100_000)] = 1000
    years: Years = 60
    populations: Populations = 8
    random_stream_lengths: bool = True
    sigma_marine: LogSd = 0.57
    rho_year_freshwater: Annotated[float, Field(ge=-1, le=1)] = 0.26
    rho_year_marine: Annotated[float, Field(ge=-1, le=1)] = 0.57
    rho_population_freshwater: Proportion = 0.29
    rho_population_marine: Proportion = 0.71
    sigma_forecast: LogSd = 0.5
    sigma_harvest_mean: LogSd = 0.25
    sigma_harvest_population: LogSd = 0.25
    max_harvest_rate: Proportion = 1.0
    max_stray_rate: Proportion = 0.2
    stray_half_density: Positive = 50.0
    conservation_limit: NonNegative = 6.0
    extirpation_limit: NonNegative = 2.0
    min_spawners: NonNegative = 2.0
    extirpation_run_years: Annotated[int, Field(ge=1, le=limits.YEAR_SPAN)] | None = None
    scenarios: dict[str, dict[str, Any]] = {}
    grid: dict[str, Any] = {}
