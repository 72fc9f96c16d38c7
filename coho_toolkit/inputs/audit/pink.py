"""Which rows? The odd and even years of pink salmon never interbreed, so each line is a CU."""

from collections.abc import Sequence

import numpy as np

from coho_toolkit.arrays import FloatArray, IntArray
from coho_toolkit.inputs.audit.species import species_by_row
from coho_toolkit.inputs.audit.state import Audit, rows_by
from coho_toolkit.inputs.lines import PINK_AGE, line_name, line_with_fish
from coho_toolkit.inputs.questions import Answer
from coho_toolkit.messages import say

_FEWEST_YEARS = 3  # with fish, on each line
_FEWEST_PAIRS = 15  # of years in a row; fewer could alternate by chance
_DOMINANCE = 4
_SPLIT = Answer(say("audit.split_lines", "For a CU of each line"), {"split_lines": True})
_POOL = Answer(say("audit.pool_lines", "To keep them together"), {"split_lines": False})


def by_line(
    audit: Audit,
    split: bool | None,
    cus: Sequence[str],
    years: IntArray,
    counts: FloatArray,
    generation: int,
    ages: Sequence[int] = (),
) -> list[str]:
    """Each row's CU, with its line added where pink salmon have both."""
    names = list(cus)
    if split is False:
        return names
    if split and generation > PINK_AGE:
        audit.stop(f"{audit.place}: split_lines is for pink salmon, which live two years. Set generation = 2.")
    species, found = species_by_row(audit, names), {}
    for cu, rows in rows_by(names, years).items():
        named = frozenset().union(*(species[row] for row in rows))
        lives_two_years = tuple(ages) == (PINK_AGE,) or (audit.loose and generation == PINK_AGE)
        is_pink = named == {"pink"} or (not named and (bool(split) or lives_two_years))
        odd = np.unique(years[rows][counts[rows] > 0]) % 2
        if is_pink and min(odd.sum(), (1 - odd).sum()) >= _FEWEST_YEARS:
            found[cu] = rows
        elif audit.loose and not named and not ages and generation == 1 and _alternates(years[rows], counts[rows]):
            finding = f"{audit.place}: the odd and even years of {cu} differ many times over, as pink salmon's do."
            audit.stop(finding, _SPLIT, _POOL)
        elif generation > PINK_AGE and max(ages, default=0) <= PINK_AGE and line_with_fish(years[rows], counts[rows]):
            _tell_of_one_line(audit, cu)
    if not found or not (split or _is_taken(audit, list(found))):
        return names
    for cu, rows in found.items():
        for row in rows:
            names[row] = line_name(cu, "odd" if years[row] % 2 else "even")
    return names


def _alternates(years: IntArray, counts: FloatArray) -> bool:
    """Whether nearly every year of one parity has several times the fish of the years beside it."""
    distinct, rows = np.unique(years[counts > 0], return_inverse=True)
    logs = np.log(np.bincount(rows, counts[counts > 0]))
    odd_over_even = (np.diff(logs) * np.where(distinct[1:] % 2, 1, -1))[np.diff(distinct) == 1]
    if len(odd_over_even) < _FEWEST_PAIRS:
        return False
    typical = np.median(odd_over_even)
    return bool(abs(typical) > np.log(_DOMINANCE) and (odd_over_even * typical > 0).mean() >= 0.9)


def _is_taken(audit: Audit, cus: list[str]) -> bool:
    if not audit.loose:
        finding = say(
            "audit.lines_pooled",
            "{place}: these seem to be pink salmon, whose odd and even lines are separate CUs, but each is taken as "
            "one: {cus}.",
            place=audit.place,
            cus=cus,
        )
        audit.tell(finding, _SPLIT, _POOL)
        return False
    audit.taken["split_lines"] = True
    finding = say(
        "audit.lines_split",
        "{place}: these are pink salmon, so their odd and even lines were taken as separate CUs: {cus}.",
        place=audit.place,
        cus=cus,
    )
    audit.tell(finding, _POOL)
    return True


def _tell_of_one_line(audit: Audit, cu: str) -> None:
    finding = say(
        "audit.one_line",
        "{place}: {cu} has fish in every second year only. If it is a line of pink salmon, set generation = 2.",
        place=audit.place,
        cu=cu,
    )
    audit.tell(finding)
