"""A table with a column for each year, or for each CU or stream, turned into one with a count to a row."""

from coho_toolkit.inputs.audit.age_headings import age_code
from coho_toolkit.inputs.audit.headings import RETURNS, concepts_of, meaning
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.audit.totals import says_total
from coho_toolkit.inputs.questions import Answer, use_as
from coho_toolkit.inputs.tables.grid import heading_year
from coho_toolkit.messages import say
from coho_toolkit.text import listed, runs

_AS_CUS = Answer(say("audit.wide_cus", "If each column is a CU"), {"wide": "cu"})
_AS_SITES = Answer(say("audit.wide_sites", "To add the columns up as streams of one CU"), {"wide": "site"})


def stack_years(audit: Audit) -> bool:
    """Whether the table had a column for each year."""
    table = audit.table
    years = {column: year for column in audit.free() if (year := heading_year(audit.heading(column)))}
    if not years or "year" in table:
        return False
    finding = say(
        "spawners.year_columns",
        "{place}: the columns {years} were read as years.",
        place=audit.place,
        years=runs(years.values()),
    )
    audit.tell(finding)
    audit.look_at(table.stacked({column: str(year) for column, year in years.items()}, "year", "spawners"))
    return True


def stack_names(audit: Audit, role: str) -> None:
    if audit.purpose == "init":
        _set_aside(audit)
    audit.look_at(audit.table.stacked({column: audit.heading(column) for column in audit.free()}, role, "spawners"))


def has_column_for_each_name(audit: Audit) -> bool:
    """Whether the table has years, and several columns of numbers whose headings are names and not measures."""
    headings = [audit.heading(column) for column in audit.free_numbers()]
    names = {each for each in headings if "unknown" in concepts_of(each) and not _is_no_count(each)}
    measures = [each for each in headings if each not in names and not says_total(each) and not _is_no_count(each)]
    has_returns = any(meaning(each).kind in (*RETURNS, "catch") and meaning(each).sure for each in headings)
    return "year" in audit.table and "spawners" not in audit.table and len(names) > 1 and not (measures or has_returns)


def answers(audit: Audit) -> list[Answer]:
    """The ways to read a table that has no column of spawners as a wide one."""
    return [_AS_CUS, _AS_SITES] if audit.purpose != "prepare" and len(audit.free_numbers()) > 1 else []


def settle_wide(audit: Audit) -> str:
    """As CUs the columns are judged one by one, which hides no weak one in a sum."""
    names = [audit.heading(column) for column in audit.free_numbers()]
    if audit.purpose == "prepare":
        audit.stop(f"{audit.place}: it seems to have a column for each stream. If so, add --column-per-stream.")
    kinds = {meaning(name).kind for name in names if not says_total(name)}
    if audit.purpose != "init" or len(kinds) > 1 or kinds & {"catch", *RETURNS}:
        audit.stop(
            f"{audit.place}: no column for spawners among {listed(names)}. It may be a wide table.",
            _AS_CUS,
            _AS_SITES,
            *(use_as("spawners", name) for name in names[:6]),
        )
    role = "site" if "cu" in audit.table else "cu"
    audit.taken["wide"] = role
    finding = say(
        "audit.wide",
        '{place}: each column was taken as the spawners of one place (wide = "{role}").',
        place=audit.place,
        role=role,
    )
    audit.tell(finding, *([_AS_SITES] if role == "cu" else []))
    return role


def _is_no_count(heading: str) -> bool:
    """A name such as "Upper Adams" may hold a word that otherwise marks a statistic; "Alder CV" is no such name."""
    concepts = concepts_of(heading)
    is_place = heading.casefold().startswith(("upper", "lower")) and "unknown" in concepts
    is_label = meaning(heading).kind in ("cu", "site")
    return (bool(concepts & {"other", "share"}) and not is_place) or is_label or age_code(heading) is not None


def _set_aside(audit: Audit) -> None:
    """Comments, statistics and totals are no places."""
    numbers = set(audit.free_numbers())
    others = [
        heading
        for column in audit.free()
        if _is_no_count(heading := audit.heading(column))
        or says_total(heading)
        or (column not in numbers and not all(map(audit.table.is_missing, audit.cells(column))))
    ]
    if others:
        audit.taken["unused"] = [*audit.source.unused, *others]
        finding = say(
            "audit.wide_unused",
            "{place}: these columns were left out, as totals or as no counts: {columns}.",
            place=audit.place,
            columns=others,
        )
        audit.tell(finding)
