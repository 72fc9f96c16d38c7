"""The priors of one fit of stock_recruit.stan: those that smu.toml gives, and the defaults."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, unit_free
from coho_toolkit.engines.stan import Point
from coho_toolkit.inputs.series import Broods
from coho_toolkit.inputs.settings.priors import Density
from coho_toolkit.inputs.settings.stock_recruit import FLAT_BETA, USUAL_PRIORS, StockRecruit
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment.codes import Density as Kind
from coho_toolkit.recruitment.covariates import PREFIX, Design, coefficient_prior
from coho_toolkit.recruitment.priors import SampledPrior, UsedPrior

# Curves that level off fit as well with any very high productivity, and a regime may hold no brood, so they need some
# prior. These are free of the unit.
WEAK_LOG_ALPHA = Density(family="normal", first=1.5, second=1.5)
WEAK_DENSITY_SD = 1.5

_NO_PRIOR = SampledPrior("log_alpha", Density())
# The family of each prior that Stan can take in one statement for all CUs.
_USUAL_FORMS = {"log_alpha": "normal", "gamma": "normal", "precision": "gamma", "among_cus": "gamma"}


@dataclass(frozen=True)
class FitPriors:
    broods: Mapping[str, Broods]
    settings: StockRecruit
    reference_log_survival: FloatArray | None  # by unit; None where there is no survival term
    capacity: Mapping[str, tuple[float, float]] | None  # the mean and SD of Srep, in fish
    design: Design

    @cached_property
    def _scale(self) -> FloatArray:
        return np.array([each.spawners.mean() for each in self.broods.values()])

    def _chosen(self, parameter: str, unit: int, key: str, default: Density | None = None) -> SampledPrior:
        """The prior that the file gives a unit, or else the default, which is on `key`."""
        name, scale = list(self.broods)[unit], float(self._scale[unit])
        if given := self.settings.priors.of(parameter, name, self.broods[name].spawners):
            return SampledPrior(*given, scale)
        return SampledPrior(key, default or USUAL_PRIORS[key], scale, is_default=True)

    def _by_unit(self, parameter: str, key: str, default: Density | None = None) -> list[SampledPrior]:
        return [self._chosen(parameter, unit, key, default) for unit in range(len(self.broods))]

    @cached_property
    def _on_productivity(self) -> list[SampledPrior]:
        settings = self.settings
        is_regression = settings.curve in ("ricker", "density_independent") and settings.productivity != "regimes"
        flat = Density(min=0) if self.capacity else Density()
        return self._by_unit(
            "log_alpha", "log_alpha", flat if is_regression and not settings.hierarchical else WEAK_LOG_ALPHA
        )

    def _on_density(self, unit: int) -> SampledPrior:
        if self.capacity:
            mean, sd = self.capacity[list(self.broods)[unit]]
            return SampledPrior("srep", Density(family="normal", first=mean, second=sd, min=0))
        if self.settings.curve == "power":
            return SampledPrior("logit_beta", Density(family="normal", second=WEAK_DENSITY_SD), is_default=True)
        if self.settings.curve == "ricker":
            return self._chosen("beta", unit, "beta", FLAT_BETA)
        weak = Density(family="normal", first=-np.log(self._scale[unit]), second=WEAK_DENSITY_SD)
        return self._chosen("beta", unit, "log_beta", weak)

    @cached_property
    def _on_densities(self) -> list[SampledPrior]:
        count = 0 if self.settings.curve == "density_independent" else len(self.broods)
        return [self._on_density(unit) for unit in range(count)]

    @cached_property
    def plain(self) -> BoolArray:
        """The units whose `density` is beta itself: those of a Ricker curve with a flat prior on it."""
        is_ricker = self.settings.curve == "ricker"
        return np.array(
            [is_ricker and (each.key, each.density) == ("beta", FLAT_BETA) for each in self._on_densities], bool
        )

    @property
    def density_is(self) -> Kind:
        if self.capacity:
            return Kind.SREP
        if self.settings.curve == "density_independent":
            return Kind.ABSENT
        if self.settings.curve == "power":
            return Kind.LOGIT_BETA
        return Kind.BETA if self.plain.all() else Kind.LOG_BETA

    @property
    def allow_centring(self) -> bool:
        """Whether log_alpha less beta can be sampled in log_alpha's place: both must have flat priors."""
        is_one_line = not self.settings.hierarchical and self.settings.productivity != "regimes"
        is_flat = all(each.is_constant and not each.density.narrows(each.key) for each in self._on_productivity)
        return self.density_is == Kind.BETA and is_one_line and is_flat

    def _on_effects(self) -> list[SampledPrior]:
        priors = []
        for name, covariate in self.settings.covariates.items():
            for unit in list(self.broods)[: 1 if covariate.shared else None]:
                priors.append(coefficient_prior(covariate, unit, self.design.spread[name]))
        return priors

    @cached_property
    def by_parameter(self) -> dict[str, list[SampledPrior]]:
        """For each of Stan's vectors that has priors, that of each element."""
        settings, productivity = self.settings, self._on_productivity
        pooled, regimes = settings.hierarchical, settings.productivity == "regimes"
        return {
            "log_alpha": [_NO_PRIOR] * len(productivity) if pooled else productivity,
            "density": self._on_densities,
            "log_sigma": self._by_unit("sigma", "precision"),
            "gamma": [] if self.reference_log_survival is None else [self._chosen("gamma", 0, "gamma")],
            "hyper": [productivity[0], self._chosen("among_cus", 0, "among_cus")] if pooled else [],
            "atanh_phi": self._by_unit("phi", "atanh_phi") if settings.residuals == "ar1" else [],
            "log_walk_sd": self._by_unit("walk_sd", "walk_sd") if settings.productivity == "random_walk" else [],
            "effects": self._on_effects(),
            "other_log_alpha": productivity if regimes else [],
            "stay": 2 * self._by_unit("stay", "stay") if regimes else [],
        }

    @cached_property
    def _stated_below(self) -> FloatArray:
        """How far each unit's reference log survival lies from that at which its prior on productivity is stated."""
        if self.reference_log_survival is None:
            return np.zeros(len(self.broods))
        return np.asarray(
            unit_free(self.reference_log_survival) * [not each.is_default for each in self._on_productivity]
        )

    @cached_property
    def sampled_below(self) -> FloatArray:
        """The same for Stan's log_alpha. A bound must be on what is sampled, which is then at a survival of 1 too."""
        return np.asarray(self._stated_below * [each.density.narrows(each.key) for each in self._on_productivity])

    def bounds(self, parameter: str) -> FloatArray:
        """The least and the most of each element in the posterior, as two rows."""
        bounds = np.reshape([each.bounds() for each in self.by_parameter[parameter]], (-1, 2)).T.copy()
        if parameter == "density":
            bounds[0, self.plain] = 0
        if parameter == "log_alpha" and self.capacity:
            bounds[0] = np.maximum(bounds[0], 0)
        return bounds

    def _usual_density(self) -> FloatArray | None:
        """The mean and SD of each unit's `density` as (unit, 2), if all are normal on Stan's scale."""
        priors = self._on_densities
        numbers = np.reshape([(each.density.first, each.density.second) for each in priors], (-1, 2))
        if self.density_is == Kind.SREP:
            return unit_free(numbers / self._scale[:, None])
        if self.density_is == Kind.LOGIT_BETA:
            return numbers
        forms = {(each.key, each.density.family, each.density.narrows(each.key)) for each in priors}
        if forms == {("log_beta", "normal", False)}:
            return np.column_stack([numbers[:, 0] + np.log(self._scale), numbers[:, 1]])
        return None

    def _usual(self) -> tuple[dict[str, Any], set[SampledPrior]]:
        """The priors that have their usual form as Stan data, and which priors those are."""
        priors, data, done = self.by_parameter, dict[str, Any](), set[SampledPrior]()
        groups = (self._on_productivity, priors["gamma"], priors["log_sigma"], priors["hyper"][1:])
        for (key, family), group in zip(_USUAL_FORMS.items(), groups, strict=True):
            data[f"{key}_prior"] = [0.0, 0.0]
            if (density := _common(key, group)) and density.family == family:
                data[f"{key}_prior"] = [density.first, density.second]
                done.update(group)
        data["usual_phi_prior"], data["walk_sd_prior"] = 0, 0.0
        if _common("atanh_phi", priors["atanh_phi"]) == USUAL_PRIORS["atanh_phi"]:
            data["usual_phi_prior"] = 1
            done.update(priors["atanh_phi"])
        if (density := _common("walk_sd", priors["log_walk_sd"])) and (density.family, density.first) == ("normal", 0):
            data["walk_sd_prior"] = density.second
            done.update(priors["log_walk_sd"])
        normal = self._usual_density()
        data["has_density_prior"] = int(normal is not None)
        data["density_mean"], data["density_sd"] = np.zeros((2, len(self.broods))) if normal is None else normal.T
        done.update(
            each for each, plain in zip(priors["density"], self.plain, strict=True) if plain or normal is not None
        )
        return data, done

    def for_stan(self, *, posterior: bool) -> dict[str, Any]:
        data, done = self._usual()
        every = [each for priors in self.by_parameter.values() for each in priors]
        stated = {place: each for place, each in enumerate(every) if not each.is_constant and each not in done}
        # A lognormal prior counts as a normal one on the log, so that its mode is its median.
        has_jacobian = [posterior or each.density.family == "lognormal" for each in stated.values()]
        plain = np.flatnonzero(self.plain & (self.density_is == Kind.LOG_BETA))
        data |= {
            "density_is": int(self.density_is),
            "centred": int(posterior and self.allow_centring),
            "n_plain": len(plain),
            "plain": plain + 1,
            "prior_log_survival": self._stated_below - self.sampled_below,
            "n_stated": len(stated),
            "stated_on": np.array(list(stated), np.int64) + 1,
            "stated": np.reshape([each.for_stan() for each in stated.values()], (-1, 6)),
            "stated_jacobian": np.array(has_jacobian, float),
        }
        for parameter, priors in self.by_parameter.items():
            unbounded = np.outer([-np.inf, np.inf], np.ones(len(priors)))
            data[f"{parameter}_least"], data[f"{parameter}_most"] = self.bounds(parameter) if posterior else unbounded
        return data

    def used(self, unit: int, draws: Point) -> dict[str, UsedPrior]:
        """One unit's priors by parameter, each beside Stan's draws (draw, element) of the quantity that it is on."""
        priors = self.by_parameter
        found = self._used_on_productivity(unit, draws)
        if priors["density"]:
            found["beta"] = priors["density"][unit].used(self._sampled_density(unit, draws["density"][:, unit]))
        for parameter, vector in (("sigma", "log_sigma"), ("phi", "atanh_phi"), ("walk_sd", "log_walk_sd")):
            if priors[vector]:
                found[parameter] = priors[vector][unit].used(draws[vector][:, unit])
        for offset, (regime, words) in enumerate(_regimes() if priors["stay"] else ()):
            place = offset * len(self.broods) + unit
            found[f"stay_{regime}"] = replace(priors["stay"][place].used(draws["stay"][:, place]), qualifier=words)
        if priors["gamma"]:
            found["gamma"] = replace(priors["gamma"][0].used(draws["gamma"][:, 0]), is_shared=True)
        for name, places in self.design.positions.items():
            used = priors["effects"][places[unit]].used(draws["effects"][:, places[unit]])
            found[PREFIX + name] = replace(used, is_shared=self.settings.covariates[name].shared)
        return found

    def _sampled_density(self, unit: int, density: FloatArray) -> FloatArray:
        """Draws of `density` on the scale that the unit's SampledPrior expects."""
        if self.capacity:
            return np.asarray(density * self._scale[unit])
        return np.log(density) if self.plain[unit] else density

    def _used_on_productivity(self, unit: int, draws: Point) -> dict[str, UsedPrior]:
        prior, below = self._on_productivity[unit], self._stated_below - self.sampled_below
        gamma = draws["gamma"].sum(axis=1)  # zero where there is none
        where = say("prior.at_full_survival", "at a survival of 1") if self._stated_below[unit] else None

        def used(log_alpha: FloatArray, *qualifiers: Message | None) -> UsedPrior:
            return replace(prior.used(log_alpha), qualifier=_phrase(*qualifiers))

        if self.settings.hierarchical:
            mean = used(draws["hyper"][:, 0] - gamma * below.mean(), say("prior.of_mean", "mean of the CUs"), where)
            among = self.by_parameter["hyper"][1].used(draws["hyper"][:, 1])
            return {"mu_alpha": replace(mean, is_shared=True), "among_cus": replace(among, is_shared=True)}
        if self.settings.productivity == "regimes":
            return {
                f"log_alpha_{regime}": used(draws[vector][:, unit] - gamma * below[unit], words, where)
                for vector, (regime, words) in zip(("log_alpha", "other_log_alpha"), _regimes(), strict=True)
            }
        if self.settings.curve == "power":
            where = _phrase(where, say("prior.at_mean_spawners", "at the mean spawners"))
        return {"log_alpha": used(draws["log_alpha"][:, unit] - gamma * below[unit], where)}


def _common(key: str, priors: Sequence[SampledPrior]) -> Density | None:
    """The prior that these all are, if it is on this key and has no bounds of its own."""
    if not priors or any((each.key, each.density) != (key, priors[0].density) for each in priors):
        return None
    return None if priors[0].density.narrows(key) else priors[0].density


def _regimes() -> list[tuple[str, Message]]:
    return [("low", say("prior.low_regime", "low regime")), ("high", say("prior.high_regime", "high regime"))]


def _phrase(*parts: Message | None) -> Message | None:
    present = [part for part in parts if part]
    return say("prior.qualifiers", "{parts}", parts=present) if present else None
