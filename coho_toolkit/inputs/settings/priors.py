"""Priors as assessments state them. A key names the quantity that a prior is on, and the prior's own keys its family."""

import math
from collections.abc import Collection, Iterator, Mapping
from statistics import NormalDist
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Tag, model_serializer, model_validator

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.base import ByUnit, PerUnit, Positive, Section, for_unit
from coho_toolkit.messages import Message, say
from coho_toolkit.text import fold, listed

Family = Literal["flat", "normal", "lognormal", "gamma", "inverse_gamma", "beta"]
FAMILIES: dict[Family, tuple[str, ...]] = {
    "flat": (),
    "normal": ("mean", "sd"),
    "lognormal": ("median", "log_sd"),
    "gamma": ("shape", "rate"),
    "inverse_gamma": ("shape", "scale"),
    "beta": ("a", "b"),
}
_NUMBERS = frozenset(key for keys in FAMILIES.values() for key in keys)
_VAGUE_GAMMA = {"shape": 0.1, "rate": 0.1}

# The values that a key's quantity can take. Any other key's is positive.
_REAL, _POSITIVE = (-math.inf, math.inf), (0.0, math.inf)
_RANGES = {
    "log_alpha": _REAL,
    "median_log_alpha": _REAL,
    "log_beta": _REAL,
    "logit_beta": _REAL,
    "gamma": _REAL,
    "covariates": _REAL,
    "atanh_phi": _REAL,
    "log_early_recruits": _REAL,
    "phi": (-1.0, 1.0),
    "stay": (0.0, 1.0),
}
# With a flat prior on these, the posterior does not exist unless it has this bound.
_NEEDED_BOUNDS = {
    "smax": ("max",),
    "log_beta": ("min",),
    "precision": ("max",),
    "among_cus": ("max",),
    "concentration": ("max",),
    "atanh_phi": ("min", "max"),
}


