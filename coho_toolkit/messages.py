"""Notes and warnings. Each is an id with arguments, and reads as its English; `locale/` has the other languages.

    say("status.red", "Generational mean {mean:fish} is not above {lower:fish}.", mean=mean, lower=lower)

An argument that is plain text is the user's own, and is never translated. One that is a Message is. A number takes
Python's format, or `fish`; without one it is a label, such as a year. A list is joined by commas, and cut if long.
"""

import string
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

from coho_toolkit.text import fish

Argument: TypeAlias = "str | int | float | Sequence[Argument]"

SENTENCES = "sentences"  # the id of several messages in a row
MOST_LISTED = 12


class Message(str):
    """English text that remembers what it was made from."""

    id: str
    arguments: Mapping[str, Argument]

    def __new__(cls, english: str, id: str, arguments: Mapping[str, Argument]) -> "Message":
        message = super().__new__(cls, english)
        message.id = id
        message.arguments = arguments
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (str.__str__(self), self.id, self.arguments)

    @property
    def parts(self) -> list[str]:
        """The sentences that it was joined from; itself, if it is one message."""
        parts = self.arguments.get("parts")
        if self.id != SENTENCES or not isinstance(parts, list) or not all(isinstance(part, str) for part in parts):
            return [self if self.id != SENTENCES else str(self)]
        return parts

    def says(self, id: str) -> bool:
        """Whether it is this message, or was joined from it."""
        if self.id != SENTENCES:
            return self.id == id
        return any(isinstance(part, Message) and part.says(id) for part in self.parts)


class Voice(Protocol):
    """How one language writes the arguments of a message."""

    def message(self, message: Message) -> str: ...

    def numerals(self, english: str) -> str: ...


class _English:
    def message(self, message: Message) -> str:
        return message

    def numerals(self, english: str) -> str:
        return english


def say(id: str, english: str, /, **arguments: Argument) -> Message:
    """The id and the English must be literals, so that Babel finds them. An id keeps its meaning and its arguments."""
    plain = {name: _plain(value) for name, value in arguments.items()}
    return Message(fill(english, plain, _English()), id, plain)


def phrase(english: str) -> str:
    """Marks words of the report that `t` looks up later, so that they get into the catalogue."""
    return english


def sentences(*parts: str | None) -> Message | None:
    """The parts that exist as one note; None if there are none."""
    present = [part for part in parts if part]
    if not present:
        return None
    if len(present) == 1 and isinstance(present[0], Message):
        return present[0]
    return Message(" ".join(present), SENTENCES, {"parts": present})


def joined(first: Message, *others: Message | None) -> Message:
    """Like `sentences`, where the first is sure to exist."""
    return sentences(first, *others) or first


def fill(template: str, arguments: Mapping[str, Argument], voice: Voice) -> str:
    """A template of any language, with its arguments put in."""
    pieces = []
    for text, name, style, _ in string.Formatter().parse(template):
        pieces.append(text)
        if name is not None:
            pieces.append(_written(arguments[name], style or "", voice))
    return "".join(pieces)


def _written(value: Argument, style: str, voice: Voice) -> str:
    if isinstance(value, Message):
        return voice.message(value)
    if isinstance(value, str):
        return value
    if isinstance(value, int | float):
        return voice.numerals(fish(value) if style == "fish" else format(value, style))
    items = ", ".join(_written(item, style, voice) for item in value[:MOST_LISTED])
    if len(value) <= MOST_LISTED:
        return items
    return voice.message(say("list.more", "{items} and {count} more", items=items, count=len(value) - MOST_LISTED))


def _plain(value: Any) -> Argument:
    """NumPy's numbers and arrays as Python's own, so that a message can be stored."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(item) for item in value]
    assert isinstance(value, str | int | float)
    return value
