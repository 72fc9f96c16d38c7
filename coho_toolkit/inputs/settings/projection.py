"""The [projection] table. A value left at None is estimated from the data."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from coho_toolkit.inputs import limits
from coho_toolkit.inputs.settings.base import (
    DEFAULT_PROBABILITIES,
    ByUnit,
    NonNegative,
    PerUnit,
    Positive,
    Probabilities,
    Probability,
    Section,
    shape_of,
)
from coho_toolkit.inputs.settings.files import TableFile

Correlation = Annotated[float, Field(ge=-1, le=1)]
Trials = Annotated[int, Field(ge=1, le=limits.TRIALS)]
Years = Annotated[int, Field(ge=0, le=limits.YEAR_SPAN)]


class Exploitation(Section):
    mean: Annotated[float, Field(ge=0, le=0.95)] | None = None
    cv_year: NonNegative | None = None
    cv_cu: Annotated[PerUnit[NonNegative] | None, ByUnit] = None
    redraw_cu_rank: bool = False


class Survival(Section):
    """The distribution of log smolt-to-adult survival."""

    log_mean: Annotated[float, Field(le=0)] | None = None
    log_sd: NonNegative | None = None
    log_min: float | None = None
    log_max: float | None = None
    shift: bool = True
    bounds: Literal["clip", "truncate", "none"] = "clip"
    lags: list[Annotated[int, Field(ge=0, le=limits.OLDEST_AGE)]] | None = None


class CorrelationMatrix(Section):
    cus: Annotated[list[str], ByUnit]
    matrix: list[list[Correlation]]

    @model_validator(mode="after")
    def _square_and_symmetric(self) -> Self:
        size, rows = len(self.cus), self.matrix
        if len(rows) != size or any(len(row) != size for row in rows):
            raise ValueError(f"the matrix needs {size} rows of {size} values, in the order of cus")
        if any(abs(rows[i][k] - (1 if i == k else rows[k][i])) > 1e-6 for i in range(size) for k in range(size)):
            raise ValueError("the matrix must be symmetric, with 1 on its diagonal")
        return self


class Binning(Section):
    probabilities: Probabilities = DEFAULT_PROBABILITIES
    bin_width: Positive | None = None
    min_records: Annotated[int, Field(ge=1)] = 100
    rule: Literal["monotone", "nearest"] = "monotone"
    required_share: Annotated[float, Field(gt=0, le=1)] = 1.0


class Dynamics(Section):
    """The keys that say how fish recruit and return, in any table that simulates them."""

    table_name: ClassVar[str]

    parameters: Literal["draws", "point"] = "draws"
    bias_correction: bool = True
    correlation: (
        Annotated[
            Annotated[Literal["residuals", "log_residuals", "spawners"], Tag("<word>")]
            | Annotated[Correlation, Tag("<value>")]
            | Annotated[CorrelationMatrix, Tag("<table>")],
            Discriminator(shape_of),
        ]
        | None
    ) = None
    correlation_scale: NonNegative = 1.0
    repair_correlation: bool = True
    autocorrelation: Annotated[float, Field(gt=-1, lt=1)] = 0.0  # unless it is given, a fit's own comes first
    sigma_is: Literal["total", "innovation"] = "total"
    survival: Survival = Survival()

    ages: Annotated[list[Annotated[int, Field(ge=1, le=limits.OLDEST_AGE)]], Field(min_length=1)] | None = None
    age_shares: Annotated[PerUnit[list[NonNegative]] | None, ByUnit] = None
    age_tau: Annotated[PerUnit[Annotated[float, Field(ge=0, le=10)]] | None, ByUnit] = None
    shared_age_deviations: bool = True

    recruit_cap: Annotated[
        Annotated[
            Annotated[Literal["observed", "srep", "none"], Tag("<word>")]
            | Annotated[Positive, Tag("<value>")]
            | Annotated[dict[str, Positive], Tag("<table>")],
            Discriminator(shape_of),
        ]
        | None,
        ByUnit,
    ] = None
    cap_multiple: Positive | None = None
    extinction_threshold: NonNegative = 1e-4

    @model_validator(mode="after")
    def _ages_in_order(self) -> Self:
        if self.ages is not None and self.ages != sorted(set(self.ages)):
            raise ValueError("list the ages once each, from the youngest")
        return self


class Projection(Dynamics, Binning):
    table_name = "projection"

    trials: Trials = 20_000
    precision: Probability | None = None
    max_trials: Trials = 5_000_000
    parameter_draws: Annotated[int, Field(ge=0, le=100_000)] = 400
    years: Annotated[Years, Field(ge=1)] = 30
    discard: Years | None = None
    warm_up: Years | None = None
    initial_spawners: Annotated[PerUnit[Positive] | None, ByUnit] = None

    draws: dict[str, TableFile] = {}
    drop_undefined_draws: bool = False
    lower_benchmark: Annotated[
        Annotated[
            Annotated[Literal["draw", "point"], Tag("<word>")]
            | Annotated[Positive, Tag("<value>")]
            | Annotated[dict[str, Positive], Tag("<table>")],
            Discriminator(shape_of),
        ],
        ByUnit,
    ] = "draw"
    generational_means: bool = False

    gamma_sd: NonNegative = 0.0
    exploitation: Exploitation = Exploitation()

    averages: dict[str, Annotated[dict[str, Positive], Field(min_length=1)]] = {}
    scenarios: dict[str, dict[str, Any]] = {}
    grid: dict[str, Any] = {}
    save_trajectories: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.discard is not None and self.discard >= self.years:
            raise ValueError(f"discard = {self.discard} leaves none of the {self.years} years; lower it")
        return self
