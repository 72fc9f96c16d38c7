"""What a model is, as far as those who use its results need to know."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto


class Feature(Enum):
    """What a model gives beyond a benchmark, and how it departs from the fit of Res. Doc. 2023/010."""

    CURVE = auto()  # draws of a stock-recruit curve, with the SD of its residuals
    FITTED_BROODS = auto()  # the broods that the curve was fitted to, and so their residuals
    OTHER_CURVE = auto()  # not Ricker's
    DEPENSATION = auto()
    HIERARCHY = auto()
    AUTOCORRELATION = auto()
    CHANGING_PRODUCTIVITY = auto()
    COVARIATES = auto()  # the curves hold at each covariate's reference value
    SREP_PRIOR = auto()
    DENSITY_PRIOR = auto()  # on beta itself
    OTHER_PRIORS = auto()
    OTHER_LOWER = auto()  # the lower benchmark is not Sgen
    OTHER_UPPER = auto()  # the upper one is not 0.8 Smsy


@dataclass(frozen=True)
class Model:
    """A benchmark method, with each of its features and the words of smu.toml that ask for it."""

    method: str
    features: Mapping[Feature, str] = field(default_factory=dict)

    def __contains__(self, feature: Feature) -> bool:
        return feature in self.features
