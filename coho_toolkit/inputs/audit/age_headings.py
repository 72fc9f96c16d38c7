"""Ages as headings write them: total (`Age 4`), European (`1.2`, `R1.2`) or Gilbert-Rich (`4_2`, `Rec42`)."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from coho_toolkit.inputs import limits
from coho_toolkit.inputs.audit.headings import words_of
from coho_toolkit.inputs.settings.files import AgeNotation

_CODE = re.compile(r"(\D*?)(\d)(?:( ?[._,-] ?| |sub)?(\d))?(\D*)")
_AT_SEA = re.compile(
    r"(?i)(?<!\d)\d[\W_]*(ocean|salt|sw\b)|\b(ocean|salt|oa)[\W_]*(age)?[\W_]*\d(?!\d)|(^|age[ -]|^x)\.\d$"
)
_OF_RECRUITS = frozenset({"r", "rec", "recruit", "recruits", "recruitment", "recrues", "return", "returns", "ret"})
_OF_SHARES = frozenset({"p", "prop", "proportion", "share", "pct", "percent", "comp", "composition"})
_OF_AGE = frozenset({"age", "ages", "old", "olds", "yo", "ans"})
_PLAIN = frozenset({"x", "a", "n", "at", "by", "of", "in", "class", "yr", "year", "years", "total", "number", "run"})
_OLDEST_SALMON = 9


class AgeCode(NamedTuple):
    digits: str  # one or two
    separated: bool
    of_recruits: bool
    of_shares: bool
    bare: bool  # no word says that it is an age

    def age(self, notation: AgeNotation) -> int:
        """Total age in years."""
        if len(self.digits) == 1 or notation == "total":
            return int(self.digits)
        first, second = map(int, self.digits)
        return first + second + 1 if notation == "european" else first


@lru_cache(maxsize=4096)
def age_code(heading: str) -> AgeCode | None:
    text = re.sub(r"\(.*?\)", lambda aside: aside[0] if words_of(aside[0]) else "", heading)  # less any unit
    match = _CODE.fullmatch(unicodedata.normalize("NFKC", text))
    if match is None or heading.startswith(("...", "-", "<", ">")):  # R names a blank heading "...3"
        return None
    if is_like_an_age(heading):
        return None
    before, first, separator, second, after = match.groups("")
    words = set(words_of(f"{before} {after}"))
    if words - _OF_RECRUITS - _OF_SHARES - _OF_AGE - _PLAIN or not int(first + second):
        return None
    return AgeCode(
        first + second, bool(separator), bool(words & _OF_RECRUITS), bool(words & _OF_SHARES), words <= _PLAIN
    )


def is_like_an_age(heading: str) -> bool:
    """Whether it counts the years at sea alone, as "2-ocean", "Age .3" and "x.3" do."""
    return _AT_SEA.search(heading) is not None


def notations_of(codes: Collection[AgeCode]) -> list[AgeNotation]:
    """The notations in which all of these are ages that a salmon could have."""
    double = [code for code in codes if len(code.digits) == 2]
    pairs = [(int(code.digits[0]), int(code.digits[1])) for code in double]
    is_total = all(not code.separated and int(code.digits) <= limits.OLDEST_AGE for code in double)
    if is_total and (not double or len(double) < len(codes)):
        return ["total"]
    is_european = min(pairs)[0] <= 2 and all(fresh <= 4 and fresh + sea < _OLDEST_SALMON + 1 for fresh, sea in pairs)
    is_gilbert_rich = all(1 <= at_sea_entry <= total and total >= 2 for total, at_sea_entry in pairs)
    fits: dict[AgeNotation, bool] = {"total": is_total, "european": is_european, "gilbert_rich": is_gilbert_rich}
    return [notation for notation, fit in fits.items() if fit]
