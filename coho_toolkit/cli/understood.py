"""What `coho check` shows of an SMU: how each table was read, and each CU's data."""

from collections.abc import Iterator

import numpy as np

from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.inputs.understood import Understood, is_routine
from coho_toolkit.text import fish, listed, spans


def describe(smu: Smu) -> Iterator[str]:
    for table in smu.understood:
        yield from _table(table)
    if routine := [each for each in smu.notices if is_routine(each) and each.id != "table.column_taken"]:
        yield ""
        yield from routine
    years = smu.spawners.years
    yield f"\nSpawners: {years[0]} to {years[-1]}, for {listed(smu.spawners.names)}."
    for unit in smu.spawners.units:
        yield f"  {unit.name}: {_counts(smu, unit)}{_broods(smu, unit)}{_ages(smu, unit)}"
    yield f"Broods: {sum(map(len, smu.broods.values()))}. Benchmarks: {listed(smu.settings.benchmarks) or 'none'}."


def _table(table: Understood) -> Iterator[str]:
    headings: dict[str, list[str]] = {}
    for heading, role in table.roles.items():
        headings.setdefault(role, []).append(f'"{heading}"')
    width = max(map(len, [*headings, "not used"]))
    yield f"\n{table.place}"
    for role, own in headings.items():
        yield f"  {role:<{width}}  {listed(own)}"
    if table.unused:
        yield f"  {'not used':<{width}}  " + ", ".join(f'"{heading}"' for heading in table.unused)


def _counts(smu: Smu, unit: Unit) -> str:
    years, counts = smu.spawners.years, smu.spawners.counts[:, smu.spawners.column(unit.name)]
    counted = years[np.isfinite(counts)]
    if not counted.size:
        return "no counts"
    gaps = np.isnan(counts) & unit.spawns_in(years) & (years > counted[0]) & (years < counted[-1])
    line = f", {unit.line} years" if unit.line else ""
    missing = f"gaps in {spans(years[gaps])}" if gaps.any() else "no gaps"
    return (
        f"{counted[0]}-{counted[-1]}{line}, {missing}, {fish(np.nanmin(counts))} to {fish(np.nanmax(counts))} spawners"
    )


def _broods(smu: Smu, unit: Unit) -> str:
    if (broods := smu.broods.get(unit.name)) is None:
        return ""
    return f"; {broods.usable(with_survival=False).sum()} of {len(broods)} broods usable"


def _ages(smu: Smu, unit: Unit) -> str:
    if (samples := smu.ages.get(unit.name)) is None:
        return ""
    if not len(samples.years):
        return f"; all return at age {listed(samples.ages)}"
    return f"; ages {spans(samples.ages)} sampled in {len(samples.years)} years"
