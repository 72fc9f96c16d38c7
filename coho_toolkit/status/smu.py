"""From the status of units to that of CUs and of the SMU."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from coho_toolkit.arrays import IntArray, exceeds
from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.inputs.lines import Line, off_year_note, on_line
from coho_toolkit.inputs.series import Unit, shared_line
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.status.chance import MOST_DRAWS, Chance, Risk, chance_of_red, risk_of
from coho_toolkit.status.means import aggregate_mean, generational_mean
from coho_toolkit.status.zones import UnitStatus, Zone
from coho_toolkit.text import fold, listed, sentences
from coho_toolkit.verdicts import Lrp

_WORST_FIRST: tuple[Zone, ...] = ("red", "unknown", "amber", "green")


class SmuVerdict(NamedTuple):
    status: Literal["above", "below", "unknown"]
    note: str | None = None


@dataclass(frozen=True)
class Status:
    """One method's answer for every year."""

    rows: list[UnitStatus]  # each CU, followed by its sub-populations where those are the unit
    smu: list[SmuVerdict]
    chance_below: Chance


def roll_up(smu: Smu, units: Sequence[UnitStatus], benchmark: Benchmark) -> Status:
    """Apply left-out years and experts' statuses, then judge each CU and the SMU."""
    draws, skip_unknown = benchmark.joint_draws(MOST_DRAWS), smu.settings.status.skip_unknown_cus

    def risk(status: UnitStatus) -> Risk:
        return risk_of(status, benchmark.units[status.unit.name], draws.get(status.unit.name))

    def joint_chance(deciding: Sequence[UnitStatus]) -> Chance:
        years = _standing_years(smu, deciding)
        return chance_of_red(
            [risk(each).in_years(own) for each, own in zip(deciding, years, strict=True)], skip_unknown
        )

    def with_chance(status: UnitStatus, deciding: Sequence[UnitStatus]) -> UnitStatus:
        return replace(status, details={**status.details, **joint_chance(deciding).columns()})

    units = [_with_experts(smu, _without_infilled(smu, each)) for each in units]
    cus, rows, deciding = [], [], []
    for _, group in groupby(units, lambda each: each.unit.cu):
        members = own = list(group)
        cus.append(members[0])
        if members[0].unit.subpopulation is not None:
            cus[-1] = _with_experts(smu, _worst_of(smu, _standing(smu, members)))
            own = [_with_experts(smu, each, cus[-1].unit) for each in members]
            rows.append(with_chance(cus[-1], own))
        rows += [with_chance(each, [each]) for each in members]
        deciding += own
    cus, units = _standing(smu, cus), _standing(smu, units)
    verdicts = [_by_cu_status(cus, units, year, skip_unknown) for year in range(len(smu.spawners.years))]
    return Status(rows, _with_off_years(smu, verdicts, shared_line(smu.spawners.units)), joint_chance(deciding))


def _standing_years(smu: Smu, group: Sequence[UnitStatus]) -> list[IntArray]:
    """For each unit, the year whose status stands in each year.

    A pink line's generation lasts two years. So its status also stands in the year after, if others spawn then.
    """
    years = smu.spawners.years
    spawning = [each.unit.spawns_in(years) for each in group]
    judged = np.any(spawning, axis=0)
    return [np.maximum(np.arange(len(years)) - (judged & ~own), 0) for own in spawning]


def _standing(smu: Smu, group: Sequence[UnitStatus]) -> list[UnitStatus]:
    return [
        replace(each, zones=[each.zones[year] for year in years])
        for each, years in zip(group, _standing_years(smu, group), strict=True)
    ]


def _with_off_years(smu: Smu, verdicts: list[SmuVerdict], line: Line | None) -> list[SmuVerdict]:
    if line is None:
        return verdicts
    off_year = SmuVerdict("unknown", off_year_note(line))
    return [each if on else off_year for each, on in zip(verdicts, on_line(smu.spawners.years, line), strict=True)]


