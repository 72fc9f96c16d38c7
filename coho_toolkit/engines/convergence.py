"""Whether a posterior sample can be trusted."""

from importlib.metadata import version

import numpy as np

from coho_toolkit.engines.array_cache import Arrays, key_of, recall
from coho_toolkit.engines.remembering import installed
from coho_toolkit.engines.stan import Draws
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.verdicts import Diagnostic, check

MAX_RHAT = 1.01
MIN_ESS = 400


def convergence(draws: Draws) -> list[Diagnostic]:
    """Rank-normalised R-hat, bulk and tail ESS (Vehtari et al. 2021), divergent transitions and tree-depth hits."""
    if draws.cached:
        key = key_of("mixing", installed(), version("arviz-stats"), draws.values)
        mixing = recall(key, lambda: _mixing(draws))
    else:
        mixing = _mixing(draws)
    rhat, ess = float(mixing["rhat"]), float(mixing["ess"])
    divergences = draws.divergences
    disagree = say("posterior.rhat", "The chains disagree (R-hat {rhat:.3f}); raise sampling.draws.", rhat=rhat)
    few = say("posterior.ess", "Only {ess:.0f} effective draws; raise sampling.draws.", ess=ess)
    diverged = say(
        "posterior.divergences", "{count} transitions diverged; raise sampling.adapt_delta.", count=divergences
    )
    return [
        check("max_rhat", rhat, rhat < MAX_RHAT, disagree),
        check("min_ess", ess, ess >= MIN_ESS, few),
        check("divergences", divergences, divergences == 0, diverged),
        _tree_depth(draws.max_treedepth_hits),
    ]


def _mixing(draws: Draws) -> Arrays:
    """The worst R-hat and ESS of any parameter."""
    from arviz_stats.base import array_stats

    chains = np.moveaxis(np.concatenate(list(draws.values.values()), axis=2), 2, 0)
    with np.errstate(all="ignore"):
        rhat = array_stats.rhat(chains)
        bulk, tail = array_stats.ess(chains, method="bulk"), array_stats.ess(chains, method="tail", prob=(0.05, 0.95))
    return {"rhat": np.array(np.max(rhat)), "ess": np.array(np.min([bulk, tail]))}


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
