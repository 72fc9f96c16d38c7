"""The SMU's reference points, and the CUs' benchmarks behind them."""

from collections.abc import Iterator

import polars as pl

from coho_toolkit.messages import phrase
from coho_toolkit.report.blocks import Block, Cell, Paragraph, Section, Table
from coho_toolkit.report.cells import Footnotes, lrp_text
from coho_toolkit.report.declared import Declared, in_use
from coho_toolkit.report.frames import Row, first_row, groups, method_label, rows, where, with_unit
from coho_toolkit.report.language import Language
from coho_toolkit.report.methods import methods
from coho_toolkit.results.record import Results
from coho_toolkit.status.tree import CRITICAL_NODE

ESTIMATORS = {
    "posterior": phrase("posterior"),
    "mle": phrase("mode"),
    "posterior_mean": phrase("posterior means"),
    "pooled": phrase("pooled"),
    "monte_carlo": phrase("Monte Carlo"),
    "empirical": phrase("percentile"),
    "fixed": phrase("given"),
}
_IN_FISH = ("lower_benchmark", "upper_benchmark", "sgen", "smsy", "srep", "smax")


def reference_points(declared: Declared, t: Language) -> Section:
    notes, references = Footnotes(t), list(smu_references(declared, t))
    title = t("Reference points of the SMU")
    if any("(" in value for _, value, _, _ in references):
        title = t("{0}, with {1} limits", title, t.level(declared.results.interval))
    headings = [t("Reference point"), t("Value"), t("Source"), t("Caution")]
    blocks: list[Block] = [
        Table(title, headings, references),
        *_benchmark_tables(declared.results, declared.benchmarks, notes, t),
        *notes.blocks(),
        *methods(declared, t),
    ]
    return Section(t("Reference points"), blocks)


def smu_references(declared: Declared, t: Language) -> Iterator[list[str]]:
    """Each reference point's name, value, source, and what is wrong with it."""
    yield [t("LRP"), *_lrp(declared, t), ""]
    upper, removal, target = map(declared.reference, ("upper_stock_reference", "removal_reference", "target"))
    managers = t("set by managers")
    if upper is None:
        yield [t("Upper stock reference"), t("not set"), "", ""]
    elif upper["source"] == "managers":
        yield [
            t("Upper stock reference"),
            _spawners(t.exact_fish(upper["estimate"]), t),
            managers,
            t.note(upper["note"]),
        ]
    else:
        candidate = t("candidate: the SMU's Smsy")
        yield [t("Upper stock reference"), _spawners(t.with_limits(upper), t), candidate, t.note(upper["note"])]
    if removal is None:
        yield [t("Removal reference"), t("not set"), "", ""]
    else:
        source = managers if removal["source"] == "managers" else t("candidate: the SMU's Umsy")
        yield [t("Removal reference"), t("{0} of the run", t.percent(removal["estimate"])), source, ""]
    if target is not None:
        yield [t("Target"), _spawners(t.exact_fish(target["estimate"]), t), managers, t.note(target["note"])]


def _spawners(number: str, t: Language) -> str:
    return t("{0} spawners", number)


def _lrp(declared: Declared, t: Language) -> tuple[str, str]:
    """Its value and its source. By CU status it is a rule, and is worded so as not to read as a finding."""
    basis, lrp = declared.basis, declared.lrp
    source = method_label(t, basis.method, basis.probability)
    if lrp is not None:
        return lrp_text(t, lrp) if lrp["estimate"] is None else _spawners(lrp_text(t, lrp), t), source
    only = first_row(declared.latest_cus) if declared.units["unit"].n_unique() == 1 else None
    if only and only["lower_benchmark"] is not None and only["node"] != CRITICAL_NODE:
        row = declared.benchmark_of(only["unit"], "lower_benchmark")
        is_latest = row is not None and row["estimate"] == only["lower_benchmark"]
        value = _value(row, t) if row and is_latest else t.fish(only["lower_benchmark"])
        return _spawners(value, t), t("the CU's lower benchmark")
    return t("a rule, by which the SMU is below it if any CU is red"), source


def benchmarks(results: Results, t: Language) -> Iterator[Section]:
    """Every benchmark but that of the answer, which has its own section."""
    declared, notes = Declared.of(results), Footnotes(t)
    table = in_use(results)
    if declared is not None:
        table = table.filter(~pl.col("benchmark").is_in(declared.benchmarks["benchmark"].to_list()))
    if blocks := list(_benchmark_tables(results, table, notes, t)):
        title = t("Other benchmarks") if declared else t("Benchmarks")
        yield Section(title, [*blocks, *notes.blocks()], in_summary=results.record["command"] == "benchmarks")


