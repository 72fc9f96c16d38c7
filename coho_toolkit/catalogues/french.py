"""Messages, phrases and numbers in French."""

from functools import cache

from coho_toolkit.catalogues import Entry, french_of
from coho_toolkit.messages import SENTENCES, Message, fill


class French:
    """Whatever has no French, or does not fit it, stays in English."""

    def words(self, english: str) -> str:
        return french_of(Entry(None, english)) or english

    def message(self, message: Message) -> str:
        if message.id == SENTENCES:
            return " ".join(self.message(part) if isinstance(part, Message) else part for part in message.parts)
        template = french_of(Entry(message.id, message))
        if template is None:
            return message
        try:
            return fill(template, message.arguments, self)
        except (KeyError, ValueError, OverflowError):
            return message

    def numerals(self, english: str) -> str:
        """1,234.5 as 1 234,5, and 12% as 12 %. The digits stay, so that both languages round alike."""
        return english.translate(_number_symbols())


@cache
def _number_symbols() -> dict[int, str]:
    from babel import Locale, numbers

    locale = Locale("fr")
    _, percent = locale.percent_formats[None].suffix
    return str.maketrans({",": numbers.get_group_symbol(locale), ".": numbers.get_decimal_symbol(locale), "%": percent})
