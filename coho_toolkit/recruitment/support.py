"""Which models each use of a Population can take. Whatever a use does not list, it refuses by name."""

from collections.abc import Iterable
from dataclasses import dataclass

from coho_toolkit.errors import CannotError
from coho_toolkit.inputs.settings.features import Feature, Model
from coho_toolkit.messages import Message, joined, say

OWN_LIMIT = say("support.own_limit", "That is a limit of the toolkit, not of your data.")

# What a use may need: its name, and how to get it.
_NEEDS = {
    Feature.CURVE: (
        say("support.curve", "stock-recruit parameters"),
        say("support.curve_cure", "Use a stock_recruit benchmark, or a habitat one with sigma."),
    ),
    Feature.FITTED_BROODS: (
        say("support.fit", "a stock-recruit fit"),
        say("support.fit_cure", "Use a stock_recruit benchmark."),
    ),
}


@dataclass(frozen=True)
class Use:
    """Something that is done with a Population. A model suits it if it has what it needs and nothing it cannot take."""

    name: Message  # as the subject of a sentence
    needs: Feature
    supports: frozenset[Feature]

    def unsupported(self, model: Model) -> list[str]:
        """The settings of this model that the use cannot take, as smu.toml has them."""
        taken = {self.needs, *self.supports}
        return list(dict.fromkeys(words for feature, words in model.features.items() if feature not in taken))

    def accepts(self, model: Model) -> bool:
        return self.needs in model and not self.unsupported(model)

    def require(self, models: Iterable[Model]) -> None:
        """Raise CannotError for the first model that does not suit."""
        for model in models:
            if self.needs not in model:
                what, cure = _NEEDS[self.needs]
                lacking = say(
                    "support.lacking",
                    "{use} needs {what}, which this benchmark (method = {method}) does not give.",
                    use=self.name,
                    what=what,
                    method=model.method,
                )
                raise CannotError(joined(lacking, cure))
            if options := self.unsupported(model):
                refused = say("support.refused", "{use} cannot use {options}.", use=self.name, options=options)
                raise CannotError(joined(refused, OWN_LIMIT))


# These change a model's draws or benchmarks, but not how a draw is simulated.
PRIORS = frozenset({Feature.HIERARCHY, Feature.SREP_PRIOR, Feature.DENSITY_PRIOR, Feature.OTHER_PRIORS})
BENCHMARK_RULES = frozenset({Feature.OTHER_LOWER, Feature.OTHER_UPPER})
SIMULATED = frozenset(
    {
        *PRIORS,
        *BENCHMARK_RULES,
        Feature.FITTED_BROODS,
        Feature.OTHER_CURVE,
        Feature.DEPENSATION,
        Feature.AUTOCORRELATION,
        Feature.CHANGING_PRODUCTIVITY,
        Feature.COVARIATES,
    }
)

# The integrated logistic model and the R reference both refit this one.
PUBLISHED_FIT = Use(
    say("use.published", "The model of Res. Doc. 2023/010"),
    needs=Feature.FITTED_BROODS,
    supports=frozenset({Feature.CURVE, Feature.SREP_PRIOR}),
)
