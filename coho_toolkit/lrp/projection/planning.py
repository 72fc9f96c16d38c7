"""Turns [projection] settings, a benchmark and the data into a Plan, estimating whatever was not given."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from coho_toolkit.arrays import BoolArray, FloatArray
from coho_toolkit.benchmarks.distribution import how_many
from coho_toolkit.benchmarks.types import Benchmark, Thresholds
from coho_toolkit.errors import CannotError, InputError
from coho_toolkit.inputs.series import shared_line
from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.projection import Projection
from coho_toolkit.lrp.projection.trials import Plan
from coho_toolkit.messages import say
from coho_toolkit.recruitment import observed as history
from coho_toolkit.recruitment import ricker
from coho_toolkit.recruitment.curves import Curves, Form, lower_benchmarks, side_by_side
from coho_toolkit.recruitment.population import Population
from coho_toolkit.simulation import exploitation
from coho_toolkit.simulation.ages import estimate_tau
from coho_toolkit.simulation.correlation import chosen_correlation, positive_definite
from coho_toolkit.simulation.operating_model import SURVIVAL_SCORES, OperatingModel
from coho_toolkit.text import spans

HELD_YEARS = 6
WARM_UP_GENERATIONS = 10
_CAP_MULTIPLES = {"observed": 2.0, "srep": 3.0, "none": np.inf}


@dataclass
class Planner:
    """`resolved` gathers the values really used, and `warnings` what the user should know of them."""

    population: Population
    settings: Projection
    resolved: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def plan(self, benchmark: Benchmark, seed: int) -> Plan:
        settings = self.settings
        step = self.population.spawners.step  # the kernel takes a pink line from one of its years to the next
        draws, forms = self._draws(benchmark)
        ages, shares, tau = self._ages()
        warm_up, due = self._start(ages, shares)
        discard = self._discard(warm_up, ages)
        self.resolved.update(discard=discard, warm_up=warm_up)
        lags = settings.survival.lags or [max(ages) - age for age in ages]
        corrected = np.array([settings.bias_correction and form.bias_corrected for form in forms])
        mean_rate, tables, table_of = self._exploitation()
        log_survival, earlier = self._survival(draws)
        rho = settings.autocorrelation
        model = OperatingModel(
            years=settings.years // step,
            warm_up=warm_up // step,
            held_years=min(warm_up, max(HELD_YEARS, *ages)) // step,
            returns_due=due,
            ages=np.array(ages, dtype=np.int64) // step,
            age_shares=shares,
            age_tau=tau,
            shared_age_deviations=settings.shared_age_deviations,
            log_survival=log_survival,
            earlier_log_survival=earlier,
            survival_lags=np.array(lags, dtype=np.int64) // step,
            correlation_root=self._correlation_root(),
            autocorrelation=float(rho),
            innovation_scale=float(np.sqrt(1 - rho**2)) if settings.sigma_is == "total" else 1.0,
            bias_correction=corrected,
            mean_rate=mean_rate,
            rate_tables=tables,
            rate_table_of=table_of,
            redraw_cu_rank=settings.exploitation.redraw_cu_rank,
            extinction_threshold=float(settings.extinction_threshold),
        )
        self._record("bias_correction", corrected)
        if corrected.all() or not corrected.any():
            self.resolved["bias_correction"] = bool(corrected[0])
        srep = np.nan_to_num(ricker.srep(draws.log_alpha, draws.beta))
        return Plan(
            model=model,
            draws=draws,
            forms=forms,
            lower_benchmark=self._lower_benchmark(benchmark),
            recruit_cap=self._cap(srep),
            initial_spawners=srep if settings.initial_spawners is None else self._each(settings.initial_spawners),
            gamma_sd=np.where(draws.gamma.any(axis=0), settings.gamma_sd, 0.0),
            window=self.population.counts_in_generation() if settings.generational_means else 1,
            needed=how_many(settings.required_share, len(self.names)),
            discard=discard // step,
            seed=seed,
            step=step,
        )

    def _discard(self, warm_up: int, ages: list[int]) -> int:
        """The first years, which are not counted: by default those that the observed broods alone fill."""
        step, given = self.population.spawners.step, self.settings.discard
        last_spawning = self.settings.years // step * step
        if last_spawning <= (given or 0):
            raise InputError("projection.years: no year of the pink line is left to count. Raise it.")
        if given is not None:
            return given
        return 0 if warm_up else min(min(ages), last_spawning - step)

    @property
    def names(self) -> list[str]:
        return self.population.spawners.names

    def _each(self, setting: Any) -> FloatArray:
        return np.array([for_unit(setting, name) for name in self.names], dtype=float)

    def _record(self, key: str, values: FloatArray | BoolArray) -> None:
        self.resolved[key] = dict(zip(self.names, values.tolist(), strict=True))

    def _draws(self, benchmark: Benchmark) -> tuple[Curves, list[Form]]:
        """The curves as (draw, unit), and each unit's own form."""
        benchmark.require_complete()
        by_unit, lacking = [], []
        for name in self.names:
            own = self.population.recruitment.get(name)
            curves = None
            if own is not None:
                curves = own.point if self.settings.parameters == "point" else own.draws
            if curves is None:
                lacking.append(name)
            else:
                by_unit.append(curves)
        if lacking:
            raise CannotError(
                say(
                    "projection.no_draws",
                    "There are no stock-recruit parameters to project for {units}.",
                    units=lacking,
                )
            )
        draws, forms = side_by_side(by_unit), [curves.form for curves in by_unit]
        defined = np.isfinite(lower_benchmarks(draws, forms)).all(axis=1)
        self.resolved.update(draws=defined.size, draws_without_a_benchmark=int((~defined).sum()))
        if not defined.any():
            raise CannotError(say("projection.never_replaced", "In every draw some CU does not replace itself."))
        return draws[defined] if self.settings.drop_undefined_draws else draws, forms

    def _lower_benchmark(self, benchmark: Benchmark) -> FloatArray | None:
        choice = self.settings.lower_benchmark
        if choice == "draw":
            return None
        if choice == "point":
            choice = {
                name: float(unit.rule.lower)
                for name, unit in benchmark.units.items()
                if isinstance(unit.rule, Thresholds)
            }
        self._record("lower_benchmark", self._each(choice))
        return self._each(choice)

    def _ages(self) -> tuple[list[int], FloatArray, FloatArray]:
        settings, broods = self.settings, self.population.broods
        in_data = self.population.ages
        ages = settings.ages or in_data
        if any(age % self.population.spawners.step for age in ages):
            raise InputError("projection.ages: fish of an odd age would leave their pink line. Set ages = [2].")
        shares, tau = np.ones((len(self.names), len(ages))), np.zeros(len(self.names))
        if len(ages) == 1 and settings.ages is None:
            self.warnings.append(
                say("projection.one_age", "No ages are given, so every fish returns at age {age}.", age=ages[0])
            )
        for index, name in enumerate(self.names if len(ages) > 1 else ()):
            observed = (
                history.observed_shares(broods[name])
                if name in broods and ages == in_data
                else np.empty((0, len(ages)))
            )
            given, given_tau = for_unit(settings.age_shares, name), for_unit(settings.age_tau, name)
            if given is None and not observed.size:
                raise CannotError(
                    say("projection.no_ages", "{unit} has no recruits by age. Give projection.age_shares.", unit=name)
                )
            if given_tau is None and len(observed) < 3:
                self.warnings.append(
                    say(
                        "projection.fixed_ages",
                        "Age shares do not vary in {unit}, for want of data. Give projection.age_tau.",
                        unit=name,
                    )
                )
            shares[index] = observed.mean(axis=0) if given is None else np.divide(given, np.sum(given))
            tau[index] = estimate_tau(observed) if given_tau is None else given_tau
        self.resolved["ages"] = ages
        self._record("age_shares", shares)
        self._record("age_tau", tau)
        return ages, shares, tau

    @property
    def _has_history(self) -> bool:
        return all(
            name in self.population.broods and (self.population.broods[name].recruits > 0).any() for name in self.names
        )

    def _start(self, ages: list[int], shares: FloatArray) -> tuple[int, FloatArray]:
        """The years of warm-up, and the returns that history leaves due."""
        warm_up = self.settings.warm_up
        if warm_up is None:
            from_history = self._has_history and self.settings.initial_spawners is None
            warm_up = 0 if from_history else WARM_UP_GENERATIONS * max(ages)
        if warm_up:
            if warm_up < max(ages):
                raise InputError(
                    f"projection.warm_up: {warm_up} years is less than the oldest age, {max(ages)}. Raise it."
                )
            if np.isfinite(self.population.spawners.counts).any():
                self.warnings.append(
                    say(
                        "projection.warm_up",
                        "It starts from a warm-up and not from the latest observed spawners, so it is no forecast.",
                    )
                )
            return warm_up, np.zeros((len(self.names), 0))
        if not self._has_history or self.settings.initial_spawners is not None:
            raise InputError(
                "projection.warm_up: 0 starts from every CU's brood table, with no initial_spawners. Raise it."
            )
        broods = [self.population.broods[name] for name in self.names]
        series = self.population.spawners
        last_year = history.last_brood_year(broods, shared_line(series.units))
        self.resolved["first_year"] = last_year + 1
        if unused := int(np.isfinite(series.counts[series.years > last_year]).any(axis=1).sum()):
            self.warnings.append(
                say(
                    "projection.years_left_out",
                    "It starts from the last complete brood and leaves out the latest observed spawners, so it is no forecast. Years left out: {years}.",
                    years=unused,
                )
            )
        starts = [
            history.returns_due(each, last_year, ages, share, series.step)
            for each, share in zip(broods, shares, strict=True)
        ]
        if filled := [f"{name} ({spans(years)})" for name, (_, years) in zip(self.names, starts, strict=True) if years]:
            self.warnings.append(
                say(
                    "projection.broods_filled",
                    "To start the projection, missing broods got the CU's geometric mean: {broods}.",
                    broods=filled,
                )
            )
        return 0, np.array([due for due, _ in starts])

    def _exploitation(self) -> tuple[float, FloatArray, Any]:
        given = self.settings.exploitation
        observed = history.exploitation(list(self.population.broods.values())) or history.Spread(0, 0, 0, 0)
        mean = float(observed.mean if given.mean is None else given.mean)
        cv_year = given.cv_year if given.cv_year is not None else observed.sd / observed.mean if observed.mean else 0.0
        cv_cu = self._each(cv_year / 2 if given.cv_cu is None else given.cv_cu)
        if max(cv_year, *cv_cu) >= exploitation.largest_cv(mean):
            raise InputError(
                f"projection.exploitation: a rate with mean {mean:g} cannot have a CV of {max(cv_year, *cv_cu):.3g}. "
                f"Keep cv_year and cv_cu below {exploitation.largest_cv(mean):.3g}."
            )
        self.resolved["exploitation"] = {
            "mean": mean,
            "cv_year": cv_year,
            "cv_cu": dict(zip(self.names, cv_cu.tolist(), strict=True)),
        }
        distinct, table_of = np.unique(cv_cu, return_inverse=True)
        return (
            mean,
            np.array([exploitation.rate_table(mean, cv_year, cv) for cv in distinct.tolist()]),
            table_of.astype(np.int64),
        )

    def _survival(self, draws: Curves) -> tuple[FloatArray, float]:
        """Log survival at each normal score, and before the first year."""
        if not draws.gamma.any():
            return np.empty(0), 0.0
        given = self.settings.survival
        spread = history.survival_spread(self.population, given)
        self.resolved["survival"] = dict(zip(("log_mean", "log_sd", "log_min", "log_max"), spread, strict=True))
        centre, scores = spread.mean - given.shift * spread.sd**2 / 2, SURVIVAL_SCORES
        if given.bounds == "truncate" and spread.sd > 0:
            bottom, top = ndtr((np.array([spread.least, spread.most]) - centre) / spread.sd)
            scores = ndtri(bottom + ndtr(scores) * (top - bottom))
        values = centre + spread.sd * scores
        return values if given.bounds == "none" else np.clip(values, spread.least, spread.most), spread.mean

    def _correlation_root(self) -> FloatArray:
        found = chosen_correlation(self.population, self.settings)
        matrix, warning = positive_definite(found, self.settings.repair_correlation)
        self.warnings += [warning] if warning else []
        self.resolved["correlation"] = {"cus": self.names, "matrix": matrix.tolist()}
        return np.ascontiguousarray(np.linalg.cholesky(matrix))

    def _cap(self, srep: FloatArray) -> FloatArray:
        choice = self.settings.recruit_cap or ("observed" if self._has_history else "srep")
        if not isinstance(choice, str):
            return self._each(choice)
        multiple = np.inf if choice == "none" else self.settings.cap_multiple or _CAP_MULTIPLES[choice]
        if choice == "srep":
            self.resolved.update(recruit_cap=choice, cap_multiple=multiple)
            return multiple * srep
        if choice == "none":
            return np.full(len(self.names), np.inf)
        if not self._has_history:
            raise InputError(
                'projection.recruit_cap: "observed" needs recruits for every CU. Use "srep", or give numbers.'
            )
        caps = multiple * np.array([np.nanmax(self.population.broods[name].recruits) for name in self.names])
        self._record("recruit_cap", caps)
        return caps
