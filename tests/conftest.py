import os

import pytest
from hypothesis import HealthCheck, settings
from support import EXAMPLE

import coho_toolkit as coho

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A developer's own CmdStan must not change the draws that other tests see. The CmdStan tests put it back.
if "CMDSTAN" in os.environ:
    os.environ["COHO_TEST_CMDSTAN"] = os.environ.pop("CMDSTAN")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI everything is installed, so a skip means that something is broken."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Skipped in CI: {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session")
def example():
    """The bundled example, assessed."""
    return coho.assess(EXAMPLE, engine="embedded")