class Density(Section):
    """One prior for one CU, with every number known."""

    family: Family = "flat"
    first: float = 0.0  # the family's two numbers, in the order of FAMILIES
    second: float = 0.0
    min: float | None = None
    max: float | None = None

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the most that the prior allows, with those of its family."""
        least = -math.inf if self.family in ("flat", "normal") else 0.0
        most = 1.0 if self.family == "beta" else math.inf
        return (
            least if self.min is None else max(least, self.min),
            most if self.max is None else min(most, self.max),
        )

    def narrows(self, key: str) -> bool:
        """Whether it rules out some of the values that a key's quantity can take."""
        return self.bounds != _RANGES.get(key, _POSITIVE)

    @property
    def is_proper(self) -> bool:
        return self.family != "flat" or bool(np.isfinite(self.bounds).all())

    def times(self, factor: float) -> "Density":
        """The prior of this quantity multiplied by a positive number."""
        first, second = {
            "normal": (self.first * factor, self.second * factor),
            "lognormal": (self.first * factor, self.second),
            "gamma": (self.first, self.second / factor),
            "inverse_gamma": (self.first, self.second * factor),
        }.get(self.family, (self.first, self.second))
        least, most = (None if bound is None else bound * factor for bound in (self.min, self.max))
        return Density(family=self.family, first=first, second=second, min=least, max=most)

    def _log_total(self) -> float:
        """The log of the kernel's integral over the whole family."""
        first, second = self.first, self.second
        match self.family:
            case "normal" | "lognormal":
                return math.log(second * math.sqrt(2 * math.pi))
            case "gamma" | "inverse_gamma":
                return math.lgamma(first) - first * math.log(second)
            case "beta":
                return math.lgamma(first) + math.lgamma(second) - math.lgamma(first + second)
            case "flat":
                return 0.0

    def _share_within_bounds(self) -> float:
        """Of the whole family. The usual priors need no SciPy, which is slow to import for a figure alone."""
        first, second, bounds = self.first, self.second, np.array(self.bounds)
        if self.family == "flat":
            return float(np.ptp(bounds))
        if self.min is None and self.max is None:
            return 1.0
        with np.errstate(divide="ignore"):
            if self.family in ("normal", "lognormal"):
                scores = (bounds - first if self.family == "normal" else np.log(bounds / first)) / second
                return float(np.ptp([NormalDist().cdf(score) for score in scores]))
            from scipy.special import betainc, gammainc

            if self.family == "beta":
                return float(np.ptp(betainc(first, second, bounds)))
            return float(np.ptp(gammainc(first, second * bounds if self.family == "gamma" else second / bounds)))

    def at(self, values: FloatArray) -> FloatArray:
        """The density, which is zero outside the bounds. Inside them, that of an improper prior is 1."""
        least, most = self.bounds
        inside = (values >= least) & (values <= most)
        if not self.is_proper:
            return inside.astype(float)
        with np.errstate(all="ignore"):
            log_density = self.log_kernel(values) - self._log_total()
        return np.where(inside & np.isfinite(log_density), np.exp(log_density) / self._share_within_bounds(), 0.0)

    def log_kernel(self, values: FloatArray) -> FloatArray:
        """The log density of a proper prior inside its bounds, less a constant."""
        first, second = self.first, self.second
        match self.family:
            case "normal":
                return -0.5 * ((values - first) / second) ** 2
            case "lognormal":
                return np.asarray(-0.5 * (np.log(values / first) / second) ** 2 - np.log(values))
            case "gamma":
                return np.asarray((first - 1) * np.log(values) - second * values)
            case "inverse_gamma":
                return np.asarray(-(first + 1) * np.log(values) - second / values)
            case "beta":
                return np.asarray((first - 1) * np.log(values) + (second - 1) * np.log1p(-values))
            case "flat":
                return np.zeros_like(values)

    def in_words(self) -> Message:
        """A phrase such as "normal with mean 1 and SD 2, above 0"."""
        family = self._family_in_words()
        least, most = (_rounded(bound or 0.0) for bound in (self.min, self.max))
        if self.min is not None and self.max is not None:
            return say("prior.between", "{family}, from {min:,} to {max:,}", family=family, min=least, max=most)
        if self.min is not None:
            return say("prior.above", "{family}, above {min:,}", family=family, min=least)
        if self.max is not None:
            return say("prior.below", "{family}, below {max:,}", family=family, max=most)
        return family

    def _family_in_words(self) -> Message:
        a, b = _rounded(self.first), _rounded(self.second)
        match self.family:
            case "normal":
                return say("prior.normal", "normal with mean {mean:,} and SD {sd:,}", mean=a, sd=b)
            case "lognormal":
                return say("prior.lognormal", "lognormal with median {median:,} and log SD {sd:,}", median=a, sd=b)
            case "gamma":
                return say("prior.gamma", "gamma with shape {shape:,} and rate {rate:,}", shape=a, rate=b)
            case "inverse_gamma":
                return say(
                    "prior.inverse_gamma", "inverse gamma with shape {shape:,} and scale {scale:,}", shape=a, scale=b
                )
            case "beta":
                return say("prior.beta", "beta with shapes {a:,} and {b:,}", a=a, b=b)
            case "flat":
                return say("prior.flat", "flat")


def _rounded(value: float) -> float:
    """Four significant digits, with no decimal point on a whole number."""
    rounded = float(f"{value:.4g}")
    return int(rounded) if rounded.is_integer() else rounded


