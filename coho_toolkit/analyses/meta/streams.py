"""Spawners and smolts by stream, and lengths of rearing habitat."""

from dataclasses import dataclass

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.errors import InputError
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.settings.regional import Meta
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.tables.roles import SPELLINGS, Roles
from coho_toolkit.inputs.tables.table import Reading, Table, read_table
from coho_toolkit.messages import say
from coho_toolkit.text import did_you_mean, fold, runs

FEWEST_STREAMS = 3

_SPELLINGS = {
    **SPELLINGS,
    "stream": ("stream streamname", "creek river site population system"),
    "smolts": ("smolts smolt saumoneaux",),
    "km": ("km lengthkm streamkm streamlengthkm habitatkm",),
    "region": ("region", "managementunit mu"),
    "stream_order": ("streamorder maxstreamorder order",),
}


@dataclass(frozen=True)
class SmoltData:
    """One entry for each brood, in order of stream and year. Abundances are per km."""

    names: list[str]
    stream: IntArray  # places in `names`
    years: IntArray
    spawners: FloatArray
    smolts: FloatArray

    @property
    def fewest_spawners(self) -> FloatArray:
        return np.array([self.spawners[self.stream == each].min() for each in range(len(self.names))])


def read_streams(meta: Meta, settings: Settings, reading: Reading) -> SmoltData:
    needed = ("stream", "brood_year", "spawners", "smolts", *(() if meta.streams else ("km",)))
    table = read_table(meta.smolts, Roles(needed, spellings=_SPELLINGS), reading)
    if not meta.streams and "km" not in table:
        table.problems.add(f"{table.place}: it gives no stream lengths. Add a km column, or a file as [meta.streams].")
    table.require(*needed[:4])
    streams, years = table.names("stream"), table.years("brood_year")
    spawners, smolts = table.numbers("spawners"), table.numbers("smolts")
    table.refuse_repeats(list(zip(streams, years.tolist(), strict=True)), "Give each brood of a stream one row.")
    in_period = (years >= (settings.first_year or -np.inf)) & (years <= (settings.last_year or np.inf))
    counted = ~np.isnan(spawners + smolts)
    used = in_period & counted
    for role, counts in (("spawners", spawners), ("smolts", smolts)):
        for index in np.flatnonzero(used & (counts == 0)).tolist():
            table.fault(index, role, "the fit takes logarithms, so it cannot use 0. Empty the cell to leave it out.")
    km = _lengths_from(meta.streams, table, streams, reading) if meta.streams else _lengths(table)
    table.problems.raise_any()
    if not in_period.all():
        reading.notices.append(
            say(
                "meta.outside_period",
                "{place}: {count} broods lie outside first_year to last_year.",
                place=table.place,
                count=int((~in_period).sum()),
            )
        )
    if blank := [table.row_number(index) for index in np.flatnonzero(in_period & ~counted).tolist()]:
        reading.notices.append(
            say(
                "meta.blank_rows",
                "{place}: rows {rows} lack spawners or smolts, and were left out.",
                place=table.place,
                rows=runs(blank),
            )
        )
    rows = sorted(np.flatnonzero(used).tolist(), key=lambda index: (streams[index], years[index]))
    names, stream = np.unique([streams[index] for index in rows], return_inverse=True)
    if not FEWEST_STREAMS <= len(names) <= limits.FITTED_UNITS:
        raise InputError(
            f"{table.place}: {len(names)} streams have counts. Give from {FEWEST_STREAMS} to {limits.FITTED_UNITS}."
        )
    if len(rows) <= 2 * len(names):
        raise InputError(f"{table.place}: {len(rows)} broods cannot fit {len(names)} curves. Add more years.")
    return SmoltData(names.tolist(), stream.astype(np.int64), years[rows], (spawners / km)[rows], (smolts / km)[rows])


def _lengths(table: Table) -> FloatArray:
    faults = len(table.problems.found)
    km = table.numbers("km")
    if len(table.problems.found) == faults:
        for index in np.flatnonzero(~(km > 0)).tolist():
            table.fault(index, "km", "the length is missing or 0. Give the km of rearing habitat.")
    return km


def _lengths_from(source: TableFile, smolts: Table, streams: list[str], reading: Reading) -> FloatArray:
    """The length for each row of `smolts`, among whose problems any faults are put."""
    lengths: dict[str, float] = {}
    with smolts.problems.gathering():
        table = read_table(source, Roles(("stream", "km"), spellings=_SPELLINGS), reading)
        table.require("stream", "km")
        names = table.names("stream")
        table.refuse_repeats([(name,) for name in names], "Give each stream one length.")
        lengths = dict(zip(map(fold, names), _lengths(table).tolist(), strict=True))
        for name in dict.fromkeys(name for name in streams if name and fold(name) not in lengths):
            table.problems.add(f'{table.place}: "{name}" has no length. Add its row. {did_you_mean(name, names)}')
        table.problems.raise_any()
    return np.array([lengths.get(fold(name), np.nan) for name in streams])


def read_habitat(source: TableFile, reading: Reading) -> dict[str, float]:
    """The km of each region, summed over stream orders or streams."""
    table = read_table(source, Roles(("region", "km", "stream_order", "stream"), spellings=_SPELLINGS), reading)
    table.require("region", "km")
    regions, km = table.names("region"), _lengths(table)
    parts = [table.names(role) for role in ("stream_order", "stream") if role in table]
    table.refuse_repeats(list(zip(regions, *parts, strict=True)), "Tell the rows apart by stream or stream_order.")
    table.problems.raise_any()
    return {region: float(km[np.array(regions) == region].sum()) for region in sorted(set(regions))}
