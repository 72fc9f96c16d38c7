"""The keys of a state_space benchmark."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from coho_toolkit.inputs.settings.base import (
    ByUnit,
    Method,
    NonNegative,
    PerUnit,
    Positive,
    Probability,
    Section,
    YearRange,
    for_unit,
    shape_of,
)
from coho_toolkit.inputs.settings.covariates import Covariates
from coho_toolkit.inputs.settings.features import Feature
from coho_toolkit.inputs.settings.priors import CurvePriors, Stated, StatedPrecision
from coho_toolkit.inputs.settings.stock_recruit import Rule, Sampling

# The keys of stock_recruit that have no part in this model, each with what to do instead.
_NOT_HERE = {
    "hierarchical": "each CU is fitted alone",
    "joint": "each CU is fitted alone",
    "capacity_prior": "use priors.smax",
    "brood_years": "narrow the years with first_year and last_year",
    "survival": "name survival among the covariates",
    "reference_survival": "name survival among the covariates",
    "depensation": "its curve is Ricker's",
    "deriso_shape": "its curve is Ricker's",
}


class FirstTry(Sampling):
    """Enough for most data. A fit that needs smaller steps or longer chains is tried again with them."""

    warmup: Annotated[int, Field(ge=100, le=100_000)] = 500
    draws: Annotated[int, Field(ge=100, le=100_000)] = 1000
    adapt_delta: Probability = 0.8


class HarvestShapes(Section):
    """A Beta prior on each year's harvest rate."""

    a: Positive
    b: Positive


def _one_or_by_unit(value: Any) -> str:
    is_by_unit = isinstance(value, dict) and any(shape_of(each) != "<value>" for each in value.values())
    return "<table>" if is_by_unit else "<value>"


# A number is the weight of each age in a Dirichlet prior on the mean shares.
MaturityPrior = Annotated[
    Annotated[Literal["stick_breaking"], Tag("<word>")] | Annotated[Positive, Tag("<value>")],
    Discriminator(lambda value: "<word>" if isinstance(value, str) else "<value>"),
]
HarvestPrior = Annotated[
    Annotated[Literal["flat", "pooled"], Tag("<word>")] | Annotated[HarvestShapes, Tag("<table>")],
    Discriminator(shape_of, custom_error_type="harvest_rate", custom_error_message='Give "flat", "pooled" or { a, b }'),
]
HarvestPriors = Annotated[
    Annotated[HarvestPrior, Tag("<value>")] | Annotated[dict[str, HarvestPrior], Tag("<table>")],
    Discriminator(_one_or_by_unit),
]


class StateSpacePriors(CurvePriors):
    KEYS: ClassVar[Mapping[str, tuple[str, ...]]] = {
        **CurvePriors.KEYS,
        "log_alpha": ("log_alpha", "alpha", "median_log_alpha"),
        "early_mean": ("log_early_recruits",),
        "early_sd": ("early_sd", "early_precision"),
        "concentration": ("concentration", "dispersion"),
    }

    median_log_alpha: Annotated[Stated | None, ByUnit] = None  # of the median curve, whatever bias_correction is
    log_early_recruits: Annotated[Stated | None, ByUnit] = None  # their mean, in log fish
    early_sd: Annotated[Stated | None, ByUnit] = None
    early_precision: Annotated[StatedPrecision | None, ByUnit] = None
    concentration: Annotated[Stated | None, ByUnit] = None  # of the Dirichlet that each brood's ages come from
    dispersion: Annotated[Stated | None, ByUnit] = None  # 1 / sqrt(concentration)
    residual_before_sd: Annotated[PerUnit[NonNegative] | None, ByUnit] = None  # by default AR(1) starts stationary
    maturity: Annotated[PerUnit[MaturityPrior] | None, ByUnit] = None
    harvest_rate: Annotated[HarvestPriors | None, ByUnit] = None

    def maturity_of(self, name: str) -> float | str:
        given: Any = for_unit(self.maturity, name)
        return given or 1.0

    def harvest_rate_of(self, name: str) -> HarvestShapes | str:
        given: Any = for_unit(self.harvest_rate, name)
        return given or "flat"

    @model_validator(mode="after")
    def _early_recruits_are_unbounded(self) -> Self:
        for key, prior in self._priors():
            is_bounded = prior.min is not None or prior.max is not None
            if key == "log_early_recruits" and (is_bounded or prior.family not in ("normal", "flat")):
                raise ValueError('give log_early_recruits as { mean, sd } or "flat", with no bounds')
        return self


class StateSpace(Method):
    method: Literal["state_space"] = "state_space"
    curve: Literal["ricker"] = "ricker"
    residuals: Literal["independent", "ar1"] = "ar1"
    productivity: Literal["constant", "random_walk"] = "constant"
    productivity_years: YearRange | None = None
    estimator: Literal["posterior", "posterior_mean"] = "posterior"
    lower: Rule = {"sgen": 1.0}
    upper: Rule = {"smsy": 0.8}
    bias_correction: bool = True
    covariates: Covariates = {}
    priors: StateSpacePriors = StateSpacePriors()
    sampling: FirstTry = FirstTry()

    @model_validator(mode="before")
    @classmethod
    def _only_keys_that_apply(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        for key, cure in _NOT_HERE.items():
            if key in keys:
                raise ValueError(f"a state-space model has no {key}: {cure}. Remove it")
        if keys.get("estimator") == "mle":
            raise ValueError('a state-space model has no usable mode; set estimator = "posterior"')
        return {"residuals": "independent", **keys} if keys.get("productivity") == "random_walk" else keys

    @model_validator(mode="after")
    def _options_fit_together(self) -> Self:
        if self.walks and self.residuals == "ar1":
            raise ValueError("a random walk does not go with ar1; choose one")
        if self.productivity_years and not self.walks:
            raise ValueError('productivity_years needs productivity = "random_walk"')
        unused = [] if self.walks else self.priors.keys_given("walk_sd")
        if self.residuals != "ar1":
            unused += self.priors.keys_given("phi")
            unused += ["residual_before_sd"] * (self.priors.residual_before_sd is not None)
        if unused:
            raise ValueError(f"priors.{unused[0]} has no part in this model; remove it")
        if shared := [name for name, covariate in self.covariates.items() if covariate.shared]:
            raise ValueError(f"each CU is fitted alone, so covariates.{shared[0]} cannot be shared; remove shared")
        return self

    @property
    def walks(self) -> bool:
        return self.productivity == "random_walk"

    @property
    def covariate_columns(self) -> list[str]:
        return [covariate.column or name for name, covariate in self.covariates.items()]

    def _features(self) -> dict[Feature, str]:
        always = (Feature.CURVE, Feature.FITTED_BROODS, Feature.DENSITY_PRIOR, Feature.OTHER_PRIORS)
        features = dict.fromkeys(always, "method = state_space")
        optional = (
            (Feature.AUTOCORRELATION, self.residuals == "ar1", "residuals = ar1"),
            (Feature.CHANGING_PRODUCTIVITY, self.walks, "productivity = random_walk"),
            (Feature.COVARIATES, bool(self.covariates), "covariates"),
            (Feature.OTHER_LOWER, self.lower != {"sgen": 1.0}, "lower"),
            (Feature.OTHER_UPPER, self.upper != {"smsy": 0.8}, "upper"),
        )
        return features | {feature: words for feature, is_on, words in optional if is_on}
