"""Whether the data, or the prior, gave the answer of logistic_bayes."""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from coho_toolkit.arrays import exceeds
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.inputs.settings.smu import Logistic
from coho_toolkit.lrp.bayes.margins import Margins
from coho_toolkit.lrp.bayes.pooling import chance_of_no_density_dependence
from coho_toolkit.lrp.logistic.diagnostics import SIGNIFICANT
from coho_toolkit.lrp.logistic.glm import Outcomes, against_no_slope, fit_glm
from coho_toolkit.messages import say
from coho_toolkit.verdicts import Diagnostic, check

_FEW_OUTCOMES = 2
_DOUBTFUL_DENSITY_DEPENDENCE = 0.1


def bayes_checks(margins: Margins, benchmark: Benchmark, settings: Logistic) -> list[Diagnostic]:
    return [*_amount_of_data(margins, settings), *_slope_check(margins), *_density_check(benchmark)]


def _amount_of_data(margins: Margins, settings: Logistic) -> Iterator[Diagnostic]:
    years, successes = len(margins.aggregate), margins.all_above.sum(axis=1)
    rarer = float(np.median(np.minimum(successes, years - successes)))
    few_years = say("bayes.few_years", "The prior drives it: there are only {count} years.", count=years)
    no_contrast = say(
        "bayes.no_contrast",
        "The prior drives it: there is little or no contrast between years with all CUs above and years without.",
    )
    undefined = say(
        "bayes.undefined_draws",
        "It may be higher: in {share:.0%} of the draws some CU has no benchmark, and those are left out.",
        share=margins.undefined,
    )
    yield check("years", years, years >= settings.min_years, few_years)
    yield check("rarer_outcomes", rarer, rarer >= _FEW_OUTCOMES, no_contrast)
    yield check("undefined_draws", margins.undefined, margins.undefined <= 0.025, undefined)


def _slope_check(margins: Margins) -> Iterator[Diagnostic]:
    """The prior makes the slope positive, so the posterior cannot show that the CUs do not follow the aggregate."""
    successes = exceeds(margins.at_medians, 1.0).astype(float)
    if min(successes.sum(), (1 - successes).sum()) >= _FEW_OUTCOMES:
        outcomes = Outcomes(margins.aggregate, successes, 1)
        coefficients = fit_glm(outcomes.design, successes, np.ones(len(successes)))[0]
        fit_p = against_no_slope(outcomes, expit(outcomes.design @ coefficients))[0]
        passed = bool(fit_p < SIGNIFICANT and coefficients[1] > 0)
        note = say(
            "bayes.no_slope",
            "The prior drives it: the data do not show that aggregate abundance predicts the status of the CUs.",
        )
        yield check("slope_p", fit_p, passed, note)


def _density_check(benchmark: Benchmark) -> Iterator[Diagnostic]:
    """Units with no benchmark at all have a note of their own."""
    if chances := chance_of_no_density_dependence(benchmark.population):
        doubtful = [name for name, chance in chances.items() if chance > _DOUBTFUL_DENSITY_DEPENDENCE]
        named = [name for name in doubtful if benchmark.units[name].rule is not None]
        note = say(
            "bayes.vague_capacity",
            "The prior drives it: the data say little about the capacity of {units}.",
            units=named,
        )
        yield Diagnostic("no_density_dependence_p", max(chances.values()), not doubtful, note if named else None)
