"""Priors on the scale that is sampled, and each prior that a fit used beside its posterior."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from coho_toolkit.arrays import FloatArray, unit_free
from coho_toolkit.inputs.settings.priors import FAMILIES, Density
from coho_toolkit.messages import Message


class Link(IntEnum):
    """The codes of stan/include/prior_functions.stan."""

    IDENTITY = 0
    EXP = 1
    TANH = 2


class Scale(NamedTuple):
    """The quantity that a prior is on, as link(slope x sampled + offset), in units of fish^power."""

    link: Link
    slope: float = 1.0
    offset: float = 0.0
    power: int = 0


# What is sampled is log_alpha, atanh(phi), or the log of any other parameter. Abundances are divided by their mean.
SCALES = {
    "alpha": Scale(Link.EXP),
    "smax": Scale(Link.EXP, -1.0, power=1),
    "beta": Scale(Link.EXP, power=-1),
    "log_beta": Scale(Link.IDENTITY, power=-1),
    "sigma": Scale(Link.EXP),
    "precision": Scale(Link.EXP, -2.0),
    "variance": Scale(Link.EXP, 2.0),
    "root_two_sigma": Scale(Link.EXP, 0.5, 0.5 * float(np.log(2))),
    "phi": Scale(Link.TANH),
    "walk_sd": Scale(Link.EXP),
    "among_cus": Scale(Link.EXP, -2.0),
    "log_early_recruits": Scale(Link.IDENTITY, power=1),
    "early_sd": Scale(Link.EXP),
    "early_precision": Scale(Link.EXP, -2.0),
    "concentration": Scale(Link.EXP),
    "dispersion": Scale(Link.EXP, -0.5),
}
# The keys whose quantities can span orders of magnitude, within a posterior or among CUs.
SPAN_ORDERS = frozenset({"smax", "srep", "beta", "precision", "among_cus", "early_precision", "concentration"})


@dataclass(frozen=True)
class UsedPrior:
    """A prior that a fit used for one unit, with the posterior of the quantity that it is on."""

    key: str  # of [priors], which names that quantity
    density: Density
    draws: FloatArray | None = None  # (draw,)
    is_default: bool = False
    is_shared: bool = False  # the quantity is one for all the units of the fit
    qualifier: Message | None = None  # what the key alone does not say of the quantity
    words: Message | None = None  # for a prior on many numbers at once, which `density` cannot describe


@dataclass(frozen=True)
class SampledPrior:
    """A prior, seen from a sampler whose abundances are in units of `fish`."""

    key: str
    density: Density
    fish: float = 1.0
    is_default: bool = False
    per: float = 1.0  # for a coefficient: the sampler's is for this much of its covariate

    @property
    def is_constant(self) -> bool:
        """Whether it is flat on what is sampled, so that only its bounds matter."""
        return self.density.family == "flat" and self._scale.link == Link.IDENTITY

    @property
    def _scale(self) -> Scale:
        return SCALES.get(self.key, Scale(Link.IDENTITY, 1 / self.per))

    def stated(self, sampled: FloatArray) -> FloatArray:
        """The quantity that the prior is on."""
        link, slope, offset, power = self._scale
        linear = slope * sampled + offset + power * np.log(self.fish)
        return np.asarray({Link.IDENTITY: np.positive, Link.EXP: np.exp, Link.TANH: np.tanh}[link](linear))

    def used(self, sampled: FloatArray | None) -> UsedPrior:
        return UsedPrior(self.key, self.density, None if sampled is None else self.stated(sampled), self.is_default)

    def _without_unit(self) -> tuple[Density, float]:
        """The density and the offset with the unit of fish taken out, so that draws do not depend on it."""
        link, _, offset, power = self._scale
        if link == Link.EXP and self.density.family != "beta":
            return self.density.times(self.fish**-power), offset
        return self.density, offset + power * float(np.log(self.fish))

    def bounds(self) -> FloatArray:
        """The least and the most of what is sampled; infinite where there is no bound."""
        link, slope, _, _ = self._scale
        density, offset = self._without_unit()
        with np.errstate(divide="ignore"):
            linear = {Link.IDENTITY: np.positive, Link.EXP: np.log, Link.TANH: np.arctanh}[link](density.bounds)
        return unit_free(np.sort((linear - offset) / slope))

    def start_near(self, sampled: FloatArray) -> FloatArray:
        """These values, moved inside the bounds."""
        least, most = self.bounds()
        margin = min(0.1, (most - least) / 4)
        return np.asarray(np.clip(sampled, least + margin, most - margin))

    def for_stan(self) -> FloatArray:
        """The six numbers that `log_prior` takes: the family and its two numbers, the link, the slope and the offset."""
        link, slope, _, _ = self._scale
        density, offset = self._without_unit()
        first = density.first
        if link == Link.IDENTITY and density.family in ("flat", "normal"):
            first, offset = (first - offset) * (density.family == "normal"), 0.0
        return unit_free(np.array([list(FAMILIES).index(density.family), first, density.second, link, slope, offset]))
