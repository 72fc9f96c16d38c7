"""Both logistic LRPs, through the code that users run, in scenarios that played no part in choosing the priors."""

from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.lrp.bayes.estimate import logistic_bayes_lrp
from coho_toolkit.lrp.logistic.estimate import logistic_lrp
from perf.study.scores import MEASURES, covers, interval_score, row, summary, with_error
from perf.study.world import SETTINGS, Scenario, study

SEED = 5000
METHODS = {"logistic": logistic_lrp, "logistic_bayes": logistic_bayes_lrp}
BASE = Scenario()
SCENARIOS = {
    "Base": BASE,
    **{f"Exploitation {rate}": replace(BASE, rate=rate) for rate in (0.2, 0.4, 0.5)},
    **{f"{years} years": replace(BASE, years=years) for years in (15, 40)},
    **{f"{cus} CUs": replace(BASE, cus=cus) for cus in (3, 8)},
    **{f"Correlation {value}": replace(BASE, correlation=value) for value in (0.2, 0.8)},
    "One weak CU": replace(BASE, weak_surplus=0.2),
    "Sgen known": replace(BASE, known_sgen=True),
}


def both_methods(scenario: Scenario, count: int, seed: int) -> FloatArray:
    """(method, probability, series, estimate and limits), over the truth."""
    found = [
        [[lrp[1:4] for lrp in method(benchmark, SETTINGS.logistic, context).lrps] for method in METHODS.values()]
        for benchmark, context in scenario.fitted(count, seed)
    ]
    return np.moveaxis(np.array(found) / scenario.truth()[:, None], 0, 2)


def report(count: int = 400) -> None:
    results = study(both_methods, list(SCENARIOS.values()), count, SEED)
    row("Scenario", "Method", *MEASURES, "Score where both have one", "Coverage at p = 0.9")
    for label, by_method in zip(SCENARIOS, results, strict=True):
        both = np.isfinite(by_method[:, 0, :, 0]).all(axis=0)
        for name, (half, high) in zip(METHODS, by_method, strict=True):
            row(
                label if name == "logistic" else "",
                f"`{name}`",
                *summary(half),
                with_error(interval_score(half[both]), np.mean, ".2f"),
                with_error(covers(high[np.isfinite(high[:, 0])]), np.mean, ".0%"),
            )
