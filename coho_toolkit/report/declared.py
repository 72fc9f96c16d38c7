"""The answer with the rows that it rests on, as the report and the terminal both need them."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from coho_toolkit.report.frames import Row, first_row, where, with_unit
from coho_toolkit.results.answer import answer_of
from coho_toolkit.results.basis import Basis
from coho_toolkit.results.record import Results

_WORST_FIRST = {"red": 0, "unknown": 1, "amber": 2, "green": 3}


@dataclass(frozen=True)
class Declared:
    results: Results
    answer: Row

    @classmethod
    def of(cls, results: Results) -> "Declared | None":
        answer = answer_of(results)
        return None if answer is None else cls(results, answer)

    @property
    def year(self) -> int:
        return int(self.answer["year"])

    @property
    def generation(self) -> int:
        return int(self.results.record["settings"]["generation"])

    @property
    def judges_single_years(self) -> bool:
        """As for pink salmon, whose lines spawn once in a generation."""
        return self.generation == 1 or self.units["line"].null_count() == 0

    @property
    def basis(self) -> Basis:
        return Basis.of(self.answer)

    @cached_property
    def units(self) -> pl.DataFrame:
        """The status of every CU and sub-population, in each of its years."""
        return with_unit(self.basis.cu_statuses(self.results["cu_status"]))

    @cached_property
    def cus(self) -> pl.DataFrame:
        """The status of every CU, in each of its years."""
        return where(self.units, subpopulation=None)

    @cached_property
    def latest_cus(self) -> pl.DataFrame:
        """One row for each CU: the worst first, and within a zone the most likely to be red."""
        cus = with_unit(self.basis.cus_in(self.year, self.results["cu_status"]))
        rank = pl.col("status").replace_strict(_WORST_FIRST)
        return cus.sort(rank, -pl.col("p_below"), nulls_last=True, maintain_order=True)

    @cached_property
    def benchmarks(self) -> pl.DataFrame:
        """The rows of benchmarks.csv behind the CUs' status, with the limits that lead."""
        return where(in_use(self.results), benchmark=self.units["benchmark"][0])

    def benchmark_of(self, unit: str, quantity: str) -> Row | None:
        return first_row(self.benchmarks, unit=unit, quantity=quantity)

    def reference(self, quantity: str) -> Row | None:
        return first_row(self.results["reference_points"], quantity=quantity)

    @property
    def lrp(self) -> Row | None:
        """The aggregate LRP of the basis, if it has one."""
        return self.basis.lrp(self.results["lrp"])


def in_use(results: Results) -> pl.DataFrame:
    """The rows of benchmarks.csv that status used. Where there is a posterior, its limits replace the mode's."""
    table, keys = with_unit(results["benchmarks"]), ["benchmark", "unit", "quantity"]
    posterior = where(table, estimator="posterior").select(*keys, "lower", "upper")
    both = table.filter("in_use").join(posterior, on=keys, how="left", suffix="_posterior", maintain_order="left")
    limits = {limit: pl.coalesce(f"{limit}_posterior", limit) for limit in ("lower", "upper")}
    return both.with_columns(**limits).select(table.columns)
