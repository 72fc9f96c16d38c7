"""What a heading means, by its words: "Total Spawning Escapement" is spawners, and "Escapement goal" is not."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from coho_toolkit.inputs.tables.roles import squash

_THOUSANDS = r"thousands|milliers|(?<![\d,.])(?:1,?)?000'?s\b|(?<![a-z])[x\N{MULTIPLICATION SIGN}*] ?1[, ]?000(?![\d,])|[(\[]['\N{RIGHT SINGLE QUOTATION MARK}]?(?:1,?)?000(?: fish)?[)\]]|\((?:k|thousand)\)|(?<!\d )thousand (?:fish|salmon)"
_MILLIONS = r"millions|(?<![a-z])[x\N{MULTIPLICATION SIGN}*] ?(?:1[, ]?000[, ]?000|10\^6)|\(million\)|(?<!\d )million (?:fish|salmon)"

_WORDS = {
    "year": "year yr years annee",
    "brood": "brood parent parental cohort ponte",
    "calendar": "calendar analysis",
    "spawners": "spawners spawner spawning spawn spn spwn spwnrs escapement escapements escape escap escmt escpt esc ets tsa tsaij tsaej "
    "geniteurs echappee echappees",
    "count": "count counts abundance estimate passage",
    "recruits": "recruits recruit recruitment rec recrues recrutement",
    "returns": "returns return ret retours retour",
    "run": "run remonte",
    "catch": "catch catches harvest harvests captures prises",
    "natural": "natural nat wild nos nor nosa nosaij nosaej naturels sauvages",
    "hatchery": "hatchery hos hor enhanced ecloserie",
    "adults": "adults adult adultes",
    "jacks": "jacks jack",
    "females": "females female efs eff femelles",
    "share": "percent pct proportion prop fraction frac share",
    "total": "total tot totaux",
    "plain": "of the in by de des du fish salmon no num number numbers nombre est estimated observed final size origin "
    "obs sample all net quantity qty aeq effective age class annual chinook coho chum sockeye pink steelhead",
    # What is derived from counts, or describes them.
    "other": "goal goals target cv se sd var variance error ln log per rate ratio lower upper low high lcl ucl ci min "
    "max mean avg average median method type quality date timing smolt smolts fry juvenile juveniles egg eggs "
    "lat latitude lon long longitude streamid popid forecast predicted pred residual id code source comment comments note notes flag presence removals broodstock "
    "male males prespawn mortality lag classification stage survival yield surplus weight length days expansion",
}
_CONCEPTS = {word: concept for concept, words in _WORDS.items() for word in words.split()}
_RUN_TOGETHER = re.compile("|".join(sorted((word for word in _CONCEPTS if len(word) > 2), key=len)[::-1]) + "|yr")

_WHOLE = {
    "spawners": "s sobs totalpopulation streamobservedcount maxestimate naturalspawnerstotal",  # in NuSEDS, "natural" is where fish spawn, not their origin
    "adults": "naturaladultspawners",
    "jacks": "naturaljackspawners",
    "recruits": "r",
    "brood_year": "by",
    "hatchery_share": "phos phosij phosej",
    "natural_share": "pnos",
    "cu": "cu cuname conservationunit conservationunitname cunamepse stock stockname stockid stkname stk stkid cuid "
    "productionstockname system populationname pop popname commonpopulationname commonpopname",
    "site": "site sitename stream streamname streamnamepse waterbody waterbodyname systemsite population creek "
    "tributary tributarydeme subpopulationname",
    "place": "river rivername location lake watershed name",
    "species": "species speciesname speciesqualified speciescode spp sp espece commonname",
    "timing": "runtype runtiming timing timinggroup race season summerrun runname lifehistory",
    "origin": "origin productiontype production rearing reartype rearingtype",
    "version": "version dataversion dataset datatype dataseries series scenario variant revision model",
    "use": "use useflag used usable usedata useinfit useforsr usesr include included includeflag keep complete",
    "exclude": "exclude excluded excludeflag omit omitted donotuse incomplete",
    "age": "age ageclass totalage agegroup ageatreturn returnage grage gilbertrichage europeanage euroage",
}
_KIND_OF_WHOLE = {heading: kind for kind, headings in _WHOLE.items() for heading in headings.split()}

YEARS = ("brood_year", "year", "return_year")
SPAWNERS = ("spawners", "adults", "females", "count", "natural_spawners", "hatchery_spawners")
RETURNS = ("recruits", "returns", "run")


class Meaning(NamedTuple):
    kind: str | None
    sure: bool = False  # every word of the heading is known


def units_in(text: str) -> set[int]:
    """The fish per unit that a title or heading states."""
    text = text.casefold().replace("_", " ")
    return {unit for unit, words in ((1000, _THOUSANDS), (1_000_000, _MILLIONS)) if re.search(words, text)}


def words_of(text: str) -> list[str]:
    """The words of a heading, without accents or a unit, however they are joined."""
    text = re.sub(f"{_MILLIONS}|{_THOUSANDS}", " ", text.replace("_", " "), flags=re.IGNORECASE)
    text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("%", " percent "))
    words = []
    for word in re.findall(r"[^\W\d_]+|\d+", text.casefold()):
        is_marked = len(word) > 5 and word[-1] in "abcdef"  # by a footnote's letter, once raised
        words += _known_parts(word) or (is_marked and _known_parts(word[:-1])) or [word]
    return words


def _known_parts(word: str) -> list[str]:
    parts = _RUN_TOGETHER.findall(word)
    return parts if "".join(parts) == word else []


def concepts_of(heading: str) -> set[str]:
    """What the words stand for. A lone letter is a footnote's mark or an article."""
    return {_CONCEPTS.get(word, "unknown") for word in words_of(heading) if len(word) > 1 or word.isdigit()}


