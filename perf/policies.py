"""The paper's 16 harvest rules: 1,000 trials, 60 years, 8 populations. Summarising the trials counts.

The rules share their random numbers, so the baseline draws them once and not 16 times: 28 for each trial-year.
"""

from collections.abc import Iterator
from pathlib import Path

from coho_toolkit.analyses.policies.inputs import read_policies
from coho_toolkit.analyses.policies.model import evaluate
from coho_toolkit.analyses.policies.tables import policy_tables
from coho_toolkit.engines.context import Context
from coho_toolkit.inputs.loading import read_document
from perf.measuring import DATA, Finding, best, normal_variates


def _seconds(trials: int, populations: int) -> float:
    overrides = {"policies.scenarios": {}, "policies.trials": trials, "policies.populations": populations}
    scenarios = read_policies(*read_document(DATA / "metapopulation", overrides)).scenarios
    return best(lambda: policy_tables(scenarios, evaluate(scenarios, Context(jobs=1))))


def measure(scratch: Path) -> Iterator[Finding]:
    seconds = _seconds(1000, 8)
    ratio = seconds / normal_variates(1000 * 60 * (4 + 3 * 8))
    yield Finding("16 harvest rules, CPU over NumPy's variates", ratio, "<= 3", f"{1000 * seconds:.0f} ms")
    for what, larger in (("trials", _seconds(8000, 8)), ("populations", _seconds(1000, 64))):
        yield Finding(
            f"Harvest rules with 8 times the {what}, CPU over 8 times the base", larger / seconds / 8, "<= 1.25"
        )
