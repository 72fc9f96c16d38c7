"""The 22 retrospective fits at the mode, against the R reference, and the cost of logistic_bayes."""

import time
from collections.abc import Iterator
from pathlib import Path

import coho_toolkit as coho
from coho_toolkit.analyses.crosscheck.fits import fit_checks
from coho_toolkit.analyses.retro.looks import retrospective
from coho_toolkit.assessment import run_assessment
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.r import R
from coho_toolkit.lrp.bayes.estimate import logistic_bayes_lrp
from coho_toolkit.lrp.logistic.estimate import logistic_lrp
from perf.measuring import EXAMPLE, ROOT, Finding, best


def measure(scratch: Path) -> Iterator[Finding]:
    paper = ROOT.parent / "shared" / "reference" / "interior-fraser-coho"
    path = paper if paper.exists() else EXAMPLE
    two = {name: coho.load_smu(path).document["benchmarks"][name] for name in ("ricker", "prior_cap")}
    smu, context = coho.load_smu(path, {"benchmarks": two}), Context(engine="embedded", jobs=1, cache=False)
    settings = smu.settings.logistic

    benchmarks = run_assessment(smu, ["benchmarks"], context).benchmarks
    sampling = best(lambda: run_assessment(smu, ["benchmarks"], context), repeats=1)
    added = best(lambda: [logistic_bayes_lrp(each, settings, context) for each in benchmarks.values()])
    yield Finding(
        "`logistic_bayes` for two benchmarks, seconds",
        added,
        "<= 2",
        f"{added / sampling:.2f} times drawing their posteriors",
    )

    try:
        r = R.find()
    except coho.MissingComponentError as error:
        print(f"The comparison with R was skipped. {error}")
        return
    ours = best(lambda: list(retrospective(smu, None, 0, ["logistic"], context)), time.perf_counter)
    calls = [
        check.call
        for look in retrospective(smu, None, 0, ["logistic"], context)
        for name, each in look.benchmarks.items()
        for check in fit_checks(look.smu, name, each, logistic_lrp(each, settings, context))
    ]
    libraries = [r.reference_library()]
    # Doing the calls four times costs three more sets of fits, and no more start-up or compiling.
    once, four = (
        best(lambda repeats=repeats: r.run(calls * repeats, libraries), time.perf_counter, 2) for repeats in (1, 4)
    )
    theirs = (four - once) / 3
    yield Finding(
        "22 retrospective fits, R's time over ours",
        theirs / ours,
        ">= 3",
        f"{theirs:.2f} s and {ours:.2f} s",
    )