@lru_cache(maxsize=4096)
def meaning(heading: str) -> Meaning:
    if kind := _KIND_OF_WHOLE.get(squash(heading)):
        return Meaning(kind, sure=True)
    concepts = concepts_of(heading)
    is_ratio = re.search(r"\w ?/ ?\w", heading) is not None
    is_of_one_age = re.search(r"(?i)age[\W_]*\d|\d[._]\d", heading) is not None
    if "other" in concepts or is_ratio or is_of_one_age:
        return Meaning(None)
    kind = _kind_of_year(concepts) if _names_a_year(heading) else _kind_of_fish(concepts)
    return Meaning(kind, sure=kind is not None and "unknown" not in concepts)


def _names_a_year(heading: str) -> bool:
    """In "Brood year escapement" the year only qualifies the fish."""
    concepts = [_CONCEPTS.get(word) for word in words_of(heading)]
    if "year" not in concepts:
        return False
    later = set(concepts[concepts.index("year") :])
    is_year_of = concepts[0] == "year" and "plain" in concepts[1:2]
    return is_year_of or not later & {"spawners", "recruits", "returns", "run", "catch", "females"}


def _kind_of_year(concepts: set[str]) -> str:
    if concepts & {"brood", "spawners"}:
        return "brood_year"
    return "return_year" if concepts & {"returns", "run", "calendar", "catch"} else "year"


def _kind_of_fish(concepts: set[str]) -> str | None:
    origins = concepts & {"natural", "hatchery"}
    origin = next(iter(origins)) if len(origins) == 1 else None
    measures = concepts & {"spawners", "recruits", "returns", "run", "catch"}
    if "share" in concepts:
        return f"{origin}_share" if origin and measures <= {"spawners"} else None
    if "jacks" in concepts and not concepts & {"adults", "unknown"}:
        return "jacks"
    if {"catch", "spawners"} <= measures:
        return "run"
    if "catch" in measures:
        return "catch"
    if measures == {"spawners", "run"} or not measures & set(RETURNS):  # as in "Late run escapement"
        return _kind_of_spawners(concepts, origin)
    if "spawners" in measures or origin == "hatchery":
        return None
    if "recruits" in measures or "brood" in concepts:
        return "recruits"
    return "run" if "run" in measures else "returns"


def _kind_of_spawners(concepts: set[str], origin: str | None) -> str | None:
    is_counted = bool(concepts & {"spawners", "count"})
    if not is_counted and "unknown" in concepts:
        return None
    if "females" in concepts:
        return "females"
    if origin:
        return f"{origin}_spawners"
    if "adults" in concepts and "jacks" not in concepts:
        return "adults"
    if is_counted:
        return "spawners" if "spawners" in concepts else "count"
    return "total" if "total" in concepts else None
