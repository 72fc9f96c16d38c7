"""Benchmarks and harvest rules for regions where most streams have no data."""

from collections.abc import Mapping
from typing import Any, Unpack

from coho_toolkit.analyses.meta.inputs import read_meta
from coho_toolkit.analyses.meta.tables import meta_rows
from coho_toolkit.analyses.policies.inputs import read_policies
from coho_toolkit.api.running import PathLike, RunOptions, results_of, running
from coho_toolkit.inputs.loading import read_document
from coho_toolkit.results.frames import tables_of
from coho_toolkit.results.record import Results


def meta_analysis(smu: PathLike, overrides: Mapping[str, Any] | None = None, **options: Unpack[RunOptions]) -> Results:
    """The hierarchical spawner-to-smolt analysis that [meta] asks for (Res. Doc. 2014/089).

    `overrides` maps dotted keys to values, as --set does.
    """
    source = read_meta(*read_document(smu, overrides))
    with running(source, options) as context:
        tables = tables_of(meta_rows(source.meta, source.settings.generation, context))
        return results_of("meta", source, context, tables, papers=["2014/089"])


def harvest_policies(
    smu: PathLike, overrides: Mapping[str, Any] | None = None, **options: Unpack[RunOptions]
) -> Results:
    """How the harvest rules of [policies] perform on a metapopulation, in each scenario (Res. Doc. 2014/090).

    `overrides` maps dotted keys to values, as --set does.
    """
    from coho_toolkit.analyses.policies.model import evaluate
    from coho_toolkit.analyses.policies.tables import policy_tables

    source = read_policies(*read_document(smu, overrides))
    with running(source, options) as context:
        tables = policy_tables(source.scenarios, evaluate(source.scenarios, context))
        return results_of("harvest policies", source, context, tables, papers=["2014/090"])
