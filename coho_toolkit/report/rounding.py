"""Rounds the fish in a note for reading. The files keep the note as it was written."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator

from coho_toolkit.messages import Argument, Message
from coho_toolkit.text import fish, rounded_fish

_FEWEST = 10  # a smaller number may be anything but fish


def with_rounded_fish(words: str, message: Message, digits: Callable[[str], str]) -> str:
    """Two numbers that would round alike stay as they are, since the note may compare them."""
    numbers = {each for each in _numbers(message) if math.isfinite(each) and each >= _FEWEST}
    alike = Counter(rounded_fish(each) for each in numbers)
    for number in sorted(numbers):
        if isinstance(number, float) and alike[rounded_fish(number)] == 1:
            alone = rf"(?<![\w.,/-]){re.escape(digits(fish(number)))}(?![\w/%-]|[.,\s]\d|\s%)"
            words = re.sub(alone, digits(fish(rounded_fish(number))), words)
    return words


def _numbers(value: Argument) -> Iterator[float]:
    if isinstance(value, Message):
        yield from _numbers(list(value.arguments.values()))
    elif isinstance(value, int | float):
        yield value
    elif not isinstance(value, str):
        for each in value:
            yield from _numbers(each)
