"""What changed between two sets of results: statuses first, then benchmarks and LRPs."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from coho_toolkit.results.frames import Piece
from coho_toolkit.results.record import Results

Key = tuple[tuple[str, Any], ...]  # the columns that say which number it is

_SAME = 1e-9
_STATUS_KEYS = {
    "smu_status": ("benchmark", "method", "probability"),
    "cu_status": ("benchmark", "method", "cu", "subpopulation"),
}


def status_changes(old: Results, new: Results) -> Iterator[Piece]:
    """From the old latest year to the new one, and then in past years that are now judged differently."""
    latest, revised = [], []
    for table, keys in _STATUS_KEYS.items():
        before, now = (_by_year(each[table], keys) for each in (old, new))
        for key in filter(before.__contains__, now):
            whose = {"section": "status", "quantity": table, **dict(zip(keys, key, strict=True))}
            was_last, is_last = max(before[key]), max(now[key])
            if was_last != is_last and before[key][was_last][0] != now[key][is_last][0]:
                texts = {"old_text": before[key][was_last][0], "new_text": now[key][is_last][0]}
                latest.append(
                    {
                        **whose,
                        "year": is_last,
                        **texts,
                        "note": f"Against {was_last}. {now[key][is_last][1] or ''}".strip(),
                    }
                )
            for year in sorted(before[key].keys() & now[key].keys(), reverse=True):
                if before[key][year][0] != now[key][year][0]:
                    texts = {"old_text": before[key][year][0], "new_text": now[key][year][0]}
                    revised.append({**whose, "year": year, **texts, "note": "The same year is now judged differently."})
    yield from latest + revised


def _by_year(table: pl.DataFrame, keys: tuple[str, ...]) -> dict[tuple[Any, ...], dict[int, tuple[str, str | None]]]:
    found: dict[tuple[Any, ...], dict[int, tuple[str, str | None]]] = {}
    for *key, year, status, note in table.select(*keys, "year", "status", "note").iter_rows():
        found.setdefault(tuple(key), {})[year] = status, note
    return found


def numbers(tables: Mapping[str, pl.DataFrame]) -> dict[Key, float | None]:
    """Every benchmark and LRP."""
    found: dict[Key, float | None] = {}
    if "benchmarks" in tables:
        chosen = tables["benchmarks"].filter(pl.col("quantity").str.ends_with("_benchmark"))
        found.update(
            _keyed(
                chosen.select(
                    "benchmark",
                    "cu",
                    "subpopulation",
                    "quantity",
                    "estimate",
                    method="estimator",
                    section=pl.lit("benchmark"),
                )
            )
        )
    if "lrp" in tables:
        found.update(
            _keyed(
                tables["lrp"].select(
                    "benchmark",
                    "method",
                    "probability",
                    "scenario",
                    "estimate",
                    section=pl.lit("lrp"),
                    quantity=pl.lit("lrp"),
                )
            )
        )
    return found


def _keyed(table: pl.DataFrame) -> Iterator[tuple[Key, float | None]]:
    for row in table.iter_rows(named=True):
        estimate = row.pop("estimate")
        yield tuple(row.items()), estimate


def number_changes(stages: Mapping[str, Mapping[Key, float | None]]) -> Iterator[Piece]:
    """`stages` runs from the old numbers to the new. Each later one is named for the cause that it adds."""
    (_, before), *steps = stages.items()
    now = steps[-1][1]
    for key in dict.fromkeys([*now, *before]):
        old, new = before.get(key), now.get(key)
        if old is None or new is None:
            if old is not new or (key in before) != (key in now):
                note = (
                    "New."
                    if key not in before
                    else "No longer computed."
                    if key not in now
                    else "Only one has an estimate."
                )
                yield {**dict(key), "old": old, "new": new, "note": note}
        elif abs(new - old) > _SAME * abs(old):
            path = [old, *(values.get(key) for _, values in steps)]
            shares = {
                f"from_{cause}": end - start
                for (cause, _), start, end in zip(steps, path, path[1:], strict=False)
                if cause and None not in path and start is not None and end is not None
            }
            yield {**dict(key), "old": old, "new": new, "relative_change": new / old - 1 if old else None, **shares}