def _benchmark_tables(results: Results, table: pl.DataFrame, notes: Footnotes, t: Language) -> Iterator[Block]:
    pooled = where(with_unit(results["benchmarks"]), estimator="pooled", quantity="lower_benchmark")
    headings = [t("CU"), t("Lower benchmark"), t("Upper benchmark"), t("Umsy"), t("Pooled lower benchmark")]
    for name, benchmark in groups(table, "benchmark"):
        cells: list[list[Cell]] = []
        for unit, part in groups(benchmark, "unit"):
            lower, upper, umsy = (
                first_row(part, quantity=each) for each in ("lower_benchmark", "upper_benchmark", "umsy")
            )
            own_pooled = first_row(pooled, benchmark=name, unit=unit)
            cells.append(
                [unit, _cell(lower, t, notes), _cell(upper, t, notes), _cell(umsy, t), _cell(own_pooled, t, notes)]
            )
        title = t("Benchmark {0}: spawners", name)
        if benchmark["lower"].count():
            title = t("{0}, with {1} limits", title, t.level(results.interval))
        yield Table(title, headings, cells)
        if where(pooled, benchmark=name).height:
            yield Paragraph(
                t("The pooled benchmark lets the CUs inform each other. Only the Bayesian logistic LRP uses it.")
            )


def _value(row: Row, t: Language) -> str:
    if row["estimator"] == "fixed" and row["estimate"] is not None and row["quantity"] in _IN_FISH:
        return t.exact_fish(row["estimate"])
    if row["quantity"] == "umsy" and row["estimate"] is not None:
        return " ".join(filter(None, [t.percent(row["estimate"]), _percent_limits(row, t)]))
    return t.with_limits(row, fish=row["quantity"] in _IN_FISH)


def _percent_limits(row: Row, t: Language) -> str:
    if row["lower"] is None or row["upper"] is None:
        return ""
    return t.unbroken(t("({0} to {1})", t.percent(max(row["lower"], 0)), t.percent(min(row["upper"], 1))))


def _cell(row: Row | None, t: Language, notes: Footnotes | None = None) -> str:
    if row is None:
        return ""
    if row["estimator"] == "empirical" and row["estimate"] is not None and row["note"]:
        return f"{_value(row, t)} ({t.note(row['note']).removesuffix('.')})"
    return _value(row, t) + (notes.mark(_shown_note(row, t)) if notes else "")


def _shown_note(row: Row, t: Language) -> str | None:
    """The mode's limits are not shown, so neither is a note about them."""
    message = t.message(row["note"] or "")
    return None if message and message.id == "fit.limit_below_zero" and row["lower"] >= 0 else row["note"]


def parameters(results: Results, t: Language) -> Iterator[Block]:
    """Every estimator's values, for the benchmarks that come from a curve."""
    in_fish = {"sgen": t("Sgen"), "smsy": t("Smsy"), "srep": t("Srep")}
    of_curve = {"log_alpha": "log \N{GREEK SMALL LETTER ALPHA}", "sigma": "\N{GREEK SMALL LETTER SIGMA}"}
    of_curve |= {"phi": "\N{GREEK SMALL LETTER PHI}", "gamma": "\N{GREEK SMALL LETTER GAMMA}"}
    table = with_unit(results["benchmarks"]).filter(pl.col("estimator") != "pooled")
    for name, benchmark in groups(table, "benchmark"):
        notes = Footnotes(t)
        for title, quantities in ((t("Spawners behind {0}", name), in_fish), (t("Parameters of {0}", name), of_curve)):
            if cells := list(_estimates(benchmark, list(quantities), notes, t)):
                title = t("{0}, with {1} limits", title, t.level(results.interval))
                yield Table(title, [t("CU"), t("Estimator"), *quantities.values()], cells)
        yield from notes.blocks()


def _estimates(benchmark: pl.DataFrame, quantities: list[str], notes: Footnotes, t: Language) -> Iterator[list[str]]:
    """A row for each unit and estimator. Only a lone mode shows its own limits."""
    for unit, own in groups(benchmark.filter(pl.col("quantity").is_in(quantities)), "unit"):
        own_rows, estimators = list(rows(own)), set(own["estimator"])
        for estimator in (each for each in ESTIMATORS if each in estimators):
            found = {row["quantity"]: row for row in own_rows if row["estimator"] == estimator}
            if estimator == "mle" and "posterior" in estimators:
                found = {each: _without_limits(row) for each, row in found.items()}
            values = (_cell(found.get(each), t, notes if each == "sgen" else None) for each in quantities)
            yield [unit, t(ESTIMATORS[estimator]), *values]


def _without_limits(row: Row) -> Row:
    return {**row, "lower": None, "upper": None, "note": row["note"] if row["estimate"] is None else None}
