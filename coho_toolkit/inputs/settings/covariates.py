"""The `covariates` of a stock_recruit benchmark: further columns of the brood table, each with a coefficient."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from coho_toolkit.inputs.settings.base import ByUnit, PerUnit, Section
from coho_toolkit.inputs.settings.priors import Stated, is_by_unit, require_possible


class Covariate(Section):
    column: str | None = None  # its heading, where that is not its name
    shared: bool = False  # one coefficient for all CUs
    log: bool = False
    reference: Annotated[PerUnit[float] | None, ByUnit] = None  # where benchmarks hold; by default the mean
    prior: Annotated[Stated | None, ByUnit] = None  # on its coefficient; flat by default

    @model_validator(mode="after")
    def _prior_is_possible(self) -> Self:
        require_possible("covariates", self.prior)
        if self.shared and is_by_unit(self.prior):
            raise ValueError("a shared coefficient has one prior for all CUs; give one, or remove shared")
        return self

    @model_validator(mode="after")
    def _reference_has_a_logarithm(self) -> Self:
        references = self.reference.values() if isinstance(self.reference, dict) else [self.reference]
        if self.log and any(each is not None and each <= 0 for each in references):
            raise ValueError("give reference as the column has it, not as a logarithm: it must be above zero")
        return self


def _as_tables(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    if not isinstance(value, list) or not all(isinstance(name, str) for name in value):
        raise ValueError('give a list of headings, like ["sst"], or a table for each, like { sst = { shared = true } }')
    return {name: {} for name in value}


Covariates = Annotated[dict[str, Covariate], BeforeValidator(_as_tables)]