def _without_infilled(smu: Smu, status: UnitStatus) -> UnitStatus:
    years = np.flatnonzero(smu.spawners.left_out[:, smu.spawners.column(status.unit.name)]).tolist()
    return _overruled(status, dict.fromkeys(years, ("unknown", "Left out: the whole CU was infilled this year.")))


def _with_experts(smu: Smu, status: UnitStatus, whose: Unit | None = None) -> UnitStatus:
    """With the statuses that experts gave this unit, or gave the unit `whose`."""
    changes: dict[int, tuple[Zone, str]] = {}
    for entry in smu.settings.status.expert:
        if fold(entry.cu) == fold((whose or status.unit).name) and entry.year in smu.spawners.years:
            year = entry.year - int(smu.spawners.years[0])
            source = f" ({entry.source})" if entry.source else ""
            changes[year] = (entry.status, f"Assigned by experts{source}; the data alone give {status.zones[year]}.")
    return _overruled(status, changes)


def _overruled(status: UnitStatus, changes: dict[int, tuple[Zone, str]]) -> UnitStatus:
    if not changes:
        return status
    zones, notes = list(status.zones), list(status.notes)
    details = {key: list(values) for key, values in status.details.items()}
    for year, (zone, note) in changes.items():
        zones[year], notes[year] = zone, note
        for key in details.keys() & {"node", "confidence"}:
            details[key][year] = None
    compared = (
        None
        if status.compared is None
        else np.where(np.isin(range(len(zones)), list(changes)), np.nan, status.compared)
    )
    return replace(status, zones=zones, notes=notes, details=details, compared=compared)


def _worst_of(smu: Smu, members: list[UnitStatus]) -> UnitStatus:
    order = _WORST_FIRST
    if smu.settings.status.skip_unknown_cus:
        order = ("red", "amber", "green", "unknown")
    zones = [min(by_member, key=order.index) for by_member in zip(*(each.zones for each in members), strict=True)]
    notes: list[str | None] = [
        f"The status of {listed(each.unit.name for each in members if each.zones[year] == zone)}."
        for year, zone in enumerate(zones)
    ]
    spawners = np.sum([each.spawners for each in members], axis=0)
    parts = [each.unit for each in members]
    cu = Unit(parts[0].cu, None, parts[0].cu, shared_line(parts))
    return UnitStatus(cu, spawners, generational_mean(spawners, smu.counts_in_generation(parts)), zones, notes)


def _by_cu_status(cus: list[UnitStatus], units: list[UnitStatus], year: int, skip_unknown: bool) -> SmuVerdict:
    """One red CU puts the SMU below. With none red, one unknown leaves it unknown, unless those are skipped."""

    def named(zone: Zone, among: list[UnitStatus]) -> Iterator[str]:
        parts = [each.unit for each in units if each.unit.subpopulation and each.zones[year] == zone]
        for name in (each.unit.name for each in among if each.zones[year] == zone):
            own = listed(part.name for part in parts if part.cu == name)
            yield f"{name} ({own})" if own else name

    red, unknown = list(named("red", cus)), list(named("unknown", units if skip_unknown else cus))
    skipped = f"Skipped, with no status: {listed(unknown)}." if unknown and skip_unknown else None
    if red:
        return SmuVerdict("below", sentences(f"Red: {listed(red)}.", skipped))
    if unknown and (not skip_unknown or all(cu.zones[year] == "unknown" for cu in cus)):
        return SmuVerdict("unknown", f"No status for {listed(unknown)}.")
    return SmuVerdict("above", skipped)


def against_lrp(smu: Smu, lrp: Lrp) -> list[SmuVerdict]:
    """By year, the generational mean of the SMU's spawners against an aggregate LRP, whose note goes along."""
    means = aggregate_mean(smu)
    if np.isnan(lrp.estimate):
        return [SmuVerdict("unknown", lrp.note)] * len(means)
    verdicts = [
        SmuVerdict("unknown", "A CU has no count in a year of this generation.")
        if np.isnan(mean)
        else SmuVerdict("above" if exceeds(mean, lrp.estimate) else "below", lrp.note)
        for mean in means
    ]
    return _with_off_years(smu, verdicts, next(iter(smu.spawners.lines), None))