class Prior(Section):
    """A prior as smu.toml has it. Each number may be by CU."""

    mean: Annotated[PerUnit[float] | None, ByUnit] = None
    sd: Annotated[PerUnit[Positive] | None, ByUnit] = None
    median: Annotated[PerUnit[Positive] | None, ByUnit] = None
    log_sd: Annotated[PerUnit[Positive] | None, ByUnit] = None
    shape: Annotated[PerUnit[Positive] | None, ByUnit] = None
    rate: Annotated[PerUnit[Positive] | None, ByUnit] = None
    scale: Annotated[PerUnit[Positive] | None, ByUnit] = None
    a: Annotated[PerUnit[Positive] | None, ByUnit] = None
    b: Annotated[PerUnit[Positive] | None, ByUnit] = None
    min: Annotated[PerUnit[float] | None, ByUnit] = None
    max: Annotated[PerUnit[float] | None, ByUnit] = None
    times: Literal["mean_spawners", "max_spawners"] | None = None  # for smax: its numbers are multiples of this

    @model_validator(mode="after")
    def _is_of_one_family(self) -> Self:
        if self._given not in map(set, FAMILIES.values()):
            forms = ", ".join(f"{{ {', '.join(keys)} }}" for keys in FAMILIES.values() if keys)
            raise ValueError(f'give one of {forms}, with min and max if you wish; or only those, or "flat"')
        return self

    @model_serializer
    def _as_written(self) -> dict[str, Any]:
        return {key: value for key, value in self if value is not None}

    @property
    def _given(self) -> set[str]:
        return {key for key in _NUMBERS if getattr(self, key) is not None}

    @property
    def family(self) -> Family:
        return next(family for family, keys in FAMILIES.items() if set(keys) == self._given)

    @property
    def named(self) -> set[str]:
        """The units that any of its numbers names."""
        return {name for _, value in self if isinstance(value, dict) for name in value}

    def density(self, key: str, name: str) -> Density | None:
        """One unit's prior, cut to the values that the key's quantity can take. None if a number leaves the unit out."""
        numbers: list[Any] = [for_unit(getattr(self, each), name) for each in FAMILIES[self.family]] or [0.0, 0.0]
        least, most = for_unit(self.min, name), for_unit(self.max, name)
        only_bounds_of_others = self.family == "flat" and self.named and least is None and most is None
        if None in numbers or only_bounds_of_others:
            return None
        stated = Density(family=self.family, first=numbers[0], second=numbers[1], min=least, max=most)
        floor, ceiling = _RANGES.get(key, _POSITIVE)
        cuts = {"min": floor} if stated.bounds[0] < floor else {}
        cuts |= {"max": ceiling} if stated.bounds[1] > ceiling else {}
        return stated.model_copy(update=cuts)


def _is_by_unit(value: Any) -> bool:
    """Whether a table's keys are names of CUs. One of plain numbers is a prior, though its keys may be misspelt."""
    if not isinstance(value, dict) or not value:
        return False
    if value.keys() <= Prior.model_fields.keys():
        return False
    return all(isinstance(each, dict | Prior) or each == "flat" for each in value.values())


def _flat(value: Any) -> Any:
    return {} if value == "flat" else value


