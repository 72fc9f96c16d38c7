"""Reads the data and specification files of the WSPMetrics R package."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from coho_toolkit.errors import Problems
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.lines import pink_line
from coho_toolkit.inputs.rapid import RapidOptions, RapidSeries
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.tables.roles import Roles
from coho_toolkit.inputs.tables.table import Reading, Table, read_table
from coho_toolkit.messages import say
from coho_toolkit.text import did_you_mean, fold

# Our option, the heading in the specifications, and the value where that column or cell is absent.
_SWITCHES = {
    "relative_abundance": ("AbdMetric", True),
    "absolute_abundance": ("AbsAbdMetric", True),
    "long_term_trend": ("LongTrendMetric", True),
    "percent_change": ("ShortTrendMetric", True),
    "long_term_smooth": ("AvgSmooth", False),
    "long_term_exclude_recent": ("AvgRecentExcl", False),
    "change_smooth": ("TrendSmooth", False),
}
_COUNTS = {
    "generation": ("Avg_Gen", None),
    "long_term_min_years": ("LongTrendMinYears", 15),
    "change_generations": ("TrendNumGen", 3),
    "change_extra_years": ("TrendExtraYears", 0),
}
_ONLY = {"TrendLog": ("true", "t", "1", "vrai"), "AvgType": ("geomean",)}
_BENCHMARKS = ("RelAbd_LBM", "RelAbd_UBM")

_DATA = Roles(("CU_ID", "Year", "SpnForAbd_Wild", "SpnForTrend_Wild"))
_SPECS = Roles(
    (
        "CU_ID",
        "DataQualkIdx",
        "Cyclic",
        "Cyc_Dom",
        *_BENCHMARKS,
        *_ONLY,
        *(heading for heading, _ in (*_SWITCHES.values(), *_COUNTS.values())),
    )
)
_CYCLES = Roles(("CU_ID", "cyc", "Cycle", *_BENCHMARKS))

Spec = dict[str, Any]


def read_wsp_metrics(data: str, specs: str, cyclic: str | None, reading: Reading) -> list[RapidSeries]:
    """One series for each CU_ID. All start in the first year of the file, as in WSPMetrics."""
    problems = Problems()
    by_cu: dict[str, Spec] = {}
    with problems.gathering():
        by_cu = _read_specs(read_table(TableFile(file=specs), _SPECS, reading), cyclic, reading)
    with problems.gathering():
        table = read_table(TableFile(file=data), _DATA, reading)
        table.require(*_DATA.plain)
        names, years = table.names("CU_ID"), table.years("Year")
        values = np.array([table.numbers("SpnForAbd_Wild"), table.numbers("SpnForTrend_Wild")])
        table.refuse_repeats(list(zip(names, years.tolist(), strict=True)), "Remove one row.")
        table.problems.raise_any()
    problems.raise_any()
    rows_of: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        rows_of.setdefault(name, []).append(index)
    series = []
    for name, rows in sorted(rows_of.items()):
        span = np.arange(years.min(), years[rows].max() + 1)
        if fold(name) not in by_cu:
            problems.add(
                f'{table.place}: CU_ID "{name}" has no specifications. Add its row. {did_you_mean(name, by_cu)}'
            )
        elif len(span) > limits.YEAR_SPAN:
            problems.add(f"{table.place}: its years run from {span[0]} to {span[-1]}. Look for a mistyped year.")
        else:
            spec, filled = dict(by_cu[fold(name)]), np.full((2, len(span)), np.nan)
            filled[:, years[rows] - span[0]] = values[:, rows]
            lower, upper = (np.full(len(span), spec.pop(heading)) for heading in _BENCHMARKS)
            options = RapidOptions(**spec, line=pink_line(span, np.fmax(*filled), spec["generation"]))
            series.append(RapidSeries(Unit(name, None, name), span, filled[0], filled[1], lower, upper, options))
    problems.raise_any()
    if unused := sorted(by_cu.keys() - set(map(fold, rows_of))):
        reading.notices.append(say("wsp.no_rows", "{place}: it has no rows for {cus}.", place=table.place, cus=unused))
    return series


def _read_specs(table: Table, cyclic: str | None, reading: Reading) -> dict[str, Spec]:
    table.require("CU_ID", "Avg_Gen")
    names = table.names("CU_ID")
    table.refuse_repeats([(name,) for name in names], "Remove one row.")
    columns: dict[str, list[Any]] = {"dominant_year": [None] * len(table)}
    for option, (heading, default) in _SWITCHES.items():
        columns[option] = table.flags(heading, blank=default).tolist() if heading in table else [default] * len(table)
    for option, (heading, fallback) in _COUNTS.items():
        columns[option] = _whole_numbers(table, heading, fallback)
    for heading in _BENCHMARKS:
        columns[heading] = table.numbers(heading).tolist() if heading in table else [np.nan] * len(table)
    for heading in filter(table.__contains__, _ONLY):
        for index, cell in enumerate(table.cells(heading)):
            if fold(cell) not in (*_ONLY[heading], "", "na"):
                table.fault(index, heading, f'"{cell}" is not implemented. Use {_ONLY[heading][0]}.')
    specs = [{option: values[index] for option, values in columns.items()} for index in range(len(table))]
    for name, kind, spec in (
        zip(names, table.cells("DataQualkIdx"), specs, strict=True) if "DataQualkIdx" in table else ()
    ):
        if fold(kind) == "rel_idx" and spec["absolute_abundance"]:
            spec["absolute_abundance"] = False
            reading.notices.append(
                say(
                    "wsp.index",
                    "{place}: {cu} is an index (Rel_Idx), so absolute abundance was not used.",
                    place=table.place,
                    cu=name,
                )
            )
    if "Cyclic" in table and (is_cyclic := table.flags("Cyclic")).any():
        table.require("Cyc_Dom")
        lines, dominant = _read_cycles(cyclic, reading) if cyclic else {}, table.numbers("Cyc_Dom")
        for index in np.flatnonzero(is_cyclic).tolist():
            if line := lines.get((fold(names[index]), dominant[index])):
                specs[index].update(line)
            elif specs[index]["relative_abundance"]:
                table.fault(
                    index, "Cyc_Dom", "this cycle line has no benchmarks. Give them in a file, with --cyclic FILE."
                )
    table.problems.raise_any()
    return dict(zip(map(fold, names), specs, strict=True))


def _whole_numbers(table: Table, heading: str, default: int | None) -> list[int]:
    values = table.numbers(heading) if heading in table else np.full(len(table), np.nan)
    values = np.where(np.isnan(values), -1 if default is None else default, values)
    for index in np.flatnonzero((values % 1 != 0) | (values < (default != 0)) | (values > 100)).tolist():
        table.fault(index, heading, "it must be a whole number of years or generations, up to 100. Correct it.")
    return [int(value) for value in values]


def _read_cycles(file: str, reading: Reading) -> Mapping[tuple[str, float], Spec]:
    """Benchmarks, and one year of the line, by CU and cycle line."""
    table = read_table(TableFile(file=file), _CYCLES, reading)
    table.require(*_CYCLES.plain)
    keys = list(zip(map(fold, table.names("CU_ID")), table.numbers("cyc").tolist(), strict=True))
    values = zip(table.years("Cycle").tolist(), *map(table.numbers, _BENCHMARKS), strict=True)
    table.refuse_repeats(keys, "Remove one row.")
    table.problems.raise_any()
    return {
        key: dict(zip(("dominant_year", *_BENCHMARKS), row, strict=True)) for key, row in zip(keys, values, strict=True)
    }
