"""The model's single numbers, such as log_alpha and sigma: which are sampled, and the prior of each."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import expit, logit

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.priors import Density
from coho_toolkit.inputs.settings.state_space import HarvestShapes, StateSpace
from coho_toolkit.recruitment.priors import SampledPrior
from coho_toolkit.recruitment.state_space.coordinates import Coordinates

PARAMETERS = ("log_alpha", "beta", "sigma", "phi", "walk_sd", "early_mean", "early_sd", "concentration")
_USUAL_SD = 0.25  # Stan samples each in this unit, which shortens the warm-up


@dataclass(frozen=True)
class Scalars:
    """Each is on the scale that `SampledPrior` gives it: log_alpha, atanh(phi), and the logs of the others."""

    coordinates: Coordinates
    settings: StateSpace
    effects: Mapping[str, SampledPrior]  # the covariates' coefficients

    @property
    def _name(self) -> str:
        return self.coordinates.returns.name

    def _defaults(self) -> dict[str, tuple[str, Density]]:
        returns = self.coordinates.returns
        log_mean_run = float(np.log(self.coordinates.rough_run.mean() * returns.scale))
        of_median_curve = "median_log_alpha" if self.settings.bias_correction else "log_alpha"
        return {
            "log_alpha": (of_median_curve, Density(family="normal", first=1.5, second=1.5)),
            "beta": ("smax", Density(family="lognormal", first=returns.scale, second=1.5)),
            "sigma": ("sigma", Density(family="normal", first=0.0, second=1.0, min=0.0)),
            "phi": ("atanh_phi", Density(family="normal", first=0.0, second=1.0)),
            "walk_sd": ("walk_sd", Density(family="normal", first=0.0, second=0.3, min=0.0)),
            "early_mean": ("log_early_recruits", Density(family="normal", first=log_mean_run, second=2.0)),
            "early_sd": ("early_sd", Density(family="inverse_gamma", first=2.0, second=1.0)),
            "concentration": ("concentration", Density(family="lognormal", first=30.0, second=1.0)),
        }

    @cached_property
    def priors(self) -> dict[str, SampledPrior]:
        """Those of every parameter that this model has."""
        returns, settings = self.coordinates.returns, self.settings
        has = {
            "phi": settings.residuals == "ar1",
            "walk_sd": settings.walks,
            "early_sd": returns.early > 1,
            "concentration": len(returns.ages) > 1,
        }
        found = {}
        for parameter, default in self._defaults().items():
            if has.get(parameter, True):
                stated = settings.priors.of(parameter, returns.name, returns.spawners)
                found[parameter] = SampledPrior(*(stated or default), fish=returns.scale, is_default=stated is None)
        return found

    @property
    def samples_mean_curve(self) -> bool:
        """Whether the log_alpha that is sampled, which is the one that its prior is on, holds the bias correction."""
        return self.settings.bias_correction and self.priors["log_alpha"].key != "median_log_alpha"

    @property
    def first_of_walk(self) -> Density | None:
        """A walk's first value is integrated out with the rest, if its prior is normal and unbounded."""
        prior = self.priors["log_alpha"]
        is_normal = prior.key != "alpha" and prior.density.family == "normal" and np.isinf(prior.bounds()).all()
        return prior.density if self.settings.walks and is_normal else None

    @cached_property
    def sampled(self) -> dict[str, SampledPrior]:
        """In the order of Stan's `scalars`. The prior of a lone early brood is on its recruits themselves."""
        skipped = {"log_alpha": self.first_of_walk is not None, "early_mean": self.coordinates.returns.early == 1}
        return {name: prior for name, prior in self.priors.items() if not skipped.get(name)} | dict(self.effects)

    def for_stan(self) -> dict[str, Any]:
        priors, first = self.settings.priors, self.first_of_walk
        place = {name: index + 1 for index, name in enumerate(self.sampled)}
        bounds = np.array([prior.bounds() for prior in self.sampled.values()])
        before = for_unit(priors.residual_before_sd, self._name)
        maturity, harvest = priors.maturity_of(self._name), priors.harvest_rate_of(self._name)
        shapes = harvest if isinstance(harvest, HarvestShapes) else HarvestShapes(a=1, b=1)
        return {
            "n_scalars": len(place),
            "scalar_sd": _USUAL_SD,
            "priors": np.array([prior.for_stan() for prior in self.sampled.values()]),
            "bounds": np.column_stack([np.isfinite(bounds), np.where(np.isfinite(bounds), bounds, 0.0)]),
            **{f"{name}_at": place.get(name, 0) for name in PARAMETERS},
            "n_effects": len(self.effects),
            "effects_at": np.array([place[name] for name in self.effects], dtype=np.int64),
            "samples_mean_curve": int(self.samples_mean_curve),
            "first_log_alpha": [first.first, first.second] if first else [0.0, 0.0],
            "stationary_start": int(before is None),
            "residual_before_sd": float(before or 0.0),
            "first_recruits_prior": self.priors["early_mean"].for_stan(),
            "maturity_weight": 1.0 if maturity == "stick_breaking" else float(maturity),
            "stick_breaking": int(maturity == "stick_breaking"),
            "pooled_harvest": int(harvest == "pooled"),
            "harvest_shapes": [float(shapes.a), float(shapes.b)],
        }

    def start(self) -> dict[str, FloatArray]:
        """A stock that is at Smax, and whose run is the mean one."""
        log_run = np.log(self.coordinates.rough_run.mean())
        usual = {
            "log_alpha": log_run + 1,
            "sigma": np.log(0.6),
            "walk_sd": np.log(0.15),
            "early_mean": log_run,
            "early_sd": np.log(0.6),
            "concentration": np.log(20),
        }
        free = [
            _unbounded(prior.start_near(np.array(usual.get(name, 0.0))), *prior.bounds())
            for name, prior in self.sampled.items()
        ]
        harvest = np.zeros(2 if self.settings.priors.harvest_rate_of(self._name) == "pooled" else 0)
        return {"scalars": np.array(free) / _USUAL_SD, "harvest": harvest}

    def values(self, scalars: FloatArray) -> dict[str, FloatArray]:
        """Stan's `scalars` (draw, scalar), by name and inside their bounds."""
        return {
            name: _inside(column, *prior.bounds())
            for (name, prior), column in zip(self.sampled.items(), _USUAL_SD * scalars.T, strict=True)
        }


def _inside(free: FloatArray, least: float, most: float) -> FloatArray:
    """As `inside` of state_space.stan. Far from a lone bound it changes nothing."""
    if np.isfinite(least) and np.isfinite(most):
        return np.asarray(least + (most - least) * expit(free))
    if np.isfinite(least):
        return np.asarray(least + np.logaddexp(0, free - least))
    if np.isfinite(most):
        return np.asarray(most - np.logaddexp(0, most - free))
    return free


def _unbounded(value: FloatArray, least: float, most: float) -> float:
    """The inverse of `_inside`."""
    if np.isfinite(least) and np.isfinite(most):
        return float(logit((value - least) / (most - least)))
    if np.isfinite(least):
        return float(value + np.log(-np.expm1(least - value)))
    if np.isfinite(most):
        return float(value - np.log(-np.expm1(value - most)))
    return float(value)
