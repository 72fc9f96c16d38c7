"""What changed between two sets of results: statuses first, then benchmarks and LRPs."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import polars as pl

from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.results.frames import Piece
from coho_toolkit.results.record import Results

Key = tuple[tuple[str, Any], ...]  # the columns that say which number or status it is, with their values
Numbers = Mapping[Key, float | None]

_SAME = 1e-9
_STATUS_KEYS = {
    "smu_status": ("benchmark", "method", "probability"),
    "cu_status": ("benchmark", "method", "cu", "subpopulation"),
}


class _Judged(NamedTuple):
    status: str
    note: str | None


_History = dict[int, _Judged]  # by year


def status_changes(old: Results, new: Results) -> list[Piece]:
    """From the old latest year to the new one, and then in past years that are now judged differently."""
    latest: list[Piece] = []
    revised: list[Piece] = []
    for table in _STATUS_KEYS:
        before = _histories(old, table)
        for key, history in _histories(new, table).items():
            if key in before:
                whose = {"section": "status", "quantity": table, **dict(key)}
                latest += [{**whose, **change} for change in _change_of_latest(before[key], history)]
                revised += [{**whose, **change} for change in _revisions(before[key], history)]
    return latest + revised


def _histories(results: Results, table: str) -> dict[Key, _History]:
    messages = results.messages or {}
    found: dict[Key, _History] = {}
    for row in results[table].iter_rows(named=True):
        key = tuple((column, row[column]) for column in _STATUS_KEYS[table])
        note = messages.get(row["note"], row["note"])
        found.setdefault(key, {})[row["year"]] = _Judged(row["status"], note)
    return found


def _change_of_latest(before: _History, now: _History) -> Iterator[Piece]:
    old_year, new_year = max(before), max(now)
    old, new = before[old_year], now[new_year]
    if old_year != new_year and old.status != new.status:
        note = sentences(say("diff.against", "Against {year}.", year=old_year), new.note)
        yield {"year": new_year, "old_text": old.status, "new_text": new.status, "note": note}


def _revisions(before: _History, now: _History) -> Iterator[Piece]:
    note = say("diff.judged_again", "The same year is now judged differently.")
    for year in sorted(before.keys() & now.keys(), reverse=True):
        old, new = before[year], now[year]
        if old.status != new.status:
            yield {"year": year, "old_text": old.status, "new_text": new.status, "note": note}


def numbers(tables: Mapping[str, pl.DataFrame]) -> Numbers:
    """Every benchmark and LRP."""
    found: dict[Key, float | None] = {}
    if "benchmarks" in tables:
        benchmarks = tables["benchmarks"].filter(pl.col("quantity").str.ends_with("_benchmark"))
        benchmarks = benchmarks.select("benchmark", "cu", "subpopulation", "quantity", "estimate", method="estimator")
        found.update(_estimates(benchmarks, section="benchmark"))
    if "lrp" in tables:
        lrps = tables["lrp"].select("benchmark", "method", "probability", "scenario", "estimate")
        found.update(_estimates(lrps, section="lrp", quantity="lrp"))
    return found


def _estimates(table: pl.DataFrame, **labels: str) -> Iterator[tuple[Key, float | None]]:
    for row in table.iter_rows(named=True):
        estimate = row.pop("estimate")
        yield tuple({**row, **labels}.items()), estimate


def number_changes(before: Numbers, now: Numbers, by_cause: Mapping[str, Numbers]) -> Iterator[Piece]:
    """`by_cause` has the numbers after each cause is added in turn, and so ends with `now`; or it is empty."""
    for key in dict.fromkeys([*now, *before]):
        old, new = before.get(key), now.get(key)
        change = {**dict(key), "old": old, "new": new}
        if note := _why_not_compared(key, before, now):
            yield {**change, "note": note}
        elif old is not None and new is not None and abs(new - old) > _SAME * abs(old):
            relative = new / old - 1 if old else None
            yield {**change, "relative_change": relative, **_parts_by_cause(key, old, by_cause)}


def _why_not_compared(key: Key, before: Numbers, now: Numbers) -> Message | None:
    if key not in before:
        return say("diff.new", "New.")
    if key not in now:
        return say("diff.gone", "No longer computed.")
    if (before[key] is None) != (now[key] is None):
        return say("diff.one_estimate", "Only one has an estimate.")
    return None


def _parts_by_cause(key: Key, old: float, by_cause: Mapping[str, Numbers]) -> dict[str, float]:
    """How far each cause moved the number; nothing if it has no estimate on the way."""
    parts, previous = {}, old
    for cause, stage in by_cause.items():
        value = stage.get(key)
        if value is None:
            return {}
        parts[f"from_{cause}"] = value - previous
        previous = value
    return parts
