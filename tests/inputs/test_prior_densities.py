import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from coho_toolkit.inputs.settings.priors import Density

FAMILIES = ["normal", "lognormal", "gamma", "inverse_gamma", "beta"]


@given(st.sampled_from(FAMILIES), st.floats(0.3, 4), st.floats(0.3, 4))
def test_the_log_kernel_is_scipys_log_density_less_a_constant(family, first, second):
    density, values = Density(family=family, first=first, second=second), np.linspace(0.1, 0.9, 9)
    assert np.ptp(density.log_kernel(values) - np.log(density.at(values))) < 1e-9
