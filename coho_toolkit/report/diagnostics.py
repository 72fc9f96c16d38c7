"""Tables of diagnostics."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from coho_toolkit.messages import phrase
from coho_toolkit.report.blocks import Badge, Block, Cell, Table
from coho_toolkit.report.cells import Footnotes
from coho_toolkit.report.frames import Row, distinct, groups, values, where
from coho_toolkit.report.language import NOTHING, Language
from coho_toolkit.results.record import Results

NAMES = {
    "max_rhat": phrase("Largest R-hat"),
    "min_ess": phrase("Fewest effective draws"),
    "divergences": phrase("Divergent transitions"),
    "max_treedepth_hits": phrase("Transitions at the greatest tree depth"),
    "box_tidwell_p": phrase("Linearity (Box-Tidwell p)"),
    "max_deviance_residual": phrase("Largest deviance residual"),
    "ar1": phrase("Lag-1 autocorrelation"),
    "wald_p": phrase("Slope (Wald p)"),
    "fit_p": phrase("Fit against no slope (p)"),
    "pseudo_r2": phrase("Pseudo-R\N{SUPERSCRIPT TWO}"),
    "max_leverage": phrase("Largest leverage"),
    "max_cooks_distance": phrase("Largest Cook's distance"),
    "min_sample_size": phrase("Years advised"),
    "hit_ratio": phrase("Hit ratio at {0}%"),
    "loo_hit_ratio": phrase("Leave-one-out hit ratio at {0}%"),
}


def _name(t: Language, name: str) -> str:
    stem, _, level = name.rpartition("_")
    return t(NAMES[stem], t.digits(level)) if stem in NAMES else t(NAMES.get(name, name))


def _cell(t: Language, row: Row | None, notes: Footnotes) -> Cell:
    if row is None:
        return NOTHING
    text = t.number(row["value"], 4 if row["name"] == "max_rhat" else 3) + notes.mark(row["note"])
    return Badge("below", t("{0}: failed", text)) if row["passed"] is False else text


def _worst(checks: pl.DataFrame, name: str) -> Row:
    """The worst result of one check among a benchmark's fits. One with no value is worse than any number."""
    badness = values(checks, "value") * (-1 if name == "min_ess" else 1)
    return checks.row(int(np.nan_to_num(badness, nan=np.inf).argmax()), named=True)


def diagnostics_table(results: Results, t: Language, method: str, title: str) -> Iterator[Block]:
    table, notes = where(results["diagnostics"], method=method), Footnotes(t)
    benchmarks = distinct(table, "benchmark")
    cells = []
    for name, part in groups(table, "name"):
        found = {benchmark: _worst(checks, name) for benchmark, checks in groups(part, "benchmark")}
        cells.append([_name(t, name), *(_cell(t, found.get(benchmark), notes) for benchmark in benchmarks)])
    if cells:
        yield Table(title, [t("Check"), *benchmarks], cells)
        yield from notes.blocks()
