"""Benchmarks and harvest rules for regions where most streams have no data."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, Unpack

from coho_toolkit.analyses.meta.fit import MetaFit, fit_meta
from coho_toolkit.analyses.meta.fit_tables import Rows, fit_rows
from coho_toolkit.analyses.meta.inputs import MetaInputs, read_regional
from coho_toolkit.analyses.meta.prediction_tables import hindcast_rows, index_rows, prediction_rows
from coho_toolkit.analyses.meta.statistics import fit_statistics
from coho_toolkit.api.running import PathLike, RunOptions, results_of, running
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.convergence import distrust
from coho_toolkit.engines.stan import FitError
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.loading import read_document
from coho_toolkit.results.record import Results
from coho_toolkit.results.schemas import Piece, frame


def meta_analysis(smu: PathLike, overrides: Mapping[str, Any] | None = None, **options: Unpack[RunOptions]) -> Results:
    """The hierarchical spawner-to-smolt analysis that [meta] asks for (Res. Doc. 2014/089).

    `overrides` maps dotted keys to values, as --set does.
    """
    source = read_regional(*read_document(smu, overrides), ["meta"])
    assert source.meta is not None
    with running(source, options) as context:
        pieces: dict[str, list[Piece]] = defaultdict(list)
        for name, piece in _meta_rows(source.meta, source.settings.generation, context):
            pieces[name].append(piece)
        tables = {name: frame(name, each) for name, each in pieces.items()}
        return results_of("meta", source, context, tables, papers=["2014/089"])


def harvest_policies(
    smu: PathLike, overrides: Mapping[str, Any] | None = None, **options: Unpack[RunOptions]
) -> Results:
    """How the harvest rules of [policies] perform on a metapopulation, in each scenario (Res. Doc. 2014/090).

    `overrides` maps dotted keys to values, as --set does.
    """
    from coho_toolkit.analyses.policies.model import evaluate
    from coho_toolkit.analyses.policies.tables import policy_tables

    source = read_regional(*read_document(smu, overrides), ["policies"])
    with running(source, options) as context:
        tables = policy_tables(source.scenarios, evaluate(source.scenarios, context))
        return results_of("harvest policies", source, context, tables, papers=["2014/090"])


def _meta_rows(inputs: MetaInputs, generation: int, context: Context) -> Rows:
    fits = _fit_all(inputs, context)
    statistics = {model: fit_statistics(fit, inputs.data) for model, fit in fits.items()}
    lowest_dic = min(each.dic for each in statistics.values())
    for model, fit in fits.items():
        yield from fit_rows(fit, statistics[model], lowest_dic, inputs.data)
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
            context.warn(f"{model} could not be fitted: {error}.")
        else:
            if warning := distrust(fits[model].diagnostics):
                context.warn(f"{model}: {warning}")
    if not fits or (inputs.histories and "beverton_holt" not in fits):
        cure = "Add streams, or broods from both low and high spawner numbers."
        raise InputError(*(f"{inputs.settings.smolts.file}: {warning} {cure}" for warning in context.warnings))
    return fits
