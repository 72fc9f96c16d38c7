"""Statuses that do not come from whole data: years that are left out, missing, estimated, or judged by experts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coho_toolkit.arrays import IntArray
from coho_toolkit.inputs.series import Series, Unit
from coho_toolkit.inputs.settings.smu import ExpertStatus
from coho_toolkit.messages import Message, say, sentences
from coho_toolkit.recruitment.population import Population
from coho_toolkit.status.means import gap_notes, years_in_mean
from coho_toolkit.status.zones import ZONE_WORDS, UnitStatus, Zone
from coho_toolkit.text import fold, runs

_INFILLED = say("status.infilled", "Left out: the whole CU was infilled this year.")


def without_infilled(spawners: Series, status: UnitStatus) -> UnitStatus:
    years = np.flatnonzero(spawners.left_out[:, spawners.column(status.unit.name)]).tolist()
    return _overruled(status, dict.fromkeys(years, ("unknown", _INFILLED)))


def with_experts(
    experts: Sequence[ExpertStatus], years: IntArray, status: UnitStatus, whose: Unit | None = None
) -> UnitStatus:
    """With the statuses that experts gave this unit, or gave the unit `whose`."""
    changes: dict[int, tuple[Zone, Message]] = {}
    for entry in experts:
        if fold(entry.cu) == fold((whose or status.unit).name) and entry.year in years:
            year = entry.year - int(years[0])
            source = f" ({entry.source})" if entry.source else ""
            note = say(
                "status.by_experts",
                "Assigned by experts{source}; the data alone give {zone}.",
                source=source,
                zone=ZONE_WORDS[status.zones[year]],
            )
            changes[year] = (entry.status, note)
    return _overruled(status, changes)


def _overruled(status: UnitStatus, changes: dict[int, tuple[Zone, Message]]) -> UnitStatus:
    if not changes:
        return status
    zones, notes = list(status.zones), list(status.notes)
    details = {key: list(values) for key, values in status.details.items()}
    for year, (zone, note) in changes.items():
        zones[year], notes[year] = zone, note
        for key in details.keys() & {"node", "confidence"}:
            details[key][year] = None
    overruled = np.isin(range(len(zones)), list(changes))
    compared = None if status.compared is None else np.where(overruled, np.nan, status.compared)
    drawn = status.drawn and status.drawn._replace(varies=status.drawn.varies & ~overruled)
    return replace(status, zones=zones, notes=notes, details=details, compared=compared, drawn=drawn)


def marked_where_estimated(population: Population, status: UnitStatus) -> UnitStatus:
    """With a note in each year whose generation has a year that a model filled in for want of a count."""
    uncounted, window = population.uncounted(status.unit.name), population.counts_in_generation([status.unit])
    notes = list(status.notes)
    for year in range(len(notes)):
        generation = slice(max(year + 1 - window, 0), year + 1)
        if filled := runs(population.years[generation][uncounted[generation]]):
            mark = say("status.estimated", "Estimated by the model, with no count: {years}.", years=filled)
            notes[year] = sentences(notes[year], mark)
    return replace(status, notes=notes, details={**status.details, "estimated": uncounted})


def marked_where_short(population: Population, status: UnitStatus) -> UnitStatus:
    """With the number of years in each mean, and a note where the generation has a gap."""
    of_means = status.spawners, status.generation, population.min_years_in_mean
    notes = [sentences(note, gap) for note, gap in zip(status.notes, gap_notes(*of_means), strict=True)]
    return replace(status, notes=notes, details={**status.details, "years_in_mean": years_in_mean(*of_means)})
