"""messages.json: the id and arguments of each note and warning, beside its English."""

import json
import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from coho_toolkit.messages import Argument, Message

MESSAGES = "messages.json"


def by_english(texts: Iterable[object]) -> dict[str, Message]:
    """Those that are messages, by their English."""
    return {str(text): text for text in texts if isinstance(text, Message)}


def to_json(messages: Iterable[Message]) -> bytes:
    """A list, with one message to a line."""
    lines = [json.dumps(_stored(message), ensure_ascii=False) for message in sorted(messages)]
    return ("[\n" + ",\n".join(lines) + "\n]\n").encode()


def from_json(content: bytes) -> dict[str, Message]:
    """The messages by their English, less any that are damaged."""
    try:
        entries = list(json.loads(content))
    except (ValueError, TypeError, RecursionError):
        return {}
    found = []
    for entry in entries:
        with suppress(ValueError, RecursionError):
            found.append(_restored(entry))
    return by_english(found)


def _stored(value: Argument) -> Any:
    if isinstance(value, Message):
        arguments = {name: _stored(each) for name, each in value.arguments.items()}
        return {"english": value, "id": value.id, "arguments": arguments}
    if isinstance(value, float) and not math.isfinite(value):
        return {"number": str(value)}  # JSON has no NaN or infinity
    if isinstance(value, str | int | float):
        return value
    return [_stored(each) for each in value]


def _restored(value: Any) -> Argument:
    match value:
        case {"english": str(english), "id": str(id), "arguments": dict(arguments)}:
            return Message(english, id, {name: _restored(each) for name, each in arguments.items()})
        case {"number": str(number)}:
            return float(number)
        case list():
            return [_restored(each) for each in value]
        case str() | int() | float():
            return value
    raise ValueError("not a stored message")
