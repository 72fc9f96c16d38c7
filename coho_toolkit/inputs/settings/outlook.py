"""The [outlook] table: its harvest rules, measures and rebuilding target."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, Discriminator, Field, Tag, model_serializer, model_validator

from coho_toolkit.inputs.settings.base import (
    ByUnit,
    NonNegative,
    PerUnit,
    Positive,
    Probability,
    Proportion,
    Section,
    YearRange,
    shape_of,
)
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.settings.projection import Dynamics, Survival, Trials

NO_FISHING = "no_fishing"
GRID_KEYS = ("rate", "goal", "cap")  # a list in any of these makes a rule for each value

Point = Literal["lower_benchmark", "upper_benchmark", "sgen", "smsy", "smax", "srep"]
POINTS: tuple[str, ...] = get_args(Point)

# A number of fish, a reference point, a fraction of one such as { smsy = 0.8 }, or numbers by CU.
Level = Annotated[
    Annotated[Point, Tag("<word>")]
    | Annotated[float, Tag("<value>")]
    | Annotated[dict[str, NonNegative], Field(min_length=1), Tag("<table>")],
    Discriminator(shape_of),
]


def as_fraction(level: Level) -> tuple[str, float] | None:
    """The reference point that a level names, and its share of it; None for numbers."""
    if isinstance(level, str):
        return level, 1.0
    if isinstance(level, dict) and len(level) == 1 and next(iter(level)) in POINTS:
        return next(iter(level.items()))
    return None


def _list_or_value(value: Any) -> str:
    return "<list>" if isinstance(value, list) else "<value>"


def _rows_or_file(value: Any) -> str:
    return "<list>" if isinstance(value, list) else "<table>"


def checked_table(rows: list[list[float]]) -> list[list[float]]:
    if not rows or any(len(row) != 2 for row in rows):
        raise ValueError("give rows of a run and a rate, like [[0, 0], [50000, 0.2]]")
    if any(rate > 1 for _, rate in rows):
        raise ValueError("a rate is above 1. Give each row as [run, rate], with 0.2 for 20%")
    if any(later[0] < earlier[0] for earlier, later in pairwise(rows)):
        raise ValueError("give the rows in order of rising run")
    return rows


Rates = Annotated[
    Annotated[Proportion, Tag("<value>")] | Annotated[list[Proportion], Field(min_length=1), Tag("<list>")],
    Discriminator(_list_or_value),
]
Goals = Annotated[
    Annotated[NonNegative, Tag("<value>")] | Annotated[list[NonNegative], Field(min_length=1), Tag("<list>")],
    Discriminator(_list_or_value),
]
RuleTable = Annotated[
    Annotated[list[list[NonNegative]], AfterValidator(checked_table), Tag("<list>")]
    | Annotated[TableFile, Tag("<table>")],
    Discriminator(_rows_or_file),
]


class Rule(Section):
    """rate = min(cap, max(table(forecast), 1 - goal / forecast, incidental / forecast))"""

    rate: Rates | None = None
    goal: Goals | None = None
    cap: Rates = 1.0
    incidental: NonNegative = 0.0
    table: RuleTable | None = None
    interpolate: Literal["rate", "catch", "step"] = "rate"
    watch: Annotated[Annotated[list[str], Field(min_length=1)] | None, ByUnit] = None
    cu_multiplier: Annotated[PerUnit[NonNegative] | None, ByUnit] = None
    first_year: int | None = Field(default=None, alias="from")
    before: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _file_by_its_name(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and isinstance(keys.get("table"), str):
            return {**keys, "table": {"file": keys["table"]}}
        return keys

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        if self.rate is not None and self.table is not None:
            raise ValueError("rate is a table of one row, so give one of the two")
        if self.before is not None and self.first_year is None:
            raise ValueError("before needs the year in which this rule takes over, like from = 2031")
        if self.interpolate != "rate" and self.table is None:
            raise ValueError("interpolate needs a table")
        if self.cap != 1 and self.is_idle:
            raise ValueError("a cap alone catches nothing. Add a goal or a table, or give rate for a fixed rate")
        return self

    @model_serializer(mode="wrap")
    def _as_written(self, dump: Any) -> Any:
        return {"from" if key == "first_year" else key: value for key, value in dump(self).items()}

    @property
    def is_idle(self) -> bool:
        """Whether it catches nothing once it is in force."""
        return not (self.rate or self.table or self.incidental) and self.goal is None

    @property
    def grid(self) -> dict[str, list[float]]:
        return {key: values for key in GRID_KEYS if isinstance(values := getattr(self, key), list)}


SeriesName = Literal["spawners", "generational_mean", "run", "catch", "rate"]
SERIES: tuple[str, ...] = get_args(SeriesName)
EventName = Literal["above_lrp", "below_lrp", "closure"]  # true or false in each year
EVENTS: tuple[str, ...] = get_args(EventName)
ZoneCount = Literal["red_cus", "amber_cus", "green_cus"]
OF_EVENTS = ("share", "ever", "first_year", "count")  # the statistics that ask when a threshold is passed
EACH, ALL = "each", "all"


class Measure(Section):
    quantity: Literal[SeriesName, EventName, ZoneCount]
    statistic: Literal["share", "ever", "first_year", "count", "mean", "median", "stability", "change"] = "mean"
    years: YearRange | None = None
    above: Level | None = None
    below: Level | None = None
    cu: (
        Annotated[
            Annotated[str, Tag("<value>")] | Annotated[list[str], Field(min_length=1), Tag("<list>")],
            Discriminator(_list_or_value),
        ]
        | None
    ) = None
    centre: Literal["median", "mean"] = "median"

    @model_validator(mode="before")
    @classmethod
    def _share_where_there_is_a_threshold(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and ("above" in keys or "below" in keys or keys.get("quantity") in EVENTS):
            return {"statistic": "share", **keys}
        return keys

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        is_event, counts = self.quantity in EVENTS, self.statistic in OF_EVENTS
        if self.above is not None and self.below is not None:
            raise ValueError("give one of above and below")
        if is_event and (self.level is not None or self.statistic not in ("share", "ever", "first_year", "mean")):
            raise ValueError(f"{self.quantity} is true or false. Give no threshold, and share, ever or first_year")
        if not is_event and counts and self.level is None:
            raise ValueError(f'the statistic "{self.statistic}" needs a threshold. Give above or below')
        if not counts and self.level is not None:
            raise ValueError(f'the statistic "{self.statistic}" has no threshold. Remove it, or use "share"')
        if self.quantity not in SERIES and (self.cu is not None or self.statistic == "count"):
            raise ValueError(f"{self.quantity} is of the whole SMU, and cannot be had by CU")
        if (self.cu == ALL and not counts) or (self.statistic == "count" and self.cu is not None):
            raise ValueError('cu = "all" goes with share, ever and first_year, and count takes no cu')
        if self.quantity not in SERIES[:-1] and isinstance(self.level, str | dict):
            raise ValueError(f"{self.quantity} is not in fish, so give its threshold as one number")
        if self.centre != "median" and self.statistic != "stability":
            raise ValueError('centre goes with the statistic "stability"')
        return self

    @property
    def level(self) -> Level | None:
        return self.below if self.above is None else self.above

    @property
    def named_units(self) -> list[str]:
        if isinstance(self.cu, list):
            return self.cu
        return [] if self.cu is None or self.cu in (EACH, ALL) else [self.cu]


class Rebuilding(Section):
    target: Level = "upper_benchmark"
    probability: Probability = 0.75
    quantity: Literal["generational_mean", "spawners"] = "generational_mean"
    consecutive_years: Annotated[int, Field(ge=1, le=50)] = 1
    timeline_multiple: Annotated[float, Field(ge=1)] | None = None  # of the time with no fishing


class FutureSurvival(Survival):
    shift: bool = False
    shared: bool = True


class Outlook(Dynamics):
    table_name = "outlook"

    benchmark: str | None = None
    draws: dict[str, TableFile] = {}
    years: Annotated[int, Field(ge=1, le=200)] = 20
    trials: Trials = 10_000
    initial_spawners: Annotated[PerUnit[Positive] | None, ByUnit] = None

    productivity: Literal["long_term", "recent"] = "long_term"
    recent_years: YearRange | None = None
    recent_statistic: Literal["mean", "median"] = "mean"
    tail: Annotated[float, Field(gt=0, le=1)] = 1.0
    productivity_shift: Annotated[PerUnit[Annotated[float, Field(ge=-10, le=10)]], ByUnit] = 0.0
    covariates: dict[str, float] = {}
    survival: FutureSurvival = FutureSurvival()

    scored_by: str | None = None
    scoring: Literal["draw", "point", "scenario"] = "draw"
    zones: Literal["benchmark", "rapid"] | None = None  # by default as the answer is judged
    lrp: Positive | None = None

    forecast_sd: Annotated[float, Field(ge=0, le=5)] = 0.0
    outcome_cv: Annotated[float, Field(ge=0, le=2)] = 0.0
    outcome_sd: Annotated[float, Field(ge=0, lt=0.5)] = 0.0
    cu_multiplier: Annotated[PerUnit[NonNegative], ByUnit] = 1.0
    cu_multiplier_sd: Annotated[PerUnit[NonNegative], ByUnit] = 0.0

    rules: dict[str, Rule] = {}
    measures: dict[str, Measure] = {}
    rebuilding: Rebuilding = Rebuilding()
    scenarios: dict[str, dict[str, Any]] = {}
    grid: dict[str, Any] = {}

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        if self.outcome_sd and (self.outcome_cv or self.cu_multiplier_sd):
            raise ValueError("outcome_sd takes the place of outcome_cv and cu_multiplier_sd; give it or them")
        if self.scoring == "scenario" and self.scored_by is not None:
            raise ValueError('scoring = "scenario" uses the simulated curves; remove scored_by')
        return self