def _half_normal(value: Any) -> Any:
    """A plain number is the scale of a half-normal prior, and so are numbers by CU."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    are_numbers = isinstance(value, dict) and value and not value.keys() & Prior.model_fields.keys()
    return {"mean": 0.0, "sd": value} if is_number or (are_numbers and not _is_by_unit(value)) else value


def _vague_gamma(value: Any) -> Any:
    """A gamma prior on a precision may leave out its shape or its rate."""
    is_gamma = isinstance(value, dict) and value.keys() <= _VAGUE_GAMMA.keys()
    return _VAGUE_GAMMA | value if is_gamma else value


_OnePrior = Annotated[Prior, BeforeValidator(_flat)]
# One prior, or a table of priors by CU. A CU that it leaves out keeps the model's default.
Stated = Annotated[
    Annotated[_OnePrior, Tag("<value>")] | Annotated[dict[str, _OnePrior], Tag("<table>")],
    Discriminator(lambda value: "<table>" if _is_by_unit(value) else "<value>"),
]
StatedScale = Annotated[Stated, BeforeValidator(_half_normal)]
StatedPrecision = Annotated[Stated, BeforeValidator(_vague_gamma)]


class CurvePriors(Section):
    """The priors that both kinds of fit take. None is the model's default."""

    # The keys that can state each parameter's prior. A model with more parameters adds to them.
    KEYS: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "log_alpha": ("log_alpha", "alpha"),
        "beta": ("smax", "beta", "log_beta"),
        "sigma": ("sigma", "precision", "variance", "root_two_sigma"),
        "phi": ("phi", "atanh_phi"),
        "walk_sd": ("walk_sd",),
    }

    log_alpha: Annotated[Stated | None, ByUnit] = None
    alpha: Annotated[Stated | None, ByUnit] = None
    smax: Annotated[Stated | None, ByUnit] = None  # 1 / beta, in fish
    beta: Annotated[Stated | None, ByUnit] = None  # per fish
    log_beta: Annotated[Stated | None, ByUnit] = None
    sigma: Annotated[Stated | None, ByUnit] = None
    precision: Annotated[StatedPrecision | None, ByUnit] = None  # 1 / sigma^2
    variance: Annotated[Stated | None, ByUnit] = None
    root_two_sigma: Annotated[Stated | None, ByUnit] = None  # s, in programs whose process SD is s^2 / 2
    phi: Annotated[Stated | None, ByUnit] = None
    atanh_phi: Annotated[Stated | None, ByUnit] = None
    walk_sd: Annotated[StatedScale | None, ByUnit] = None

    def keys_given(self, parameter: str) -> list[str]:
        return [key for key in self.KEYS[parameter] if getattr(self, key) is not None]

    def of(self, parameter: str, name: str, spawners: FloatArray) -> tuple[str, Density] | None:
        """The key and the prior that the file gives one unit's parameter, if any. `spawners` are the unit's counts."""
        for key in self.keys_given(parameter):
            prior = for_unit(getattr(self, key), name)
            if prior is not None and (density := prior.density(key, name)):
                multiples: dict[str | None, Any] = {
                    None: 1.0,
                    "mean_spawners": np.nanmean(spawners),
                    "max_spawners": np.nanmax(spawners),
                }
                return key, density.times(float(multiples[prior.times]))
        return None

    def lacking(self, names: Collection[str]) -> Iterator[str]:
        """A fault for each prior that gives some unit one of its family's numbers and not the other."""
        for key, prior in self._priors():
            tables = [each for number in FAMILIES[prior.family] if isinstance(each := getattr(prior, number), dict)]
            if half := [name for name in names if len({for_unit(table, name) is None for table in tables}) > 1]:
                yield f"{key}: it has only one of its two numbers for {listed(half)}. Add the other."

    def _priors(self) -> Iterator[tuple[str, Prior]]:
        return ((key, prior) for key, value in self for prior in _each_of(value))

    def _covered(self, key: str) -> set[str] | None:
        """The units that a key's prior is for; None for all."""
        value = getattr(self, key)
        names = value if isinstance(value, dict) else value.named
        is_general = isinstance(value, Prior) and value.density(key, "") is not None
        return None if is_general else {fold(name) for name in names}

    @model_validator(mode="after")
    def _one_prior_for_each_parameter(self) -> Self:
        for parameter in self.KEYS:
            keys = self.keys_given(parameter)
            covered = [self._covered(key) for key in keys]
            names = [name for each in covered for name in each or ()]
            if len(keys) > 1 and (None in covered or len(set(names)) < len(names)):
                raise ValueError(f"{' and '.join(keys)} are priors on the same parameter; keep one for each CU")
        return self

    @model_validator(mode="after")
    def _each_prior_is_possible(self) -> Self:
        for key, value in self:
            require_possible(key, value)
        return self


def _each_of(stated: object) -> list[Prior]:
    return [each for each in (stated.values() if isinstance(stated, dict) else [stated]) if isinstance(each, Prior)]


def densities_of(key: str, stated: object) -> list[Density]:
    """The priors that a key's value gives, to whichever units."""
    found = (prior.density(key, name) for prior in _each_of(stated) for name in ["", *prior.named])
    return [density for density in found if density]


def is_by_unit(stated: object) -> bool:
    """Whether a key's value names some CUs."""
    return isinstance(stated, dict) or any(prior.named for prior in _each_of(stated))


def require_possible(key: str, stated: object) -> None:
    """Raise ValueError for a prior that leaves no possible value, or no posterior."""
    if any(prior.times and (key != "smax" or prior.family == "beta") for prior in _each_of(stated)):
        raise ValueError(f"{key} cannot have times, which is for a prior on smax in fish; remove it")
    for density in densities_of(key, stated):
        least, most = density.bounds
        if least >= most:
            raise ValueError(f"the bounds of {key} leave it no possible value; check min and max")
        for bound in _NEEDED_BOUNDS.get(key, ()):
            if density.family == "flat" and getattr(density, bound) is None:
                raise ValueError(f"a flat prior on {key} gives no posterior without a bound; add {bound}")
