"""One row for each CU in the year of the answer."""

import polars as pl

from coho_toolkit.report.blocks import Cell, Table
from coho_toolkit.report.cells import badge
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.frames import Row, first_row, rows, where
from coho_toolkit.report.language import Language
from coho_toolkit.status import tree


def cu_table(declared: Declared, t: Language) -> Table:
    cells: list[list[Cell]] = [
        [
            row["unit"],
            badge(t, row["status"]),
            "" if row["p_below"] is None else t.chance(row["p_below"]),
            "" if row["generational_mean"] is None else t.fish(row["generational_mean"]),
            _benchmark(declared, row, "lower_benchmark", t),
            _benchmark(declared, row, "upper_benchmark", t),
            _why_unknown(declared, row, t) if row["status"] == "unknown" else _why(row, t),
        ]
        for row in rows(declared.latest_cus)
    ]
    headings = [t("CU"), t("Status"), t("Chance of red"), t("Spawners"), t("Lower"), t("Upper"), t("Why")]
    title = t("Each CU in {0}: its generational mean of spawners, and its lower and upper benchmarks.", declared.year)
    return Table(title, headings, cells)


def _benchmark(declared: Declared, status: Row, quantity: str, t: Language) -> str:
    """That of the year, which a percentile of earlier years changes."""
    row = declared.benchmark_of(status["unit"], quantity)
    value = status[quantity] if status[quantity] is not None or row is None else row["estimate"]
    if value is None:
        return ""
    return t.exact_fish(value) if row and row["estimator"] == "fixed" else t.fish(value)


def _why_unknown(declared: Declared, status: Row, t: Language) -> str:
    own = where(declared.cus, unit=status["unit"]).filter(pl.col("year") <= status["year"])
    gaps = own.filter(pl.col("year") > status["year"] - declared.generation, pl.col("spawners").is_null())["year"]
    cause = t.note(status["note"])
    if status["generational_mean"] is None and len(gaps):
        cause = t("No count in {0}.", ", ".join(map(str, gaps)) if len(gaps) < 3 else t("{0} years", len(gaps)))
    last = first_row(own.filter(pl.col("status") != "unknown").tail(1))
    return t("{0} It was {1} in {2}.", cause, t(last["status"]), last["year"]) if last else cause


def _why(status: Row, t: Language) -> str:
    """In a few words, and only what the numbers in the row do not show."""
    words = "" if _zone_by_numbers(status) == status["status"] else _by_the_tree(status, t) or t.note(status["note"])
    if not words and status["status"] == "red":
        words = t("Under its benchmark.")
    return " ".join(filter(None, [t("Estimated: no count.") if status["estimated"] else "", words]))


def _zone_by_numbers(status: Row) -> str | None:
    lower, upper, mean = status["lower_benchmark"], status["upper_benchmark"], status["generational_mean"]
    if lower is None or mean is None:
        return None
    if mean <= lower:
        return "red"
    return "green" if upper is not None and mean > upper else "amber"


def _by_the_tree(status: Row, t: Language) -> str | None:
    """By the nodes of status/tree.py. A cyclic CU is judged by another number than its mean, so its note is needed."""
    if status["node"] is None or status["confidence"] is None:
        return None
    by_mean = status["relative_abundance"] == status["generational_mean"]
    match status["node"], status["status"]:
        case tree.CRITICAL_NODE, "red":
            return t("Under {0} spawners.", t.exact_fish(tree.CRITICAL_ABUNDANCE))
        case 22, "amber" if by_mean:
            return t("Under {0}, so not green.", t.exact_fish(tree.SMALL_ABUNDANCE))
        case 37, "amber" if by_mean:
            return t("Under {0} times its upper.", t.number(tree.UPPER_BUFFER))
        case 33, "red":
            return t("Recently down {0}.", t.percent(-status["percent_change"] / 100))
        case (17 | 21, "red") | (20 | 65, "amber") | (64, "green"):
            return t("At {0} of its long-term mean.", t.percent(status["long_term_trend"] / 100))
    return None
