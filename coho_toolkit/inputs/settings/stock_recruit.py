"""The keys of a stock_recruit benchmark: its model, its priors, and which reference points are its benchmarks."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    model_serializer,
    model_validator,
)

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
from coho_toolkit.inputs.settings.priors import (
    FAMILIES,
    CurvePriors,
    Density,
    Stated,
    StatedPrecision,
    densities_of,
    is_by_unit,
)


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


# The default of each prior that is the same for every curve.
USUAL_PRIORS = {
    "gamma": Density(family="normal", first=0, second=10),
    "precision": Density(family="gamma", first=0.1, second=0.1),
    "among_cus": Density(family="gamma", first=0.1, second=0.1),
    "atanh_phi": Density(family="normal", first=0, second=1),
    "walk_sd": Density(family="normal", first=0, second=0.3, min=0),
    "stay": Density(family="beta", first=2, second=1),
}
FLAT_BETA = Density(min=0)


class Priors(CurvePriors):
    """A prior on productivity is at a survival of 1; in a hierarchy, it is that of the mean."""

    KEYS: ClassVar[Mapping[str, tuple[str, ...]]] = {
        **CurvePriors.KEYS,
        **{key: (key,) for key in ("gamma", "among_cus", "stay")},
    }

    gamma: Stated | None = None
    among_cus: StatedPrecision | None = None  # the precision of log_alpha in a hierarchy
    stay: Annotated[Stated | None, ByUnit] = None  # the chance that a regime lasts another year

    @model_serializer(mode="wrap")
    def _with_defaults(self, dump: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        """As run.json has always had them, so that `coho diff` sees no change of settings where there is none."""
        keys = dump(self)
        for parameter, key in (("gamma", "gamma"), ("sigma", "precision"), ("among_cus",) * 2, ("walk_sd",) * 2):
            if not self.keys_given(parameter):
                usual = USUAL_PRIORS[key]
                keys[key] = dict(zip(FAMILIES[usual.family], (usual.first, usual.second), strict=True))
        if keys["walk_sd"].keys() == {"mean", "sd"} and keys["walk_sd"]["mean"] == 0:
            keys["walk_sd"] = keys["walk_sd"]["sd"]
        return keys

    @property
    def changed(self) -> list[str]:
        """The keys that do more than repeat a default."""
        return [key for key, value in self if any(each != USUAL_PRIORS.get(key) for each in densities_of(key, value))]

    @property
    def is_flat_on_beta(self) -> bool:
        return not (self.smax or self.log_beta) and all(each == FLAT_BETA for each in densities_of("beta", self.beta))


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
    productivity: Literal["constant", "random_walk", "regimes"] = "constant"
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

    @model_validator(mode="after")
    def _posterior_where_there_is_no_mode(self) -> Self:
        if self.estimator == "mle" and not self.has_mode:
            if "estimator" in self.model_fields_set:
                raise ValueError(f'{", ".join(self._without_mode)} has no usable mode; set estimator = "posterior"')
            object.__setattr__(self, "estimator", "posterior")  # the default depends on the other keys
        return self

    @model_validator(mode="after")
    def _options_fit_together(self) -> Self:
        varies = self.productivity != "constant"
        peaked = self.curve in ("ricker", "hockey_stick") or (self.curve == "deriso" and self.deriso_shape < 1)
        if self.capacity_prior and self.curve != "ricker":
            raise ValueError(f"capacity_prior is for the Ricker curve, not {self.curve}; use priors.log_beta")
        if varies and (self.hierarchical or self.residuals == "ar1"):
            raise ValueError(f"productivity = {self.productivity} goes with neither hierarchical nor ar1; choose one")
        if self.capacity_prior and self.productivity == "regimes":
            raise ValueError("each regime has its own Srep, so capacity_prior does not apply; use priors.smax")
        if self.productivity_years and not varies:
            raise ValueError('productivity_years needs productivity = "random_walk" or "regimes"')
        if "smax" in (*self.lower, *self.upper) and not peaked:
            raise ValueError(f"the {self.curve} curve has no maximum, so no smax; use smsy")
        return self

    @model_validator(mode="after")
    def _priors_fit_the_model(self) -> Self:
        priors = self.priors
        has_part = {
            "beta": not self.capacity_prior and self.curve not in ("power", "density_independent"),
            "phi": self.residuals == "ar1",
            "stay": self.productivity == "regimes",
        }
        if unused := [key for parameter, used in has_part.items() if not used for key in priors.keys_given(parameter)]:
            raise ValueError(f"priors.{unused[0]} has no part in this model; remove it")
        if priors.smax and (self.depensation or self.curve not in ("ricker", "hockey_stick")):
            raise ValueError("priors.smax is on 1 / beta, which is not this curve's Smax; use priors.log_beta")
        on_productivity = priors.keys_given("log_alpha")
        for key in ["gamma", "among_cus", *(on_productivity if self.hierarchical else ())]:
            if is_by_unit(getattr(priors, key)):
                raise ValueError(f"priors.{key} is on a parameter that all CUs share; give one prior for them all")
        for key in on_productivity if self.productivity == "regimes" else ():
            if not all(each.is_proper for each in densities_of(key, getattr(priors, key))):
                raise ValueError(f"a regime may hold no brood, so priors.{key} cannot be flat; give both min and max")
        return self

    @property
    def bounded_priors(self) -> list[str]:
        """The keys whose priors rule out some values. The mode could lie on such a bound, where it has no limits."""
        stated = [(f"priors.{key}", key, value) for key, value in self.priors]
        stated += [(f"covariates.{name}.prior", "covariates", each.prior) for name, each in self.covariates.items()]
        return [place for place, key, value in stated if any(each.narrows(key) for each in densities_of(key, value))]

    @property
    def covariate_columns(self) -> list[str]:
        return [covariate.column or name for name, covariate in self.covariates.items()]

    @property
    def _without_mode(self) -> list[str]:
        options = [self._as_written(key) for key, values in _WITHOUT_MODE.items() if getattr(self, key) in values]
        return options + [f"{place} with a bound" for place in self.bounded_priors]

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
        if self.priors.changed:
            features[Feature.OTHER_PRIORS] = "priors"
        if not self.priors.is_flat_on_beta:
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
    "lower": Feature.OTHER_LOWER,
    "upper": Feature.OTHER_UPPER,
}

# A hierarchy or a walk would collapse at its mode, regimes have several, and the hockey stick's corner leaves no curvature.
_WITHOUT_MODE: dict[str, list[object]] = {
    "hierarchical": [True],
    "productivity": ["random_walk", "regimes"],
    "curve": ["hockey_stick"],
}
