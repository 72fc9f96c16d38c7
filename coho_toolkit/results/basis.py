"""The one benchmark and method on which an assessment declares its status, and the rows that belong to it."""

from typing import TYPE_CHECKING, NamedTuple

import polars as pl

from coho_toolkit.inputs.settings.base import BASE
from coho_toolkit.results.lookups import Row, first_row, where

if TYPE_CHECKING:
    from coho_toolkit.inputs.settings.smu import Settings

BY_CU_STATUS = ("benchmark", "rapid")
USUAL_PROBABILITY = 0.5


class Basis(NamedTuple):
    benchmark: str | None
    method: str
    probability: float | None = None  # of an aggregate LRP

    @classmethod
    def declared(cls, settings: "Settings") -> "Basis":
        benchmark, method = settings.basis
        return cls(benchmark, method, None if method in BY_CU_STATUS else settings.answer.probability)

    @classmethod
    def of(cls, row: Row) -> "Basis":
        return cls(row["benchmark"], row["method"], row["probability"])

    @property
    def by_cu_status(self) -> bool:
        return self.method in BY_CU_STATUS

    def statuses(self, smu_status: pl.DataFrame) -> pl.DataFrame:
        """The SMU's status in each year."""
        return where(smu_status, **self._asdict())

    def lrp(self, lrps: pl.DataFrame) -> Row | None:
        return first_row(unchanged(lrps), **self._asdict())

    def cu_statuses(self, cu_status: pl.DataFrame) -> pl.DataFrame:
        """Each unit's status in its own years. Beside an aggregate LRP, it is rapid status if that was run."""
        own = where(cu_status, benchmark=self.benchmark)
        if not own.height and cu_status.height:  # an average of projections has no CU status of its own
            own = where(cu_status, benchmark=cu_status["benchmark"][0])
        method = self.method
        if not self.by_cu_status:
            method = "rapid" if "rapid" in own["method"] else "benchmark"
        return in_spawning_years(where(own, method=method))

    def cus_in(self, year: int, cu_status: pl.DataFrame) -> pl.DataFrame:
        """One row for each CU. A pink line's status stands in the year after its own."""
        cus = self.cu_statuses(cu_status).filter(pl.col("subpopulation").is_null(), pl.col("year") <= year)
        return cus.unique("cu", keep="last", maintain_order=True)


def unchanged(lrps: pl.DataFrame) -> pl.DataFrame:
    """The LRPs of the file's own settings, without those of scenarios."""
    return lrps.filter(pl.col("scenario").fill_null(BASE) == BASE)


def in_spawning_years(cu_status: pl.DataFrame) -> pl.DataFrame:
    """Without the off years of pink lines."""
    is_odd_year = pl.col("year") % 2 == 1
    return cu_status.filter(pl.col("line").is_null() | ((pl.col("line") == "odd") == is_odd_year))
