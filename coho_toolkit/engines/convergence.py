"""Whether a posterior sample can be trusted."""

import numpy as np

from coho_toolkit.engines.stan import Draws
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.verdicts import Diagnostic

MAX_RHAT = 1.01
MIN_ESS = 400


def convergence(draws: Draws) -> list[Diagnostic]:
    """Rank-normalised R-hat, bulk and tail ESS (Vehtari et al. 2021), divergent transitions and tree-depth hits."""
    from arviz_stats.base import array_stats

    chains = np.moveaxis(np.concatenate(list(draws.values.values()), axis=2), 2, 0)
    with np.errstate(all="ignore"):
        rhat = float(np.max(array_stats.rhat(chains)))
        bulk, tail = array_stats.ess(chains, method="bulk"), array_stats.ess(chains, method="tail", prob=(0.05, 0.95))
    ess = float(np.min([bulk, tail]))
    checks = (
        ("max_rhat", rhat, rhat < MAX_RHAT, f"The chains disagree (R-hat {rhat:.3f}); raise sampling.draws."),
        ("min_ess", ess, ess >= MIN_ESS, f"Only {ess:.0f} effective draws; raise sampling.draws."),
        (
            "divergences",
            draws.divergences,
            draws.divergences == 0,
            f"{draws.divergences} transitions diverged; raise sampling.adapt_delta.",
        ),
    )
    verdicts = [Diagnostic(name, value, bool(passed), None if passed else cure) for name, value, passed, cure in checks]
    return [*verdicts, _tree_depth(draws.max_treedepth_hits)]


def _tree_depth(hits: int) -> Diagnostic:
    """Hits are reported but never fail: a trajectory cut short is still valid, and R-hat and ESS show what it cost."""
    if hits == 0:
        return Diagnostic("max_treedepth_hits", 0, True)
    note = f"{hits} transitions reached the greatest tree depth, which slows sampling but does not bias it."
    return Diagnostic("max_treedepth_hits", hits, None, note)


def distrust(diagnostics: list[Diagnostic]) -> Message | None:
    """A warning to show beside whatever comes from a sample that failed a check."""
    failed = [check.note for check in diagnostics if check.passed is False and check.note]
    return sentences(say("posterior.distrust", "Do not trust this posterior."), *failed) if failed else None
