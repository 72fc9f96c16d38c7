"""The columns of every result file. A later release may add columns and files, and never renames or drops one."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import polars as pl

from coho_toolkit.results import regional_schemas

_TYPES = {"": pl.Float64, "s": pl.String, "i": pl.Int64, "b": pl.Boolean}
_UNIT = "cu:s subpopulation:s"
_LIMITS = "estimate lower upper"

# A column is a number unless it is marked as text (s), a whole number (i) or true and false (b).
_COLUMNS = {
    "benchmarks": f"benchmark:s {_UNIT} quantity:s estimator:s {_LIMITS} note:s se in_use:b",
    "cu_status": f"benchmark:s method:s {_UNIT} year:i spawners generational_mean status:s note:s node:i confidence:s "
    "lower_benchmark upper_benchmark absolute_abundance relative_abundance long_term_trend percent_change p_below likelihood:s chance_note:s",
    "smu_status": "benchmark:s method:s probability year:i status:s note:s p_below likelihood:s chance_note:s",
    "lrp": f"benchmark:s method:s probability {_LIMITS} note:s scenario:s horizon_start:i horizon_end:i trials:i",
    "diagnostics": "benchmark:s method:s name:s value passed:b note:s scenario:s",
    "aggregate": "year:i spawners generational_mean catch exploitation recruits",
    "recruitment_fit": f"benchmark:s {_UNIT} brood_year:i spawners recruits fitted residual",
    "recruitment_curve": f"benchmark:s {_UNIT} spawners recruits lower upper",
    "logistic_fit": "benchmark:s year:i aggregate outcome fitted deviance_residual leverage cooks_distance",
    "logistic_curve": "benchmark:s method:s aggregate probability lower upper",
    "projection_curve": "benchmark:s scenario:s aggregate records successes probability monotone",
    "projection_correlation": "benchmark:s scenario:s first:s second:s observed projected",
    "retro": f"benchmark:s method:s probability year:i dropped:s {_LIMITS} status_ratio note:s "
    "ratio_lower ratio_upper generational_mean",
    "retro_benchmarks": f"benchmark:s {_UNIT} year:i dropped:s quantity:s estimator:s {_LIMITS} note:s se",
    "crosscheck": "benchmark:s quantity:s cu:s year:i ours reference relative_difference passed:b note:s probability tolerance",
    "diff": f"section:s benchmark:s method:s probability scenario:s {_UNIT} quantity:s year:i old new relative_change "
    "old_text:s new_text:s from_new_years from_revised_values from_settings from_version note:s",
    "comparison": "benchmark:s dic p_d delta_dic elpd_loo elpd_loo_se p_loo elpd_difference difference_se max_pareto_k broods:i note:s",
    "comparison_broods": "benchmark:s cu:s brood_year:i recruits residual predicted lower upper pareto_k",
    "comparison_r2": "benchmark:s cu:s r2",
    "objectives": "benchmark:s objective:s cu:s spawners note:s",
    "harvest_grid": "benchmark:s objective:s exploitation survival mean p10 p90",
    "harvest_limits": "benchmark:s objective:s band:s survival_low survival_high probability exploitation note:s",
    "harvest_history": "benchmark:s scenario:s objective:s cu:s target proportion_of_years years:i",
    "harvest_history_years": "benchmark:s scenario:s cu:s year:i spawners",
    "allowable_harm": "scenario:s years:i exploitation p_survival p_recovery p_interval_recovery",
    "smolt_fits": "curve:s alpha one_over_beta most_smolts sum_of_squares r2 sigma",
    "smolt_curve": "curve:s spawners smolts",
    "trends": "cu:s first_year:i last_year:i end_points log_linear smoothed",
    "infilled_spawners": "cu:s year:i spawners counted infilled:s cu_infilled:b",
    "infilled_streams": "cu:s site:s year:i spawners infilled:s",
    "brood_table": "cu:s brood_year:i spawners recruits note:s",
    **regional_schemas.COLUMNS,
}

Piece = Mapping[str, Any]  # column -> one value, or a list or array of them


def schema(name: str) -> dict[str, Any]:
    return {column: _TYPES[kind] for column, _, kind in (each.partition(":") for each in _COLUMNS[name].split())}


def is_table(name: str) -> bool:
    return name in _COLUMNS


def frame(name: str, pieces: Iterable[Piece] = ()) -> pl.DataFrame:
    """A result table from pieces of it. Single values repeat down their piece; what is absent or NaN is null."""
    types = schema(name)
    columns: dict[str, list[Any]] = {column: [] for column in types}
    for piece in pieces:
        if unknown := piece.keys() - types.keys():
            raise KeyError(f"{name}.csv has no columns {unknown}")
        lists = {
            key: value.tolist() if isinstance(value, np.ndarray | np.generic) else value for key, value in piece.items()
        }
        length = next((len(value) for value in lists.values() if isinstance(value, list)), 1)
        for column, values in columns.items():
            value = lists.get(column)
            values.extend(value if isinstance(value, list) else [value] * length)
    series = [pl.Series(column, values, types[column], strict=False) for column, values in columns.items()]
    return pl.DataFrame(series).with_columns(pl.col(pl.Float64).fill_nan(None))
