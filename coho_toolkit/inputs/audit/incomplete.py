"""Which broods are complete? Those whose missing ages, blank or zero, would hold hardly any of their recruits."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from coho_toolkit.arrays import BoolArray, FloatArray, IntArray
from coho_toolkit.inputs.audit.age_totals import Recruits

_MAIN_AGE = 0.25  # the usual share of an age that is hardly ever absent
_LAST_BROODS, _FEWEST_EARLIER = 4, 10
_SLIVER = 0.05  # of the usual recruits: about what the youngest ages hold


class Completed(NamedTuple):
    """One unit's broods."""

    recruits: FloatArray  # NaN where the brood is left out
    by_class: FloatArray  # (brood, class); NaN where the brood's ages are not known
    not_back: BoolArray  # left out, as too young
    partly_back: BoolArray  # those of them that have some fish
    seems_partial: BoolArray  # kept at its total, though it may not be all back
    disagrees: BoolArray  # kept at its total, which its ages do not add up to
    main_age_blank: BoolArray  # kept, with no fish of an age that usually has many


def complete_by_unit(
    rows_of: Mapping[Any, IntArray], years: IntArray, spawners: FloatArray, recruits: Recruits, limit: float
) -> Completed:
    """The same for a whole table, by row. `rows_of` has each unit's rows, in order of year."""
    ages = np.array(recruits.class_ages, dtype=np.int64)
    parts = [
        complete(years[rows], spawners[rows], recruits.total[rows], recruits.by_class[rows], ages, limit)
        for rows in rows_of.values()
    ]
    in_file_order = np.argsort(np.concatenate(list(rows_of.values())))
    return Completed(*(np.concatenate(field)[in_file_order] for field in zip(*parts, strict=True)))


def complete(
    years: IntArray, spawners: FloatArray, total: FloatArray, by_class: FloatArray, ages: IntArray, limit: float
) -> Completed:
    """`ages` are those of the classes, and `limit` is the share of a brood's recruits that may be missing."""
    seen = by_class > 0
    aged, summed = seen.any(axis=1), np.nansum(by_class, axis=1)
    nowhere = np.zeros(len(years), np.bool_)
    if not aged.any():
        recruits = np.where(np.isnan(total), by_class.sum(axis=1), total) if len(ages) else total
        return Completed(
            recruits, np.full_like(by_class, np.nan), nowhere, nowhere, _dwindles(spawners, recruits), nowhere, nowhere
        )
    due = years[:, None] + ages
    blank = np.isnan(by_class) & seen.any(axis=0)
    too_young = seen.any(axis=0) & (due > _last_return(years, spawners, by_class, due))
    mature = aged & ~too_young.any(axis=1)
    usual = _usual_shares(by_class[mature]) if mature.any() else np.ones(len(ages))
    not_back = (too_young @ usual > limit) & (aged | ~(total > 0))
    # Blanks from before the first returns were counted, in ages that are never blank after that.
    early = due < due[seen].min()
    too_early = blank & early & ~(blank & ~early)[mature].any(axis=0)
    adds_up = np.abs(total - summed) <= 0.02 * total + len(ages) * (total >= 100)  # allows for rounding to whole fish
    has_gap = (blank & ~too_young) @ usual > limit
    unknown = (np.isnan(total) & has_gap) | (adds_up & aged & (too_early @ usual > limit))
    recruits = np.where(np.isnan(total), np.where(aged, summed, by_class.sum(axis=1)), total)
    recruits[not_back | unknown] = np.nan
    kept = aged & np.isfinite(recruits)
    disagrees = kept & np.isfinite(total) & ~adds_up
    known = kept & ~(disagrees & has_gap)
    return Completed(
        recruits,
        np.where(known[:, None], np.nan_to_num(by_class), np.nan),
        not_back,
        not_back & aged,
        (recruits > 0) & (np.cumsum(not_back & aged) > 0),
        disagrees,
        kept & adds_up & (blank & (usual > _MAIN_AGE)).any(axis=1),
    )


def _dwindles(spawners: FloatArray, recruits: FloatArray) -> BoolArray:
    """With no ages to go by: the last broods, if their recruits are far fewer than any before, per spawner too."""
    found = np.zeros(len(recruits), np.bool_)
    rows = np.flatnonzero((spawners > 0) & (recruits > 0))
    earlier, last = rows[:-_LAST_BROODS], rows[-_LAST_BROODS:]
    if len(earlier) < _FEWEST_EARLIER:
        return found
    per_spawner = recruits / np.where(spawners > 0, spawners, np.nan)
    is_low = (recruits[last] < recruits[earlier].min() / 2) & (per_spawner[last] < per_spawner[earlier].min() / 2)
    if is_low[-1] and recruits[last[-1]] < _SLIVER * np.median(recruits[earlier]):
        found[last] = np.logical_and.accumulate(is_low[::-1])[::-1]
    return found


def _usual_shares(by_class: FloatArray) -> FloatArray:
    return np.asarray((np.nan_to_num(by_class) / np.nansum(by_class, axis=1, keepdims=True)).mean(axis=0))


def _last_return(years: IntArray, spawners: FloatArray, by_class: FloatArray, due: IntArray) -> int:
    """The last year whose returns are in the table.

    A table that stops at a complete brood may end in a true zero, of an age that was due before the last spawners.
    """
    seen = by_class > 0
    last = int(due[seen].max())
    final = np.flatnonzero(seen.any(axis=1))[-1]
    waiting = (due > last) & seen.any(axis=0)
    is_only_zeros = (by_class[final, waiting[final]] == 0).all() and not waiting[:final].any()
    last_due = int(due[final, seen.any(axis=0)].max())
    is_long_past = last_due < years[np.isfinite(spawners)].max(initial=0)
    return last_due if is_only_zeros and is_long_past else last
