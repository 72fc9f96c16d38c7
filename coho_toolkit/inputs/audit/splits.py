"""Which rows? A column that is not used, but says that the rows are of different kinds, is never passed over."""

from collections.abc import Sequence

from coho_toolkit.arrays import IntArray
from coho_toolkit.inputs.audit.headings import meaning
from coho_toolkit.inputs.audit.species import species_in, species_of
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.questions import Answer, leave_unused
from coho_toolkit.inputs.tables.roles import squash
from coho_toolkit.messages import MOST_LISTED, say
from coho_toolkit.text import fold

SPLITTING = ("species", "timing", "origin", "version", "use", "exclude")
_VALUES = {
    "origin": {"wild", "natural", "hatchery", "enhanced", "naturalorigin", "hatcheryorigin", "nor", "hor", "mixed"},
    "timing": {"early", "late", "spring", "summer", "fall", "winter", "earlyrun", "laterun", "earlysummer"},
}


def kind_of_column(audit: Audit, column: int) -> str | None:
    """By its heading, or else by its values."""
    kind = meaning(audit.heading(column)).kind
    if kind not in (None, "run"):
        return kind
    values = {cell for cell in set(audit.cells(column)) if not audit.table.is_missing(cell)}
    if not 0 < len(values) <= MOST_LISTED:
        return None
    if all(species_in(value) and len(value.split()) <= 2 for value in values):
        return "species"
    return next((kind for kind, known in _VALUES.items() if set(map(squash, values)) <= known), None)


def keep_answers(heading: str, values: Sequence[str]) -> list[Answer]:
    return [
        Answer(say("audit.keep_only", "For {value} only", value=value), {"keep": {heading: [value]}})
        for value in values[:MOST_LISTED]
    ]


def check_splits(audit: Audit, cus: Sequence[object], years: IntArray) -> None:
    chosen = {squash(heading) for heading in (*audit.source.keep, *audit.source.drop)}
    for column in audit.free():
        kind = kind_of_column(audit, column)
        if kind in SPLITTING and squash(audit.heading(column)) not in chosen:
            _check(audit, column, kind, cus, years)


def _check(audit: Audit, column: int, kind: str, cus: Sequence[object], years: IntArray) -> None:
    cells, heading = audit.cells(column), audit.heading(column)
    is_flag = kind in ("use", "exclude")
    written = {cell for cell in set(cells) if is_flag or not audit.table.is_missing(cell)}
    label = {cell: (kind == "species" and species_of(cell)) or fold(cell) for cell in written}
    if len(set(label.values())) < 2:
        return
    rows = {(cu, year, label[cell]) for cu, year, cell in zip(cus, years.tolist(), cells, strict=True) if cell in label}
    is_summed = len({(cu, year) for cu, year, _ in rows}) < len(rows)
    is_within_cus = len({cu for cu, _, _ in rows}) < len({(cu, value) for cu, _, value in rows})
    if not is_within_cus and (kind in ("timing", "version") or (audit.purpose == "benchmarks" and not is_flag)):
        return
    values = sorted(written - {""})
    if is_summed:
        finding = say(
            "audit.summed_over",
            '{place}: rows that differ in column "{heading}" ({values}) are added together.',
            place=audit.place,
            heading=heading,
            values=values,
        )
    else:
        finding = say(
            "audit.mixed_rows",
            '{place}: rows that differ in column "{heading}" ({values}) are all used alike.',
            place=audit.place,
            heading=heading,
            values=values,
        )
    # The streams of a CU may well differ in their timing, and a series may change its source over the years.
    matters = kind == "species" or is_flag or (is_summed and (kind != "timing" or "cu" not in audit.table))
    ask = (audit.loose and matters) or (audit.purpose == "prepare" and kind == "species")
    audit.doubt(finding, *keep_answers(heading, values), leave_unused(heading), ask=ask)
