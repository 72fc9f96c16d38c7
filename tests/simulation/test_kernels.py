import numba
import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from coho_toolkit.errors import InputError
from coho_toolkit.recruitment.curves import Form
from coho_toolkit.simulation import elementary, exploitation, streams
from coho_toolkit.simulation.ages import estimate_tau
from coho_toolkit.simulation.operating_model import OperatingModel, Trials, simulate
from coho_toolkit.simulation.scoring import require_numbers
from coho_toolkit.simulation.step import shapes_of
from coho_toolkit.simulation.survival import SURVIVAL_SCORES


@given(st.floats(-300, 300), st.floats(-np.pi / 2, np.pi / 2))
def test_elementary_functions_are_good_to_1e_10(x, angle):
    assert elementary.exp(x) == approx(np.exp(x), rel=1e-10, abs=0)
    assert elementary.log(np.exp(x)) == approx(x, abs=1e-10)
    assert elementary.sine_cosine(angle) == approx((np.sin(angle), np.cos(angle)), abs=1e-10)


def test_random_numbers_are_normal_and_independent():
    def draw(seed, stream, year):
        return streams.by_trial(streams.variates(seed, 0, 1600, stream, year, 4, True), 100_000)

    columns = np.hstack([draw(1, 0, 0), draw(1, 0, 1), draw(1, 1, 0), draw(2, 0, 0)])
    with_neighbours = np.hstack([columns[1:], columns[:-1], columns[1:] ** 2])
    assert stats.kstest(columns.ravel(), "norm").pvalue > 0.001
    assert (np.abs(columns) > 4).sum() == approx(columns.size * 2 * stats.norm.sf(4), rel=0.4)
    assert np.abs(np.corrcoef(with_neighbours.T) - np.eye(48)).max() < 5 / np.sqrt(100_000)


@numba.njit
def interpolated(table, scores, uniforms):
    exploitation.place_ranks(uniforms)
    return np.array([exploitation.rate(table, scores.flat[cell], uniforms.flat[cell]) for cell in range(scores.size)])


@pytest.mark.parametrize(
    ("mean", "cv_year", "cv_cu", "bound"),
    [(0.125, 0.442, 0.221, 2e-4), (0.125, 0.442, 0.442, 1e-3), (0.3, 0.17, 0.085, 1e-4), (0.7, 0.2, 0.1, 3e-3)],
)
def test_the_table_of_rates_is_close_to_exact_beta_quantiles(mean, cv_year, cv_cu, bound):
    generator = np.random.default_rng(1)
    scores, uniforms = generator.uniform(-4, 4, (300, 64)), generator.random((300, 64))
    shared = np.minimum(oracle.beta_quantile(mean, cv_year, stats.norm.cdf(scores)), 0.95)
    exact = oracle.beta_quantile(shared, cv_cu, 0.01 + 0.98 * uniforms).ravel()
    assert np.abs(interpolated(exploitation.rate_table(mean, cv_year, cv_cu), scores, uniforms) - exact).max() < bound


def kernel_spawners(model, trials, seed):
    spawners = np.empty((2, model.years, *trials.beta.shape[1:]))
    simulate(model, trials, seed, 0, spawners, spawners[:0])
    return streams.by_trial(spawners, 128)


def random_case(seed, cv_year, cv_cu):
    generator = np.random.default_rng(seed)
    n, flip = int(generator.integers(1, 6)), lambda: bool(generator.integers(2))
    ages = np.sort(generator.choice(np.arange(1, 7), generator.integers(1, 5), replace=False))
    warm_up, survival = 12 * flip(), (-4.5, 1.0, -6.0, -3.3) if flip() else None
    model = OperatingModel(
        years=10,
        warm_up=warm_up,
        held_years=6 if warm_up else 0,
        returns_due=generator.uniform(500, 5000, (n, 0 if warm_up else ages.max())),
        shapes=shapes_of([Form()] * n),
        ages=ages,
        age_shares=generator.dirichlet(np.ones(len(ages)), n),
        age_tau=generator.uniform(0, 1, n),
        shared_age_deviations=flip(),
        log_survival=np.clip(-4.5 + SURVIVAL_SCORES, -6, -3.3) if survival else np.empty(0),
        earlier_log_survival=-4.0,
        survival_lags=ages.max() - ages,
        correlation_root=np.linalg.cholesky(0.4 + 0.6 * np.eye(n)),
        bias_correction=generator.integers(2, size=n).astype(bool),
        mean_rate=0.3,
        rate_tables=np.array([exploitation.rate_table(0.3, cv_year, cv_cu)]),
        rate_table_of=np.zeros(n, dtype=np.int64),
        redraw_cu_rank=flip(),
        extinction_threshold=0.0 if cv_year else 300.0,
    )
    ranges = [(2, 2.5) if survival else (0.5, 1.2), (1e-4, 2e-4), (0.2, 0.6), (0.2, 0.35), (4000, 20_000), (500, 5000)]
    ranges += [(0.3, 0.8) if flip() else (0, 0), (0.1, 0.5)]
    return model, Trials(*(generator.uniform(*each, (2, n, 64)) for each in ranges)), survival


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("cvs", [(0, 0), (0.3, 0.15)])
def test_the_kernel_follows_the_numpy_oracle_trial_by_trial(seed, cvs):
    model, trials, survival = random_case(seed, *cvs)
    tolerance = 3e-3 if cvs[0] else 1e-3 if survival else 1e-8  # the tables of rates and of survival are interpolated
    np.testing.assert_allclose(
        kernel_spawners(model, trials, seed), oracle.simulate(model, trials, seed, *cvs, survival), rtol=tolerance
    )


def test_a_cv_of_zero_gives_the_mean_rate():
    model, trials, _ = random_case(0, 0, 0)
    model = model._replace(warm_up=0, held_years=0, returns_due=np.full((len(model.age_tau), 1), 10_000.0))
    assert kernel_spawners(model, trials, 1)[:, 0] == approx(7000, rel=1e-12)


def test_tau_is_recovered_from_simulated_shares():
    weights = np.array([0.2, 0.5, 0.3]) * np.exp(0.6 * np.random.default_rng(1).standard_normal((5000, 3)))
    assert estimate_tau(weights / weights.sum(axis=1, keepdims=True)) == 0.6


def test_nan_stays_nan_in_the_elementary_functions():
    assert np.isnan([elementary.exp(np.nan), elementary.log(np.nan), elementary.clamp(np.nan, 0.0, 1.0)]).all()


@pytest.mark.parametrize("parameter", ["log_alpha", "beta", "sigma"])
def test_a_parameter_that_is_nan_stops_the_run_and_is_no_extinction(parameter):
    model, trials, _ = random_case(0, 0, 0)
    getattr(trials, parameter)[0, 0, 0] = np.nan
    spawners = kernel_spawners(model, trials, 1)
    assert np.isnan(spawners[0, -1, 0]) and np.isfinite(spawners[1:]).all()
    with pytest.raises(InputError, match="not numbers"):
        require_numbers(spawners)
