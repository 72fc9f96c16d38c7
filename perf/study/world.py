"""Simulated SMUs from the toolkit's operating model, and their true LRP."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from multiprocessing import get_context

import numpy as np
from scipy.special import logit

from coho_toolkit.arrays import FloatArray
from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.inputs.series import Broods, Series, make_units
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.lrp.logistic.glm import Outcomes, fit_glm
from coho_toolkit.recruitment import ricker
from coho_toolkit.recruitment.curves import Form
from coho_toolkit.simulation import exploitation, streams
from coho_toolkit.simulation.compiling import LANES, blocks
from coho_toolkit.simulation.operating_model import OperatingModel, Trials, simulate
from coho_toolkit.simulation.step import shapes_of

# The Ricker mode for Interior Fraser coho at mean survival: log_alpha, 1000 x beta and sigma of each CU.
COHO = np.array(
    [
        [1.0324, 0.12442, 0.4343],
        [1.9307, 0.43437, 0.7294],
        [1.1266, 0.10985, 0.5696],
        [1.3187, 0.07872, 0.3960],
        [1.0737, 0.08584, 0.5471],
    ]
)
AGES, SHARES = (3, 4), (0.86, 0.14)
TRUTH_YEARS = 100_000
PROBABILITIES = [0.5, 0.9]

# Short chains keep thousands of fits affordable; the model and its priors are the defaults.
SETTINGS = Settings.model_validate(
    {
        "name": "Simulated",
        "generation": 3,
        "benchmarks": {"ricker": {"method": "stock_recruit", "sampling": {"chains": 2, "warmup": 200, "draws": 400}}},
        "logistic": {"probabilities": PROBABILITIES},
    }
)


@dataclass(frozen=True)
class Scenario:
    years: int = 23
    cus: int = 5
    correlation: float = 0.5
    rate: float = 0.3
    curves: tuple[tuple[float, ...], ...] = tuple(map(tuple, COHO))  # with more CUs than rows, they repeat
    weak_surplus: float | None = None  # the first CU's log_alpha, less what the harvest takes; coho have 0.68 or more
    known_sgen: bool = False  # the benchmarks are fixed at their true values

    @property
    def parameters(self) -> FloatArray:
        """Rows of log_alpha, beta and sigma."""
        parameters = (np.resize(self.curves, (self.cus, 3)) / [1, 1000, 1]).T
        if self.weak_surplus is not None:
            parameters[0, 0] = self.weak_surplus - np.log1p(-self.rate)
        return parameters

    @property
    def sgen(self) -> FloatArray:
        return ricker.sgen(*self.parameters[:2])

    def simulate(self, trials: int, seed: int) -> tuple[FloatArray, FloatArray]:
        """Spawners and recruits as (trial, year, CU), after 60 years of warm-up."""
        n = self.cus
        model = OperatingModel(
            years=self.years,
            warm_up=60,
            held_years=6,
            returns_due=np.zeros((n, 0)),
            shapes=shapes_of([Form()] * n),
            ages=np.array(AGES),
            age_shares=np.tile(SHARES, (n, 1)),
            age_tau=np.zeros(n),
            shared_age_deviations=True,
            log_survival=np.empty(0),
            earlier_log_survival=0.0,
            survival_lags=np.zeros(2, dtype=np.int64),
            correlation_root=np.linalg.cholesky(self.correlation + (1 - self.correlation) * np.eye(n)),
            bias_correction=np.ones(n, dtype=np.bool_),
            mean_rate=self.rate,
            rate_tables=np.array([exploitation.rate_table(self.rate, 0.0, 0.0)]),
            rate_table_of=np.zeros(n, dtype=np.int64),
            redraw_cu_rank=False,
            extinction_threshold=0.0,
        )
        log_alpha, beta, sigma = self.parameters
        by_cu = (log_alpha, beta, sigma, np.zeros(n), np.full(n, np.inf), (log_alpha + np.log1p(-self.rate)) / beta)
        by_cu += (np.zeros(n), sigma)  # independent residuals
        spawners, recruits = np.empty((2, blocks(trials), self.years, n, LANES))
        simulate(
            model,
            Trials(*(np.tile(each[:, None], (blocks(trials), 1, LANES)) for each in by_cu)),
            seed,
            0,
            spawners,
            recruits,
        )
        return streams.by_trial(spawners, trials), streams.by_trial(recruits, trials)

    @cached_property
    def long_run(self) -> Outcomes:
        """100,000 years, judged at the true Sgen."""
        spawners = replace(self, years=100).simulate(TRUTH_YEARS // 100, seed=0)[0].reshape(-1, self.cus)
        return Outcomes(spawners.sum(axis=1), (spawners > self.sgen).all(axis=1).astype(float), 1)

    @property
    def failure_share(self) -> float:
        return float(1 - self.long_run.share.mean())

    def truth(self) -> FloatArray:
        """The logistic LRP of the long run, at each of PROBABILITIES."""
        intercept, slope = fit_glm(self.long_run.design, self.long_run.share, np.ones(TRUTH_YEARS))[0]
        return np.asarray((logit(PROBABILITIES) - intercept) / slope * self.long_run.aggregate.mean())

    def smus(self, count: int, seed: int) -> Iterator[Smu]:
        """As an assessment would see them: the last four broods have not yet returned."""
        years, units = 2000 + np.arange(self.years), make_units((f"CU {cu}", None) for cu in range(self.cus))
        settings = SETTINGS
        if self.known_sgen:
            known = {
                "method": "fixed",
                "lower": dict(zip((unit.name for unit in units), self.sgen.tolist(), strict=True)),
            }
            settings = Settings.model_validate({**SETTINGS.model_dump(), "benchmarks": {"ricker": known}})
        shares, none = np.tile(SHARES, (self.years, 1)), np.empty((self.years, 0))
        for spawners, recruits in zip(*self.simulate(count, seed), strict=True):
            series = Series(
                years, units, spawners, np.full(spawners.shape, np.nan), np.zeros(spawners.shape, dtype=bool)
            )
            broods = {
                unit.name: Broods(AGES, years, spawners[:, cu], recruits[:, cu], shares, none, none)
                for cu, unit in enumerate(units)
            }
            yield Smu(settings, series, None, broods).as_of(int(years[-1]))

    def fitted(self, count: int, seed: int) -> Iterator[tuple[Benchmark, Context]]:
        for index, smu in enumerate(self.smus(count, seed)):
            context = Context(seed=seed * count + index, engine="embedded", jobs=1, cache=False)
            yield compute_benchmark(smu, "ricker", smu.settings.benchmarks["ricker"], context), context


def study(
    work: Callable[[Scenario, int, int], FloatArray], scenarios: Sequence[Scenario], count: int, seed: int
) -> FloatArray:
    """The work for `count` series of each scenario, on every core. Each scenario has its own seed."""
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        return np.array(list(pool.map(work, scenarios, repeat(count), range(seed, seed + len(scenarios)))))
