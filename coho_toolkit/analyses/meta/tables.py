"""Fits every model that [meta] asks for, and gathers the rows of all its tables."""

from coho_toolkit.analyses.meta.fit import MetaFit, fit_meta
from coho_toolkit.analyses.meta.fit_tables import Rows, fit_rows, of_model
from coho_toolkit.analyses.meta.inputs import MetaInputs
from coho_toolkit.analyses.meta.prediction_tables import hindcast_rows, index_rows, prediction_rows
from coho_toolkit.analyses.meta.statistics import fit_statistics
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.engines.stan import FitError
from coho_toolkit.errors import InputError
from coho_toolkit.messages import say


def meta_rows(inputs: MetaInputs, generation: int, context: Context) -> Rows:
    fits = _fit_all(inputs, context)
    statistics = {model: fit_statistics(fit, inputs.data) for model, fit in fits.items()}
    lowest_dic = min(each.dic for each in statistics.values())
    for model, fit in fits.items():
        yield from fit_rows(fit, statistics[model], lowest_dic, inputs.data, context.interval)
        yield from prediction_rows(fit, inputs, context)
    yield from index_rows(inputs, generation)
    if "beverton_holt" in fits:
        yield from hindcast_rows(fits["beverton_holt"], inputs, generation, context)


def _fit_all(inputs: MetaInputs, context: Context) -> dict[str, MetaFit]:
    """A model that cannot be fitted is left out with a warning, unless nothing useful would remain."""
    fits: dict[str, MetaFit] = {}
    for model in dict.fromkeys(inputs.settings.models):
        try:
            fits[model] = fit_meta(model, inputs.data, inputs.settings.sampling, context)
        except FitError as error:
            context.warn(
                say("meta.not_fitted", "{model} could not be fitted: {cause}.", model=model, cause=error.cause)
            )
        else:
            if warning := distrust(fits[model].diagnostics):
                context.warn(of_model(model, warning))
    if not fits or (inputs.histories and "beverton_holt" not in fits):
        cure = "Add streams, or broods from both low and high spawner numbers."
        raise InputError(*(f"{inputs.settings.smolts.file}: {warning} {cure}" for warning in context.warnings))
    return fits
