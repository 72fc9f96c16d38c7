"""Pieces that several notices share."""

from collections.abc import Sequence

from coho_toolkit.messages import MOST_LISTED, Argument, Message, say
from coho_toolkit.text import runs


def with_detail(name: str, detail: Argument) -> Message:
    """A name with its years or its reason in brackets."""
    return say("list.detail", "{name} ({detail})", name=name, detail=detail)


def whole_list(items: Sequence[Argument]) -> Sequence[Argument]:
    """Items nested so that a message lists every one, however many there are."""
    while len(items) > MOST_LISTED:
        items = [items[start : start + MOST_LISTED] for start in range(0, len(items), MOST_LISTED)]
    return items


def at_rows(place: str, numbers: Sequence[int]) -> Message:
    """A file and some of its rows."""
    if len(set(numbers)) == 1:
        return say("file.row", "{place}, row {row}", place=place, row=numbers[0])
    return say("file.rows", "{place}, rows {rows}", place=place, rows=runs(numbers))
