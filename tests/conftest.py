import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support import EXAMPLE

import coho_toolkit as coho
from coho_toolkit.report import painters

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the command does

# A developer's own CmdStan must not change the draws that other tests see. The CmdStan tests put it back.
if "CMDSTAN" in os.environ:
    os.environ["COHO_TEST_CMDSTAN"] = os.environ.pop("CMDSTAN")


SHARED = Path(__file__).resolve().parents[2] / "shared"


# These wait for a compiler. If they came last, one worker would be left with them while the others stood idle.
SLOWEST = ("test_stan.py", "test_against_r.py", "test_main_job.py", "test_r_package.py")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: SLOWEST.index(item.path.name) if item.path.name in SLOWEST else len(SLOWEST))


def fail_if_skipped_in_ci(report):
    """CI installs everything, so a skip means that something is broken, unless its reason names an absent ../shared."""
    if report.skipped and os.environ.get("CI"):
        reason = report.longrepr[2] if isinstance(report.longrepr, tuple) else str(report.longrepr)
        if SHARED.is_dir() or "../shared" not in reason:
            report.outcome = "failed"
            report.longrepr = f"Skipped in CI: {reason}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_if_skipped_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_if_skipped_in_ci((yield))


@pytest.fixture(scope="session")
def example():
    """The bundled example, assessed."""
    return coho.assess(EXAMPLE, engine="embedded")


@pytest.fixture
def fresh_draws(monkeypatch):
    """Sample anew, in child processes too. A test that two fits agree would otherwise compare one fit with itself."""
    monkeypatch.setenv("COHO_CACHE_MB", "0")


@pytest.fixture(autouse=True)
def no_painters(monkeypatch):
    """The tests already fill the cores, so more processes would only slow them. Those of the painters set this again."""
    monkeypatch.setattr(painters, "MOST", 0)


@pytest.fixture
def blank_images(monkeypatch):
    """For tests that look at no image. Each figure's own code still runs, but nothing is laid out or rasterised."""
    from coho_toolkit.report import document, images

    def blank(figure):
        with images._styled():
            images._composed(figure, dpi=72)
        return {"png": b"", "svg": b""}

    monkeypatch.setattr(document, "render_figure", blank)
