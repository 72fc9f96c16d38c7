import pytest


@pytest.fixture(autouse=True)
def engines_really_sample(fresh_draws):
    """These tests are of the engines themselves."""
