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
        walks, peaked = (
            self.productivity == "random_walk",
            self.curve in ("ricker", "hockey_stick") or (self.curve == "deriso" and self.deriso_shape < 1),
        )
        for clash, problem in (
            (
                self.estimator == "mle" and not self.has_mode,
                f'{self.uses(*_WITHOUT_MODE)} has no usable mode; set estimator = "posterior"',
            ),
            (
                self.capacity_prior and self.curve != "ricker",
                f"capacity_prior is for the Ricker curve, not {self.curve}; use priors.log_beta",
            ),
            (
                self.priors.log_beta and (self.capacity_prior or self.curve in ("power", "density_independent")),
                "priors.log_beta has no part in this model; remove it",
            ),
            (
                walks and (self.hierarchical or self.residuals == "ar1"),
                "a random walk goes with neither hierarchical nor ar1; choose one",
            ),
            (self.productivity_years and not walks, 'productivity_years needs productivity = "random_walk"'),
            (
                "smax" in (*self.lower, *self.upper) and not peaked,
                f"the {self.curve} curve has no maximum, so no smax; use smsy",
            ),
        ):
            if clash:
                raise ValueError(problem)
        return self

    @property
    def has_mode(self) -> bool:
        return not any(getattr(self, key) == value for key, value in _WITHOUT_MODE.items())

    def uses(self, *keys: str) -> str:
        """Those of these options that are not at their default, by name; empty if all are."""
        changed = [
            (key, getattr(self, key)) for key in keys if getattr(self, key) != type(self).model_fields[key].default
        ]
        return ", ".join(
            key if isinstance(value, bool | dict | Section) else f"{key} = {value}" for key, value in changed
        )

    @property
    def departures(self) -> str:
        """How it differs from the model and benchmarks of Res. Doc. 2023/010."""
        return self.uses(
            "curve", "depensation", "hierarchical", "residuals", "productivity", "priors", "lower", "upper"
        )


# A hierarchy or a walk would collapse at its mode, and the hockey stick's corner leaves no curvature.
_WITHOUT_MODE = {"hierarchical": True, "productivity": "random_walk", "curve": "hockey_stick"}
