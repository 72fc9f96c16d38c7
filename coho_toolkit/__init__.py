"""Limit Reference Points for Pacific salmon. The names in `__all__` are the public interface; all else may change.

import coho_toolkit as coho

results = coho.assess("my-smu")
print(results["lrp"])
coho.save_results(results, "results", report=True)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coho_toolkit.errors import InputError, MissingComponentError
from coho_toolkit.version import __version__

if TYPE_CHECKING:
    from coho_toolkit.api.assessing import (
        assess,
        assess_many,
        assess_status,
        estimate_benchmarks,
        logistic_lrps,
        projection_lrps,
        samsim_lrps,
    )
    from coho_toolkit.api.binning import bin_simulations
    from coho_toolkit.api.checking import cross_check, retrospective
    from coho_toolkit.api.comparing import compare_models
    from coho_toolkit.api.diffing import diff_results
    from coho_toolkit.api.doctor import inspect_install
    from coho_toolkit.api.from_files import infill_streams, make_brood_table, rapid_status_from_files
    from coho_toolkit.api.harvesting import allowable_harm, harvest_grid, harvest_history
    from coho_toolkit.api.outlook import outlook
    from coho_toolkit.api.regional import harvest_policies, meta_analysis
    from coho_toolkit.api.saving import save_results, write_report
    from coho_toolkit.api.starting import check_smu, init_smu
    from coho_toolkit.api.tradeoff import harvest_tradeoff
    from coho_toolkit.api.updating import annual_update
    from coho_toolkit.inputs.in_memory import make_smu
    from coho_toolkit.inputs.loading import load_smu, load_stock_recruit_file
    from coho_toolkit.inputs.smu import Smu
    from coho_toolkit.results.folder import read_results
    from coho_toolkit.results.record import Results

__all__ = [
    "InputError",
    "MissingComponentError",
    "Results",
    "Smu",
    "__version__",
    "allowable_harm",
    "annual_update",
    "assess",
    "assess_many",
    "assess_status",
    "bin_simulations",
    "check_smu",
    "compare_models",
    "cross_check",
    "diff_results",
    "estimate_benchmarks",
    "harvest_grid",
    "harvest_history",
    "harvest_policies",
    "harvest_tradeoff",
    "infill_streams",
    "init_smu",
    "inspect_install",
    "load_smu",
    "load_stock_recruit_file",
    "logistic_lrps",
    "make_brood_table",
    "make_smu",
    "meta_analysis",
    "outlook",
    "projection_lrps",
    "rapid_status_from_files",
    "read_results",
    "retrospective",
    "samsim_lrps",
    "save_results",
    "write_report",
]

# Imported on first use, so that `coho --help` need not wait for NumPy.
_HOMES = {
    "api.assessing": "assess assess_many assess_status estimate_benchmarks logistic_lrps projection_lrps samsim_lrps",
    "api.binning": "bin_simulations",
    "api.doctor": "inspect_install",
    "api.from_files": "infill_streams make_brood_table rapid_status_from_files",
    "api.saving": "save_results write_report",
    "api.starting": "check_smu init_smu",
    "api.checking": "cross_check retrospective",
    "api.comparing": "compare_models",
    "api.diffing": "diff_results",
    "api.outlook": "outlook",
    "api.tradeoff": "harvest_tradeoff",
    "api.updating": "annual_update",
    "api.regional": "harvest_policies meta_analysis",
    "api.harvesting": "allowable_harm harvest_grid harvest_history",
    "inputs.in_memory": "make_smu",
    "inputs.loading": "load_smu load_stock_recruit_file",
    "inputs.smu": "Smu",
    "results.folder": "read_results",
    "results.record": "Results",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
