"""The total ages of the labels in a table of age samples, whatever their notation."""

from collections.abc import Collection

from coho_toolkit.inputs.audit.age_columns import notation_answers, notation_taken
from coho_toolkit.inputs.audit.age_headings import age_code, notations_of
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.settings.files import AgeNotation
from coho_toolkit.text import listed


def total_ages(audit: Audit, labels: Collection[str], given: AgeNotation | None) -> dict[str, int]:
    """Labels that are no ages are left out."""
    codes = {label: code for label in sorted(labels) if (code := age_code(label.removesuffix(".0")))}
    possible = [given] if given else notations_of(codes.values())
    if not possible:
        audit.stop(f"{audit.place}: {listed(codes)} are not ages in one notation. Write each like 4, 1.2 or 4_2.")
    if len(possible) > 1:
        finding = f"{audit.place}: the ages {listed(codes)} can be read in more than one way."
        audit.stop(finding, *notation_answers(possible))
    if possible != ["total"]:
        audit.tell(notation_taken(audit.place, list(codes), possible[0]))
    return {label: code.age(possible[0]) for label, code in codes.items()}
