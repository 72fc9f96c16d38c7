"""Column roles, their usual spellings, and the matching of a file's headings to them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from coho_toolkit.errors import Problems
from coho_toolkit.inputs.questions import question, use_as
from coho_toolkit.messages import Message, say
from coho_toolkit.text import did_you_mean, listed


@lru_cache(maxsize=4096)
def squash(heading: str) -> str:
    """A heading without case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", heading).casefold())


# Each string is one rank of spellings. A higher rank wins; two headings of one rank are a question for the user.
SPELLINGS: dict[str, tuple[str, ...]] = {
    "year": ("year", "yr returnyear runyear analysisyr annee", "broodyear broodyr"),
    "brood_year": ("broodyear broodyr", "year yr by annee"),
    "cu": ("cu", "cuname conservationunit cunamepse", "stock stockname system population", "cuid stkid stk"),
    "subpopulation": ("subpopulation subpop", "inlet inletname"),
    "site": ("site", "stream streamname deme tributary"),
    "spawners": ("spawners spawner spn spwn spawn escapement netescapement totalspawners eff maxestimate geniteurs",),
    "recruits": ("recruits recruit rec recruitment wildrecruits aeqrecruitment recrues", "return returns"),
    "returns": ("returns return totalreturns totalreturn run runsize",),
    "spawners_cv": ("spawnerscv", "spawnercv escapementcv cvspawners cvescapement"),
    "catch_cv": ("catchcv", "cvcatch"),
    "survival": ("survival marinesurvival",),
    "exploitation": ("exploitation exploitationrate er harvestrate",),
    "watershed_area": ("watershedarea wa",),
    "enhanced": ("enhanced enh",),
}
AGE_SPELLINGS = {
    "recruits": r"(?:recruits|recruit|rec|r)(?:at)?(?:age)?(\d\d?)|age(\d\d?)(?:recruits|rec)?",
    "survival": r"(?:survival|surv|stas)(?:age)?(\d\d?)|age(\d\d?)survival",
    "exploitation": r"(?:exploitation|er)(?:age)?(\d\d?)|age(\d\d?)(?:exploitation|er)",
    "share": r"(?:share|p|prop)?age(\d\d?)",
    "count": r"(?:count|n)age(\d\d?)|(?:a|n|p)(\d\d?)",
}
_FISH = ("spawners", "recruits", "returns", "catch")
_RATES = ("survival", "exploitation")


def age_of(role: str, family: str) -> int | None:
    """N, if the role is `family`_ageN."""
    match = re.fullmatch(rf"{family}_age([1-9]\d?)", role)
    return int(match[1]) if match else None


def is_usual_age(heading: str, family: str) -> bool:
    """Whether a heading is a usual word of this family with the digits of an age, in any notation."""
    return re.fullmatch(AGE_SPELLINGS[family], squash(heading)) is not None


def _plain_age(heading: str, family: str) -> int | None:
    """The age in a usual heading, unless its digits could be those of another notation, as in R1.2 or Rec42."""
    match = re.fullmatch(AGE_SPELLINGS[family], squash(heading))
    if match is None:
        return None
    digits = match[1] or match[2]
    is_plain = len(digits) == 1 or age_of(heading, family) or (family in _RATES and digits in heading)
    return int(digits) if is_plain else None


@dataclass(frozen=True)
class Roles:
    """The roles that one kind of table may hold."""

    plain: tuple[str, ...]
    by_age: tuple[str, ...] = ()
    spellings: Mapping[str, tuple[str, ...]] = field(default_factory=lambda: SPELLINGS)
    on_request: tuple[str, ...] = ()  # roles that no spelling gives: the user names them, or the audit does

    def allows(self, role: str) -> bool:
        return role in (*self.plain, *self.on_request) or any(age_of(role, family) for family in self.by_age)

    def names(self) -> list[str]:
        return [*self.plain, *self.on_request, *(f"{family}_ageN" for family in self.by_age)]

    def is_usual(self, heading: str) -> bool:
        return self.recognise(heading) is not None or any(is_usual_age(heading, family) for family in self.by_age)

    def recognise(self, heading: str) -> tuple[str, int] | None:
        """The role that a heading usually means, and the rank of that spelling."""
        key = squash(heading)
        for role in (each for each in self.plain if "%" not in heading or each not in _FISH):
            for rank, spellings in enumerate(self.spellings.get(role, (squash(role),))):
                if key in spellings.split():
                    return role, rank
        for family in self.by_age:
            if age := _plain_age(heading, family):
                return f"{family}_age{age}", 0
        return None


def assign(
    headings: Sequence[str],
    roles: Roles,
    given: Mapping[str, str],
    place: str,
    notices: list[Message],
    unused: Sequence[str] = (),
) -> dict[str, int]:
    """Each role's column number: as given by the user, else by its usual spelling. A role given as "" is unused."""
    problems = Problems()
    columns = {}
    for role, heading in given.items():
        if not roles.allows(role):
            problems.add(f'{place}: "{role}" is not a column role. {did_you_mean(role, roles.names())}')
        elif heading:
            with problems.gathering():
                columns[role] = find_column(headings, heading, place)
    set_aside = set(map(squash, unused))
    taken = {*columns.values(), *(column for column, each in enumerate(headings) if squash(each) in set_aside)}
    for role, found in _candidates(headings, roles, taken).items():
        # The audit can tell two sets of ages apart, such as counts and shares.
        if role in given or (len(found) > 1 and age_of(role, "recruits")):
            continue
        columns[role] = found[0]
        if len(found) > 1:
            problems.add(which_column(place, role, [headings[column] for column in found]))
        elif squash(headings[found[0]]) != squash(role):
            notices.append(column_taken(place, headings[found[0]], role))
    problems.raise_any()
    return columns


def column_taken(place: str, heading: str, role: str) -> Message:
    return say(
        "table.column_taken",
        '{place}: column "{heading}" was taken as {role}.',
        place=place,
        heading=heading,
        role=role,
    )


def which_column(place: str, role: str, headings: Sequence[str]) -> str:
    names = " and ".join(f'"{heading}"' for heading in headings)
    finding = f"{place}: {names} could each be the {role} column."
    if len(set(headings)) < len(headings):
        return f"{finding} Give them different headings."
    return question(f"{finding} Say which.", [use_as(role, heading) for heading in headings])


def how_to_name(role: str) -> str:
    return f'columns.{role} = "HEADING" in smu.toml, or --column {role}=HEADING where there is no smu.toml'


def find_column(headings: Sequence[str], heading: str, place: str) -> int:
    found = [column for column, other in enumerate(headings) if other == heading] or [
        column for column, other in enumerate(headings) if other and squash(other) == squash(heading)
    ]
    problems = Problems()
    if not found:
        problems.add(f'{place}: it has no column "{heading}". {did_you_mean(heading, filter(None, headings))}')
    elif len(found) > 1:
        problems.add(f'{place}: columns {listed(column + 1 for column in found)} are all "{heading}". Rename one.')
    problems.raise_any()
    return found[0]


def _candidates(headings: Sequence[str], roles: Roles, taken: set[int]) -> dict[str, list[int]]:
    ranked: dict[str, dict[int, list[int]]] = {}
    for column, heading in enumerate(headings):
        if column not in taken and (meaning := roles.recognise(heading)):
            ranked.setdefault(meaning[0], {}).setdefault(meaning[1], []).append(column)
    return {role: by_rank[min(by_rank)] for role, by_rank in ranked.items()}
