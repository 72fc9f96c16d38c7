"""What the tests of the state-space model share."""

import re
import tomllib

import numpy as np
from support import ROOT, one

from perf.returns.stocks import Stock, Survey, observe, simulate

SIMULATED = ROOT / "data" / "simulated-chinook"
BRIEF = {"chains": 2, "warmup": 200, "draws": 500, "adapt_delta": 0.9}
EXACT = Survey(spawners_cv=0.0, catch_cv=0.0, sample_size=10**6, no_count=0.0, no_catch=0.0, no_ages=0.0)
ONE_AGE = Stock(ages=(3,), maturity=(1.0,))


def published(name):
    """A benchmark with published priors, as the manual gives it."""
    page = (ROOT / "docs" / "methods" / "state-space.md").read_text(encoding="utf-8")
    return tomllib.loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])["benchmarks"][name]


def state_space(**options):
    return {"method": "state_space", "sampling": BRIEF, **options}


def surveyed(stock, survey, years=25, seed=1, cu="A"):
    generator = np.random.default_rng(seed)
    return observe(simulate(stock, 2000 + np.arange(years), generator), survey, generator, cu)


def posterior(results, quantity, **where):
    """The median and the limits."""
    row = one(results["benchmarks"], quantity=quantity, estimator="posterior", **where)
    return np.array([row["estimate"], row["lower"], row["upper"]])
