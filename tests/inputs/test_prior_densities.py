import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from coho_toolkit.inputs.settings.priors import Density

IN_SCIPY = {
    "normal": stats.norm,
    "lognormal": lambda median, log_sd: stats.lognorm(log_sd, scale=median),
    "gamma": lambda shape, rate: stats.gamma(shape, scale=1 / rate),
    "inverse_gamma": lambda shape, scale: stats.invgamma(shape, scale=scale),
    "beta": stats.beta,
}


@given(
    st.sampled_from(list(IN_SCIPY)),
    st.floats(0.5, 2),
    st.floats(0.5, 4),
    st.sampled_from([None, 0.2]),
    st.sampled_from([None, 0.8]),
)
def test_a_prior_has_scipys_density_within_its_bounds(family, first, second, least, most):
    density = Density(family=family, first=first, second=second, min=least, max=most)
    whole, values = IN_SCIPY[family](first, second), np.linspace(-0.55, 1.55, 22)
    least, most = least or -np.inf, most or np.inf
    expected = whole.pdf(values) * ((values > least) & (values < most)) / (whole.cdf(most) - whole.cdf(least))
    assert density.at(values) == approx(expected, rel=1e-6)


def test_a_density_can_be_drawn_from_zero():
    assert Density(family="gamma", first=0.1, second=0.1).at(np.zeros(1)).tolist() == [0]
