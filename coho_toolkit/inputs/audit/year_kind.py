"""Which year? The fish that came back in a year are not the recruits of that year's spawners."""

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.inputs.audit.headings import concepts_of, meaning, words_of
from coho_toolkit.inputs.audit.state import FEWEST_ROWS, Audit, mostly_equal
from coho_toolkit.inputs.questions import Answer, leave_unused
from coho_toolkit.inputs.tables.roles import squash
from coho_toolkit.messages import Message, joined, say

CURE = say(
    "audit.return_year_cure",
    "A fit needs the recruits of each brood. Make a brood table with coho prepare brood-table; or give catch and "
    'ages by return year to coho init --from, which sets up the state-space model (method = "state_space").',
)


def refuse_runs(audit: Audit, spawners: FloatArray, recruits: FloatArray, headings: list[str]) -> None:
    """`headings` are those of the columns that the recruits came from, the total's first."""
    if not audit.as_is(_year(audit) or headings[0]) and (parts := _catch_that_adds_up(audit, spawners, recruits)):
        audit.stop(
            f"{audit.place}: its rows are return years, not broods: each row's return is its own spawners plus its "
            f"catch ({', '.join(parts)}). {CURE}",
            *_without_fit(audit, headings),
        )


def check_broods(audit: Audit, spawners: FloatArray, recruits: FloatArray, headings: list[str]) -> None:
    """Where it is less than certain that the rows are return years."""
    year = _year(audit)
    if audit.as_is(year or headings[0]):
        return
    by_brood = Answer(say("audit.by_brood", "If each row is a brood"), {"as_is": [year or headings[0]]})
    finding = _by_headings(audit, year, headings[0], spawners, recruits) or _by_sums(audit, spawners, recruits)
    if finding is None:
        return
    if audit.loose and audit.named("brood_year"):
        audit.taken["as_is"] = [*audit.source.as_is, year or headings[0]]
        return
    is_known_year = year is None or audit.named("brood_year") or meaning(year).kind != "return_year"
    audit.doubt(joined(finding, CURE), by_brood, *_without_fit(audit, headings), ask=audit.loose or not is_known_year)


def _year(audit: Audit) -> str | None:
    return audit.heading_of("brood_year") if "brood_year" in audit.table else None


def _without_fit(audit: Audit, headings: list[str]) -> list[Answer]:
    label = say("audit.spawners_alone", "To assess the spawners with no fit")
    return [Answer(label, leave_unused(*headings).keys)] if audit.purpose == "init" else []


def _catch_that_adds_up(audit: Audit, spawners: FloatArray, recruits: FloatArray) -> list[str]:
    """The headings of the catches, or of the rate, that turn each row's spawners into its return."""
    if mostly_equal(recruits, spawners):  # any small catch would seem to add up
        return []
    catches = [each for each in audit.free_numbers("catch") if not (audit.values(each) < 0).any()]  # or it is a yield
    parts = [each for each in catches if "total" not in concepts_of(audit.heading(each))]
    for columns in (*([each] for each in catches), parts):
        caught = audit.in_fish(np.nansum([audit.values(each) for each in columns], axis=0))
        if columns and mostly_equal(recruits, spawners + caught):
            return [audit.heading(each) for each in columns]
    if "exploitation" not in audit.table or np.unique(spawners).size < FEWEST_ROWS:
        return []
    if mostly_equal(spawners, recruits * (1 - audit.values_of("exploitation")), 0.02):
        return [audit.heading_of("exploitation")]
    return []


def _by_headings(
    audit: Audit, year: str | None, returns: str, spawners: FloatArray, recruits: FloatArray
) -> Message | None:
    """A year's run holds that year's spawners, so fewer fish than spawners speak for broods."""
    of_year, of_fish = meaning(year or "").kind, meaning(returns).kind
    could_be_run = not (recruits < 0.99 * spawners).any() or "natural" in concepts_of(returns)
    says_brood = of_year == "brood_year" or any("brood" in words_of(title) for title in audit.table.grid.titles)
    says_recruits = of_fish == "recruits" or squash(returns).startswith("rec")
    if of_year == "return_year" and (could_be_run or not says_recruits):
        return say(
            "audit.return_year",
            '{place}: column "{year}" suggests that its rows are return years, not broods.',
            place=audit.place,
            year=year or "",
        )
    if could_be_run and (of_fish == "run" or not (says_brood or says_recruits)):
        return say(
            "audit.run_or_return",
            '{place}: column "{returns}" could be the run of each year, and not the recruits of its brood.',
            place=audit.place,
            returns=returns,
        )
    return None


def _by_sums(audit: Audit, spawners: FloatArray, recruits: FloatArray) -> Message | None:
    """Catch under another name. A brood's yield is its recruits less its spawners too, but says so or goes negative."""
    if np.unique(spawners).size >= FEWEST_ROWS and mostly_equal(recruits, spawners):
        return say(
            "audit.recruits_are_spawners",
            "{place}: each row's recruits equal its own spawners, as they would in a table of return years.",
            place=audit.place,
        )
    others = [
        column
        for column in audit.free_numbers()
        if "other" not in concepts_of(audit.heading(column)) and not (audit.values(column) < 0).any()
    ]
    unknown = [column for column in others if meaning(audit.heading(column)).kind in (None, "catch")]
    for columns in (*([each] for each in others), unknown):
        added = audit.in_fish(np.nansum([audit.values(each) for each in columns], axis=0))
        if columns and mostly_equal(recruits, spawners + added):
            return say(
                "audit.adds_up_in_row",
                "{place}: each row's recruits are its own spawners plus {columns}, as in a table of return years.",
                place=audit.place,
                columns=[audit.heading(each) for each in columns],
            )
    return None
