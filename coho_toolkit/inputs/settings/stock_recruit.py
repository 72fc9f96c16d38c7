"""The keys of a stock_recruit benchmark: its model, its priors, and which reference points are its benchmarks."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from coho_toolkit.inputs.settings.base import (
    ByUnit,
    Method,
    NonNegative,
    PerUnit,
    Positive,
    Probability,
    Section,
    YearRange,
)
from coho_toolkit.inputs.settings.covariates import Covariates
from coho_toolkit.inputs.settings.features import Feature


class Sampling(Section):
    chains: Annotated[int, Field(ge=2, le=64)] = 4
    warmup: Annotated[int, Field(ge=100, le=100_000)] = 1000
    draws: Annotated[int, Field(ge=100, le=100_000)] = 2500
    adapt_delta: Probability = 0.9


class CapacityPrior(Section):
    mean: Annotated[PerUnit[Positive] | None, ByUnit] = None
    multiple: Annotated[PerUnit[Positive] | None, ByUnit] = None
    sd: Annotated[PerUnit[Positive] | None, ByUnit] = None
    cv: Annotated[PerUnit[Positive] | None, ByUnit] = None

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if (self.mean is None) == (self.multiple is None):
            raise ValueError("give either mean (Srep in fish) or multiple (of the Srep fitted without a prior)")
        if (self.sd is None) == (self.cv is None):
            raise ValueError("give either sd (in fish) or cv (as a share of the prior's mean)")
        return self


class Normal(Section):
    mean: float
    sd: Positive


class Gamma(Section):
    shape: Positive = 0.1
    rate: Positive = 0.1


class Priors(Section):
    log_alpha: Normal | None = None  # at a survival of 1; in a hierarchy, that of the mean
    log_beta: Normal | None = None  # per fish
    gamma: Normal = Normal(mean=0, sd=10)
    precision: Gamma = Gamma()
    among_cus: Gamma = Gamma()
    walk_sd: Positive = 0.3


def _whole(value: Any) -> Any:
    return {value: 1.0} if isinstance(value, str) else value


def _single(rule: dict[str, float]) -> dict[str, float]:
    if len(rule) != 1:
        raise ValueError('give one reference point with its fraction, like { smsy = 0.4 }, or "sgen"')
    return rule


Rule = Annotated[
    dict[Literal["sgen", "smsy", "smax", "srep"], Positive], BeforeValidator(_whole), AfterValidator(_single)
]


class StockRecruit(Method):
    method: Literal["stock_recruit"] = "stock_recruit"
    curve: Literal["ricker", "beverton_holt", "deriso", "hockey_stick", "power", "density_independent"] = "ricker"
    deriso_shape: Positive = 0.9
    depensation: NonNegative = 0.0
    hierarchical: bool = False
    residuals: Literal["independent", "ar1"] = "independent"
    productivity: Literal["constant", "random_walk"] = "constant"
    productivity_years: YearRange | None = None
    estimator: Literal["mle", "posterior", "posterior_mean"] = "mle"
    lower: Rule = {"sgen": 1.0}
    upper: Rule = {"smsy": 0.8}
    bias_correction: bool = True
    survival: bool = True
    reference_survival: Annotated[
        Annotated[Literal["mean", "geometric"], Tag("<word>")] | Annotated[Probability, Tag("<value>")],
        Discriminator(lambda value: "<word>" if isinstance(value, str) else "<value>"),
    ] = "mean"
    covariates: Covariates = {}
    capacity_prior: CapacityPrior | None = None
    priors: Priors = Priors()
    brood_years: YearRange | None = None
    sampling: Sampling = Sampling()

    @model_validator(mode="before")
    @classmethod
    def _posterior_where_there_is_no_mode(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and any(keys.get(key) == value for key, value in _WITHOUT_MODE.items()):
            return {"estimator": "posterior", **keys}
        return keys

    @model_validator(mode="after")
    def _options_fit_together(self) -> Self:
        walks = self.productivity == "random_walk"
        peaked = self.curve in ("ricker", "hockey_stick") or (self.curve == "deriso" and self.deriso_shape < 1)
        if self.estimator == "mle" and not self.has_mode:
            options = ", ".join(self._as_written(key) for key in self._without_mode)
            raise ValueError(f'{options} has no usable mode; set estimator = "posterior"')
        if self.capacity_prior and self.curve != "ricker":
            raise ValueError(f"capacity_prior is for the Ricker curve, not {self.curve}; use priors.log_beta")
        if self.priors.log_beta and (self.capacity_prior or self.curve in ("power", "density_independent")):
            raise ValueError("priors.log_beta has no part in this model; remove it")
        if walks and (self.hierarchical or self.residuals == "ar1"):
            raise ValueError("a random walk goes with neither hierarchical nor ar1; choose one")
        if self.productivity_years and not walks:
            raise ValueError('productivity_years needs productivity = "random_walk"')
        if "smax" in (*self.lower, *self.upper) and not peaked:
            raise ValueError(f"the {self.curve} curve has no maximum, so no smax; use smsy")
        return self

    @property
    def covariate_columns(self) -> list[str]:
        return [covariate.column or name for name, covariate in self.covariates.items()]

    @property
    def _without_mode(self) -> list[str]:
        return [key for key, value in _WITHOUT_MODE.items() if getattr(self, key) == value]

    @property
    def has_mode(self) -> bool:
        return not self._without_mode

    def _as_written(self, key: str) -> str:
        value = getattr(self, key)
        return key if isinstance(value, bool | dict | Section) else f"{key} = {value}"

    def _features(self) -> dict[Feature, str]:
        features = dict.fromkeys((Feature.CURVE, Feature.FITTED_BROODS), f"method = {self.method}")
        for key, feature in _FEATURE_OF_KEY.items():
            if getattr(self, key) != type(self).model_fields[key].default:
                features[feature] = self._as_written(key)
        if self.priors.log_beta:
            features[Feature.DENSITY_PRIOR] = "priors"
        return features


# The feature that each key brings when it is not at its default.
_FEATURE_OF_KEY = {
    "curve": Feature.OTHER_CURVE,
    "depensation": Feature.DEPENSATION,
    "hierarchical": Feature.HIERARCHY,
    "residuals": Feature.AUTOCORRELATION,
    "productivity": Feature.CHANGING_PRODUCTIVITY,
    "covariates": Feature.COVARIATES,
    "capacity_prior": Feature.SREP_PRIOR,
    "priors": Feature.OTHER_PRIORS,
    "lower": Feature.OTHER_LOWER,
    "upper": Feature.OTHER_UPPER,
}

# A hierarchy or a walk would collapse at its mode, and the hockey stick's corner leaves no curvature.
_WITHOUT_MODE = {"hierarchical": True, "productivity": "random_walk", "curve": "hockey_stick"}
