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
from coho_toolkit.inputs.settings import smu as settings
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment.population import Population
from coho_toolkit.status.chance import Chance, Risk, chance_of_red, risk_of
from coho_toolkit.status.count_error import JointDraws
from coho_toolkit.status.means import aggregate_mean, gap_notes, generational_mean
from coho_toolkit.status.overruling import marked_where_estimated, marked_where_short, with_experts, without_infilled
from coho_toolkit.status.zones import UnitStatus, Zone
from coho_toolkit.verdicts import Lrp

_WORST_FIRST: tuple[Zone, ...] = ("red", "unknown", "amber", "green")


class SmuVerdict(NamedTuple):
    status: Literal["above", "below", "unknown"]
    note: Message | None = None


@dataclass(frozen=True)
class Status:
    """One method's answer for every year."""

    rows: list[UnitStatus]  # each CU, followed by its sub-populations where those are the unit
    smu: list[SmuVerdict]
    chance_below: Chance


def roll_up(benchmark: Benchmark, draws: JointDraws, units: Sequence[UnitStatus], rules: settings.Status) -> Status:
    """Apply left-out years and experts' statuses, then judge each CU and the SMU."""
    population, skip_unknown = benchmark.population, rules.skip_unknown_cus
    years = population.years

    def risk(status: UnitStatus) -> Risk:
        return risk_of(status, benchmark.units[status.unit.name], draws.lower.get(status.unit.name))

    def joint_chance(deciding: Sequence[UnitStatus]) -> Chance:
        standing = zip(deciding, _standing_years(years, deciding), strict=True)
        return chance_of_red([risk(each).in_years(own) for each, own in standing], skip_unknown)

    def with_chance(status: UnitStatus, deciding: Sequence[UnitStatus]) -> UnitStatus:
        return replace(status, details={**status.details, **joint_chance(deciding).columns()})

    units = [marked_where_short(population, marked_where_estimated(population, each)) for each in units]
    units = [with_experts(rules.expert, years, without_infilled(population.spawners, each)) for each in units]
    cus, rows, deciding = [], [], []
    for _, group in groupby(units, lambda each: each.unit.cu):
        members = own = list(group)
        cu = members[0]
        if cu.unit.subpopulation is not None:
            cu = with_experts(rules.expert, years, _worst_of(population, _standing(years, members), skip_unknown))
            own = [with_experts(rules.expert, years, each, cu.unit) for each in members]
            rows.append(with_chance(cu, own))
        cus.append(cu)
        rows += [with_chance(each, [each]) for each in members]
        deciding += own
    cus, units = _standing(years, cus), _standing(years, units)
    verdicts = [_by_cu_status(cus, units, year, skip_unknown) for year in range(len(years))]
    verdicts = _with_notes(verdicts, [_short_means(units, year) for year in range(len(years))])
    return Status(rows, _with_off_years(years, verdicts, shared_line(population.units)), joint_chance(deciding))


def _short_means(units: Sequence[UnitStatus], year: int) -> Message | None:
    short = [each.unit.name for each in units if 0 < (each.details["years_in_mean"][year] or 0) < each.generation]
    return say("status.short_means", "Means of less than a whole generation: {units}.", units=short) if short else None


def _with_notes(verdicts: Sequence[SmuVerdict], notes: Sequence[Message | None]) -> list[SmuVerdict]:
    return [each._replace(note=sentences(each.note, note)) for each, note in zip(verdicts, notes, strict=True)]


def _standing_years(years: IntArray, group: Sequence[UnitStatus]) -> list[IntArray]:
    """For each unit, the year whose status stands in each year.

    A pink line's generation lasts two years. So its status also stands in the year after, if others spawn then.
    """
    spawning = [each.unit.spawns_in(years) for each in group]
    judged = np.any(spawning, axis=0)
    return [np.maximum(np.arange(len(years)) - (judged & ~own), 0) for own in spawning]


def _standing(years: IntArray, group: Sequence[UnitStatus]) -> list[UnitStatus]:
    return [
        replace(each, zones=[each.zones[year] for year in own])
        for each, own in zip(group, _standing_years(years, group), strict=True)
    ]


def _with_off_years(years: IntArray, verdicts: list[SmuVerdict], line: Line | None) -> list[SmuVerdict]:
    off_year = SmuVerdict("unknown", off_year_note(line))
    return [each if on else off_year for each, on in zip(verdicts, on_line(years, line), strict=True)]


def _worst_of(population: Population, members: list[UnitStatus], skip_unknown: bool) -> UnitStatus:
    """A CU's status, from those of its sub-populations."""
    order = ("red", "amber", "green", "unknown") if skip_unknown else _WORST_FIRST
    zones = [min(by_member, key=order.index) for by_member in zip(*(each.zones for each in members), strict=True)]
    notes: list[Message | None] = []
    for year, zone in enumerate(zones):
        deciding = [each.unit.name for each in members if each.zones[year] == zone]
        notes.append(say("status.of_parts", "The status of {units}.", units=deciding))
    spawners = np.sum([each.spawners for each in members], axis=0)
    parts = [each.unit for each in members]
    cu = Unit(parts[0].cu, None, parts[0].cu, shared_line(parts))
    generation = population.counts_in_generation(parts)
    means = generational_mean(spawners, generation, population.min_years_in_mean)
    return marked_where_short(population, UnitStatus(cu, spawners, means, zones, notes, generation=generation))


def _by_cu_status(cus: list[UnitStatus], units: list[UnitStatus], year: int, skip_unknown: bool) -> SmuVerdict:
    """One red CU puts the SMU below. With none red, one unknown leaves it unknown, unless those are skipped."""

    def named(zone: Zone, among: list[UnitStatus]) -> Iterator[str]:
        parts = [each.unit for each in units if each.unit.subpopulation and each.zones[year] == zone]
        for name in (each.unit.name for each in among if each.zones[year] == zone):
            own = [part.name for part in parts if part.cu == name]
            yield say("status.cu_with_parts", "{cu} ({parts})", cu=name, parts=own) if own else name

    red, unknown = list(named("red", cus)), list(named("unknown", units if skip_unknown else cus))
    skipped = None
    if unknown and skip_unknown:
        skipped = say("status.skipped", "Skipped, with no status: {units}.", units=unknown)
    if red:
        return SmuVerdict("below", sentences(say("status.red_cus", "Red: {units}.", units=red), skipped))
    if unknown and (not skip_unknown or all(cu.zones[year] == "unknown" for cu in cus)):
        return SmuVerdict("unknown", say("status.unknown_cus", "No status for {units}.", units=unknown))
    return SmuVerdict("above", skipped)


def against_lrp(population: Population, lrp: Lrp) -> list[SmuVerdict]:
    """By year, the generational mean of the SMU's spawners against an aggregate LRP, whose note goes along."""
    means, note = aggregate_mean(population), sentences(lrp.note)
    if np.isnan(lrp.estimate):
        return [SmuVerdict("unknown", note)] * len(means)
    no_mean = SmuVerdict("unknown", say("status.no_aggregate", "A CU has no count in a year of this generation."))
    above, below = SmuVerdict("above", note), SmuVerdict("below", note)
    verdicts = [above if exceeds(mean, lrp.estimate) else below for mean in means]
    for year in np.flatnonzero(np.isnan(means)):
        verdicts[year] = no_mean
    gaps = gap_notes(population.spawners.aggregate, population.counts_in_generation(), population.min_years_in_mean)
    verdicts = _with_notes(verdicts, gaps)
    return _with_off_years(population.years, verdicts, next(iter(population.spawners.lines), None))
