"""Fills gaps in stream counts, by stream and then by CU (Res. Doc. 2023/010, appendix E.1.4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray, geometric_mean
from coho_toolkit.errors import InputError
from coho_toolkit.inputs import limits
from coho_toolkit.inputs.audit.codes import ask_about_codes
from coho_toolkit.inputs.audit.counts import find_counts
from coho_toolkit.inputs.audit.odd_values import check_values
from coho_toolkit.inputs.audit.opening import open_table
from coho_toolkit.inputs.audit.record import understood
from coho_toolkit.inputs.audit.repeats import refuse_repeats
from coho_toolkit.inputs.audit.splits import check_splits
from coho_toolkit.inputs.audit.totals import check_totals
from coho_toolkit.inputs.audit.unit import settle_scale
from coho_toolkit.inputs.lines import line_with_fish, on_line
from coho_toolkit.inputs.series import UNNAMED_STREAMS
from coho_toolkit.inputs.settings.files import SpawnersFile
from coho_toolkit.inputs.tables.roles import Roles, find_column
from coho_toolkit.inputs.tables.table import Reading
from coho_toolkit.messages import Message, say
from coho_toolkit.text import runs

ROLES = Roles(("year", "cu", "site", "spawners"))


@dataclass(frozen=True)
class Streams:
    years: IntArray
    cus: list[str]  # of each stream
    sites: list[str]
    counts: FloatArray  # (year, stream)


@dataclass(frozen=True)
class Infilled:
    streams: Streams
    by_stream: FloatArray  # (year, stream)
    cus: list[str]
    counted: FloatArray  # (year, CU): the fish that were really counted; NaN where no stream was
    by_cu: FloatArray  # (year, CU)


def read_streams(source: SpawnersFile, site_keys: Sequence[str], zero_is_missing: bool, reading: Reading) -> Streams:
    """`site_keys` are further headings that tell apart streams of one name."""
    if source.sheets:
        raise InputError("Infilling reads one sheet. Put the streams on one, with a column for their CU.")
    audit = open_table(source, ROLES, reading)
    audit.reserve(site_keys)
    find_counts(audit, source.wide)
    table = audit.table
    table.require("site", "spawners")
    settle_scale(audit, ["spawners"])
    years, counts, sites = table.years("year"), audit.counts("spawners"), table.names("site")
    cus = table.names("cu") if "cu" in table else [UNNAMED_STREAMS] * len(table)
    if extra := [find_column(table.grid.headings, heading, table.place) for heading in site_keys]:
        sites = [
            f"{site} ({', '.join(row[column] for column in extra)})"
            for site, row in zip(sites, table.grid.rows, strict=True)
        ]
    refuse_repeats(
        audit,
        list(zip(cus, sites, years.tolist(), strict=True)),
        "Remove one row; or, if they are different streams, name a column that tells them apart with --site-key.",
        ["cu"],
    )
    ask_about_codes(audit, ["spawners"])
    places = [(cu, None, site) for cu, site in zip(cus, sites, strict=True)]
    check_totals(audit, places, years, counts)
    table.problems.raise_any()
    check_splits(audit, cus, years)
    check_values(audit, "spawners", places, years, zeros=not zero_is_missing)
    reading.understood.append(understood(audit, cus))
    if zero_is_missing:
        counts = np.where(counts == 0, np.nan, counts)
    if not (counts > 0).any() or np.ptp(years) >= limits.YEAR_SPAN:
        raise InputError(
            f"{table.place}: it needs some counts, within {limits.YEAR_SPAN:,} years. Check the counts and years."
        )
    column_of = {key: column for column, key in enumerate(sorted(set(zip(cus, sites, strict=True))))}
    span = np.arange(years.min(), years.max() + 1)
    grid = np.full((len(span), len(column_of)), np.nan)
    grid[years - span[0], [column_of[key] for key in zip(cus, sites, strict=True)]] = counts
    return Streams(span, [cu for cu, _ in column_of], [site for _, site in column_of], grid)


def shares_of(counts: FloatArray) -> FloatArray:
    """Each column's geometric mean over years as a share of their sum; zero for a column that never had fish."""
    means = np.nan_to_num([geometric_mean(column) for column in counts.T])
    return np.asarray(means / (means.sum() or 1))


def fill(counts: FloatArray) -> FloatArray:
    """In (year, column), a gap gets its share of the year's total: the counted fish over the counted shares."""
    shares, counted = shares_of(counts), np.isfinite(counts)
    covered = (counted * shares).sum(axis=1)
    total = np.nansum(counts, axis=1) / np.where(covered > 0, covered, np.nan)
    return np.where(counted, counts, total[:, None] * shares)


def infill(streams: Streams, notices: list[Message]) -> Infilled:
    cus = list(dict.fromkeys(streams.cus))
    members = [np.array(streams.cus) == cu for cu in cus]
    by_stream = np.empty_like(streams.counts)
    for own in members:
        by_stream[:, own] = fill(streams.counts[:, own])
    from_streams = np.column_stack([by_stream[:, own].sum(axis=1) for own in members])
    lines = [line_with_fish(streams.years, own) for own in from_streams.T]
    spawning = np.column_stack([on_line(streams.years, line) for line in lines])
    by_cu = np.where(spawning, fill(from_streams), from_streams)
    if pinks := [cu for cu, line in zip(cus, lines, strict=True) if line]:
        notices.append(
            say(
                "infill.pinks",
                "These CUs have fish in every second year only, so their other years were not infilled: {cus}.",
                cus=pinks,
            )
        )
    for column, own in enumerate(members):
        if not (streams.counts[:, own] > 0).any():  # its share is unknown, not zero
            by_cu[:, column] = from_streams[:, column]
        gaps = by_stream[:, own]
        by_stream[:, own] = np.where(np.isnan(gaps), by_cu[:, [column]] * shares_of(streams.counts[:, own]), gaps)
    counted = np.column_stack([np.nansum(streams.counts[:, own], axis=1) for own in members])
    if empty := [site for site, column in zip(streams.sites, streams.counts.T, strict=True) if not (column > 0).any()]:
        notices.append(
            say("infill.empty", "These streams never had fish counted, so they add nothing: {streams}.", streams=empty)
        )
    if (unfilled := (np.isnan(by_cu) & spawning).any(axis=1)).any():
        notices.append(
            say(
                "infill.unfilled",
                "In {years} there was nothing to infill some CUs from, so they stay empty.",
                years=runs(streams.years[unfilled]),
            )
        )
    return Infilled(streams, by_stream, cus, np.where(np.isnan(from_streams), np.nan, counted), by_cu)
