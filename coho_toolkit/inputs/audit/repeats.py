"""Which rows? Rows with one key are never summed; a column that is not used may tell them apart."""

from collections.abc import Sequence

from coho_toolkit.inputs.audit.headings import meaning, words_of
from coho_toolkit.inputs.audit.splits import SPLITTING, keep_answers, kind_of_column
from coho_toolkit.inputs.audit.state import Audit
from coho_toolkit.inputs.questions import use_as
from coho_toolkit.text import listed

_NAMES = ("cu", "site", "place")


def refuse_repeats(audit: Audit, keys: Sequence[tuple[object, ...]], cure: str, roles: Sequence[str]) -> None:
    """`roles` are those that a column which tells the rows apart could take."""
    table = audit.table
    repeats = table.repeats(keys)
    column = _telling_apart(audit, keys) if repeats else None
    if column is None:
        table.refuse_repeats(keys, cure)
        return
    heading = audit.heading(column)
    values = sorted(set(audit.cells(column)) - {""})
    kind = kind_of_column(audit, column)
    answers = [] if kind in _NAMES else keep_answers(heading, values)
    could_be_names = kind in _NAMES or (
        kind not in SPLITTING and not {"method", "source", "type"} & set(words_of(heading))
    )
    if could_be_names or (kind == "timing" and _settles_all(audit, keys, column)):
        answers += [use_as(role, heading) for role in roles if role not in table]
    elif kind == "species" and "cu" in roles and "cu" not in table and audit.purpose == "benchmarks":
        answers.append(use_as("cu", heading))
    finding = f'{repeats[0]} Column "{heading}" tells such rows apart ({listed(values)}), and is not used.'
    table.problems.add(audit.question(finding, *(answers or keep_answers(heading, values))))


def _settles_all(audit: Audit, keys: Sequence[tuple[object, ...]], column: int) -> bool:
    return len(set(zip(keys, audit.cells(column), strict=True))) == len(keys)


def _telling_apart(audit: Audit, keys: Sequence[tuple[object, ...]]) -> int | None:
    """A column of labels that settles most of the repeats; or any, if its kind is one that splits tables."""
    distinct = len(set(keys))
    merits = {}
    for column in audit.free():
        cells = audit.cells(column)
        settled = len(set(zip(keys, cells, strict=True))) - distinct
        splits = kind_of_column(audit, column) in SPLITTING
        is_name = meaning(audit.heading(column)).kind in _NAMES
        is_label = is_name or (2 * len(set(cells)) <= len(cells) and meaning(audit.heading(column)).kind is None)
        if settled and (splits or (is_label and 2 * settled >= len(keys) - distinct > 1)):
            merits[column] = (splits, is_name, not audit.holds_numbers(column), settled, -len(set(cells)))
    return max(merits, key=merits.__getitem__, default=None)
