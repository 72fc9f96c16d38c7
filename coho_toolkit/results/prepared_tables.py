"""Prepared data as tables that smu.toml can point at."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from coho_toolkit.messages import say
from coho_toolkit.prepare.brood_table import BroodTable
from coho_toolkit.prepare.infill import Infilled
from coho_toolkit.results.frames import frame


def infill_tables(result: Infilled) -> dict[str, pl.DataFrame]:
    """`infilled` says how a value was made: "no", "stream" or "cu"; it is empty where there is no value."""
    streams, by_stream, by_cu = result.streams, [], []
    for column, cu in enumerate(result.cus):
        total, counted = result.by_cu[:, column], result.counted[:, column]
        whole = np.isnan(counted) & np.isfinite(total)
        how = np.where(np.isnan(total), None, np.where(whole, "cu", "stream"))  # type: ignore[call-overload]
        own = np.flatnonzero(np.array(streams.cus) == cu)
        for stream in own:
            marks = np.where(np.isfinite(streams.counts[:, stream]), "no", how)
            values = {"spawners": result.by_stream[:, stream], "infilled": marks}
            by_stream.append({"cu": cu, "site": streams.sites[stream], "year": streams.years, **values})
        marks = np.where(np.isclose(total, counted, rtol=1e-12, atol=0), "no", how)
        by_cu.append(
            {
                "cu": cu,
                "year": streams.years,
                "spawners": total,
                "counted": counted,
                "infilled": marks,
                "cu_infilled": whole,
            }
        )
    return {
        "infilled_spawners": frame("infilled_spawners", by_cu),
        "infilled_streams": frame("infilled_streams", by_stream),
    }


def brood_table(tables: Sequence[BroodTable]) -> pl.DataFrame:
    """A brood that lacks an age has no total, and a note that says which age."""
    ages = np.array(tables[0].ages)
    pieces = [
        {
            "cu": each.series.cu,
            "brood_year": each.series.years,
            "spawners": each.series.spawners,
            "recruits": each.recruits.sum(axis=1),
            "note": [
                say("prepare.incomplete", "Incomplete: no recruits of age {ages}.", ages=ages[row])
                if row.any()
                else None
                for row in np.isnan(each.recruits)
            ],
        }
        for each in tables
    ]
    by_age = np.vstack([each.recruits for each in tables]).T
    columns = [
        pl.Series(f"recruits_age{age}", values, nan_to_null=True) for age, values in zip(ages, by_age, strict=True)
    ]
    return frame("brood_table", pieces).with_columns(columns)
