"""Whether a posterior sample can be trusted."""

import numpy as np

from coho_toolkit.engines.array_cache import Arrays, key_of, recall
from coho_toolkit.engines.mixing import bulk_ess, rhat, tail_ess
from coho_toolkit.engines.remembering import installed
from coho_toolkit.engines.stan import Draws
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.verdicts import Diagnostic, check

MAX_RHAT = 1.01
MIN_ESS = 400


def convergence(draws: Draws) -> list[Diagnostic]:
    """Rank-normalised R-hat, bulk and tail ESS (Vehtari et al. 2021), divergent transitions and tree-depth hits."""
    if draws.cached:
        key = key_of("mixing", installed(), draws.values)
        mixing = recall(key, lambda: _mixing(draws))
    else:
        mixing = _mixing(draws)
    worst_rhat, ess = float(mixing["rhat"]), float(mixing["ess"])
    divergences = draws.divergences
    disagree = say("posterior.rhat", "The chains disagree (R-hat {rhat:.3f}); raise sampling.draws.", rhat=worst_rhat)
    few = say("posterior.ess", "Only {ess:.0f} effective draws; raise sampling.draws.", ess=ess)
    diverged = say(
        "posterior.divergences", "{count} transitions diverged; raise sampling.adapt_delta.", count=divergences
    )
    return [
        check("max_rhat", worst_rhat, worst_rhat < MAX_RHAT, disagree),
        check("min_ess", ess, ess >= MIN_ESS, few),
        check("divergences", divergences, divergences == 0, diverged),
        _tree_depth(draws.max_treedepth_hits),
    ]


def _mixing(draws: Draws) -> Arrays:
    """The worst R-hat and ESS of any parameter."""
    parameters = (
        np.array(values[..., element]) for values in draws.values.values() for element in range(values.shape[2])
    )
    with np.errstate(all="ignore"):
        rhats, *sizes = np.transpose([(rhat(each), bulk_ess(each), tail_ess(each)) for each in parameters])
    return {"rhat": np.array(np.max(rhats)), "ess": np.array(np.min(sizes))}


def _tree_depth(hits: int) -> Diagnostic:
    """Hits are reported but never fail: a trajectory cut short is still valid, and R-hat and ESS show what it cost."""
    if hits == 0:
        return Diagnostic("max_treedepth_hits", 0, True)
    note = say(
        "posterior.tree_depth",
        "{count} transitions reached the greatest tree depth, which slows sampling but does not bias it.",
        count=hits,
    )
    return Diagnostic("max_treedepth_hits", hits, None, note)


def distrust(diagnostics: list[Diagnostic]) -> Message | None:
    """A warning to show beside whatever comes from a sample that failed a check."""
    failed = [each.note for each in diagnostics if each.passed is False and each.note]
    return sentences(say("posterior.distrust", "Do not trust this posterior."), *failed) if failed else None
