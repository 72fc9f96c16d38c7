"""The priors that are on no single number, in words."""

from coho_toolkit.inputs.settings.base import for_unit
from coho_toolkit.inputs.settings.priors import Density
from coho_toolkit.inputs.settings.state_space import HarvestShapes, StateSpace
from coho_toolkit.messages import Message, say
from coho_toolkit.recruitment.priors import UsedPrior
from coho_toolkit.recruitment.state_space.returns import Returns


def worded_priors(settings: StateSpace, returns: Returns) -> dict[str, UsedPrior]:
    priors, words = settings.priors, {"harvest_rate": _harvest_rate(settings, returns.name)}
    maturity = priors.maturity_of(returns.name)
    if maturity == "stick_breaking":
        words["maturity"] = say(
            "prior.stick_breaking", "flat on each age's share of the fish that have not yet matured"
        )
    else:
        words["maturity"] = say("prior.dirichlet", "Dirichlet with weight {weight:g}", weight=maturity)
    if len(returns.ages) == 1:
        del words["maturity"]
    if (sd := for_unit(priors.residual_before_sd, returns.name)) is not None:
        words["residual_before_sd"] = Density(family="normal", second=sd).in_words()
    return {
        key: UsedPrior(key, Density(), is_default=key not in priors.model_fields_set, words=each)
        for key, each in words.items()
    }


def _harvest_rate(settings: StateSpace, name: str) -> Message:
    prior = settings.priors.harvest_rate_of(name)
    if isinstance(prior, HarvestShapes):
        return Density(family="beta", first=prior.a, second=prior.b).in_words()
    if prior == "pooled":
        return say("prior.pooled_rates", "beta, with a mean and a spread that are estimated from all years")
    return Density(min=0, max=1).in_words()
