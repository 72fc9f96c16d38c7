"""Which columns hold which age? Classes of one total age, such as 1.3 and 2.2, add up."""

from collections import Counter
from collections.abc import Mapping

from coho_toolkit.inputs.audit.age_headings import AgeCode, age_code, notations_of
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.questions import Answer
from coho_toolkit.inputs.settings.files import AgeNotation
from coho_toolkit.inputs.tables.roles import age_of, column_taken, is_usual_age, squash
from coho_toolkit.messages import Message, say

AgeRoles = dict[int, list[str]]  # the roles of each total age
CLASS_MARK = "/"  # the role of a class is that of its age, this mark, and its digits

_NOTATIONS: dict[AgeNotation, Message] = {
    "total": say("ages.total", "Total ages (12 is twelve years)"),
    "european": say("ages.european", "European ages (3.2 is six years)"),
    "gilbert_rich": say("ages.gilbert_rich", "Gilbert-Rich ages (3_2 is three years)"),
}


def age_codes(audit: Audit) -> dict[int, AgeCode]:
    """The free columns that are headed by an age. Of two sets, counts come before shares."""
    codes = {column: code for column in audit.free() if (code := age_code(audit.heading(column)))}
    if sum(code.bare for code in codes.values()) < 2:
        codes = {column: code for column, code in codes.items() if not code.bare}

    def rank(code: AgeCode) -> tuple[bool, bool]:
        return not code.of_shares, code.of_recruits

    if len({code.digits for code in codes.values()}) == len(codes):
        counts = {column: code for column, code in codes.items() if not code.of_shares}
        return counts or codes
    best = max(map(rank, codes.values()))
    return {column: code for column, code in codes.items() if rank(code) == best}


def find_ages(audit: Audit, family: str, *, needed: bool) -> AgeRoles:
    """Give roles to the columns of ages. Unless they are `needed`, those that are not understood are left unused."""
    table = audit.table
    roles = {age: [f"{family}_age{age}"] for age in table.ages(family)}
    _refuse_misnamed(audit, roles)
    codes = age_codes(audit)
    if audit.explicit and _given(audit) is None and (roles or not needed):
        codes = _without_unusual(audit, family, codes)
    notation = _notation(audit, codes, needed and not roles) if codes else None
    if notation is None:
        return roles
    # A column for a whole age may be the sum of that age's classes.
    whole = {code.age(notation) for code in codes.values() if len(code.digits) == 1}
    whole |= {age for age, (role,) in roles.items() if not _is_class(audit.heading_of(role))}
    for column, code in codes.items():
        age = code.age(notation)
        role = f"{family}_age{age}"
        if len(code.digits) == 2 and notation != "total":
            if age not in whole:
                table.columns[f"{role}{CLASS_MARK}{code.digits}"] = column
                roles.setdefault(age, []).append(f"{role}{CLASS_MARK}{code.digits}")
        elif audit.lacks(role):
            table.columns[role], roles[age] = column, [role]
            if squash(audit.heading(column)) != squash(role):
                audit.tell(column_taken(audit.place, audit.heading(column), role))
    return dict(sorted(roles.items()))


def _given(audit: Audit) -> AgeNotation | None:
    return getattr(audit.source, "age_notation", None)


def _is_class(heading: str) -> bool:
    code = age_code(heading)
    return code is not None and len(code.digits) == 2


def _refuse_misnamed(audit: Audit, roles: AgeRoles) -> None:
    for age, (role,) in roles.items():
        code = age_code(audit.heading_of(role))
        if code and code.separated and age == int(code.digits) and (age > 9 or code.digits[0] == "0"):
            audit.stop(
                f'{audit.place}: column "{audit.heading_of(role)}" is named as {role}, but is not of age {age}. '
                'Remove the ages from columns, and set age_notation = "european" or "gilbert_rich".'
            )


def _without_unusual(audit: Audit, family: str, codes: Mapping[int, AgeCode]) -> dict[int, AgeCode]:
    usual = {column: code for column, code in codes.items() if is_usual_age(audit.heading(column), family)}
    if others := {column: code for column, code in codes.items() if column not in usual}:
        finding = say(
            "audit.ages_unused",
            "{place}: {columns} look like ages, but were not used.",
            place=audit.place,
            columns=[audit.heading(column) for column in others],
        )
        audit.tell(finding, *notation_answers(notations_of(others.values())))
    return usual


def notation_answers(notations: list[AgeNotation]) -> list[Answer]:
    return [Answer(_NOTATIONS[each], {"age_notation": each}) for each in notations]


def notation_taken(place: str, labels: list[str], notation: AgeNotation) -> Message:
    return say(
        "audit.age_notation",
        "{place}: {columns} were read as follows. {notation}.",
        place=place,
        columns=labels,
        notation=_NOTATIONS[notation],
    )


def not_understood(place: str, headings: list[str]) -> Message:
    return say(
        "audit.ages_not_understood",
        "{place}: {columns} look like ages, but are not one set of ages in one notation. Without them, incomplete "
        "broods cannot be found. Head each age once, in total years, like Age 4.",
        place=place,
        columns=headings,
    )


def _notation(audit: Audit, codes: Mapping[int, AgeCode], needed: bool) -> AgeNotation | None:
    headings = [audit.heading(column) for column in codes]
    possible = notations_of(codes.values())
    if max(Counter(code.digits for code in codes.values()).values()) > 1:
        possible = []
    elif given := _given(audit):
        possible = [given]
    elif "total" in possible and all(age_of(heading, "recruits") for heading in headings):
        return "total"
    if len(possible) == 1:
        if audit.loose and (possible != ["total"] or any(len(code.digits) > 1 for code in codes.values())):
            audit.taken["age_notation"] = possible[0]
        if possible != ["total"]:
            audit.tell(notation_taken(audit.place, headings, possible[0]))
        return possible[0]
    if not possible:
        audit.doubt(not_understood(audit.place, headings), ask=needed)
        return None
    finding = say(
        "audit.which_notation",
        "{place}: the ages in {columns} can be read in more than one way.",
        place=audit.place,
        columns=headings,
    )
    is_kept = not audit.loose and "total" in possible
    audit.doubt(finding, *notation_answers(possible), ask=not is_kept and (needed or audit.purpose == "init"))
    return "total" if is_kept else None
