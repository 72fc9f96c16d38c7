"""Audits each table that was found, and turns the answers to its questions into the keys of smu.toml."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from coho_toolkit.errors import InputError
from coho_toolkit.inputs import ages, recruits, spawners
from coho_toolkit.inputs.audit.headings import meaning
from coho_toolkit.inputs.audit.opening import for_headings
from coho_toolkit.inputs.drafting.finding import Found
from coho_toolkit.inputs.questions import Answer, Ask, Question, question
from coho_toolkit.inputs.series import Unit
from coho_toolkit.inputs.settings.files import AgesFile, RecruitsFile, SpawnersFile, TableFile
from coho_toolkit.inputs.settings.parsing import Document, validate
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.tables.table import Reading
from coho_toolkit.inputs.understood import Understood, with_choices
from coho_toolkit.messages import Message, say
from coho_toolkit.text import listed

MODELS: dict[str, type[TableFile]] = {"spawners": SpawnersFile, "recruits": RecruitsFile, "ages": AgesFile}
_ROLES = {"spawners": spawners.ROLES, "recruits": recruits.ROLES, "ages": ages.ROLES}
_USUAL_SAMPLE, _LARGEST_SAMPLE = 100, 500


class Settled(NamedTuple):
    keys: Document
    species: frozenset[str] = frozenset()
    notices: Sequence[Message] = ()


def keys_for(key: str, tables: Sequence[Found], options: Mapping[str, Any]) -> Document:
    """The options that apply to these sheets, as the keys of their table in smu.toml."""
    keys = {name: value for name, value in options.items() if name in MODELS[key].model_fields}
    keys = for_headings(keys, [heading for table in tables for heading in table.headings])
    keys["columns"] = {role: heading for role, heading in keys["columns"].items() if _ROLES[key].allows(role)}
    sheets = [table.sheet for table in tables]
    where: Document = {"file": tables[0].file, "sheet": None, "sheets": None}
    where |= {"sheets": sheets} if len(sheets) > 1 else {"sheet": sheets[0]}
    return {name: value for name, value in {**where, **keys, **where}.items() if value or value is False}


def settle_counts(key: str, keys: Document, settings: Settings, files: Reading, ask: Ask | None) -> Settled:
    def attempt(keys: Document) -> Settled:
        reading = Reading(files.folder, files.files, purpose="init")
        if key == "spawners":
            spawners.read_counts(validate(SpawnersFile, keys, "The options"), settings, {}, reading)
        else:
            recruits.read_broods(validate(RecruitsFile, keys, "The options"), settings, reading)
        _require_one_species(keys, reading.understood)
        species = frozenset().union(*(table.species for table in reading.understood))
        return Settled(with_choices(keys, reading.understood), species, reading.notices)

    return _answering(attempt, keys, ask)


def settle_ages(keys: Document, table: Found, units: Sequence[Unit], files: Reading, ask: Ask | None) -> Settled:
    """Shares, and the fish of a whole run, do not say how large the sample was."""
    years = [heading for heading in table.headings if meaning(heading).kind in ("year", "return_year")]
    keys = {**keys, "columns": dict(zip(["year"], years, strict=False)) | keys.get("columns", {})}
    guess = say(
        "init.sample_size",
        "ages.sample_size = {size} is a guess at each year's effective sample. Check it.",
        size=_USUAL_SAMPLE,
    )

    def largest_sample(keys: Document) -> float:
        samples = ages.read_ages(validate(AgesFile, keys, "The options"), units, Reading(files.folder, files.files))
        return max((each.counts.sum(axis=1).max(initial=0) for each in samples.values()), default=0)

    def attempt(keys: Document) -> Settled:
        with_size = {**keys, "sample_size": _USUAL_SAMPLE}
        with_guess = largest_sample(with_size)
        try:
            as_given = largest_sample(keys)
        except InputError:
            return Settled(with_size, notices=[guess])
        is_own_size = as_given <= _LARGEST_SAMPLE or as_given == with_guess
        return Settled(keys) if is_own_size else Settled(with_size, notices=[guess])

    return _answering(attempt, keys, ask)


def _answering(attempt: Callable[[Document], Settled], keys: Document, ask: Ask | None) -> Settled:
    """Try again after each answer, until no question is left or one comes back."""
    asked: set[str] = set()
    while True:
        try:
            return attempt(keys)
        except InputError as error:
            pending = next((each for each in error.problems if isinstance(each, Question) and each.answers), None)
            if pending is None or pending in asked:
                raise
            asked.add(pending)
            if ask is None:
                flags = (
                    question(each.finding, each.answers, flags=True) if isinstance(each, Question) else each
                    for each in error.problems
                )
                raise InputError(*flags) from error
            keys = ask(pending).added_to(keys)


def _require_one_species(keys: Document, tables: Sequence[Understood]) -> None:
    """The CUs of an SMU are of one species, but the sheets of a workbook need not be."""
    sheets_of: dict[str, list[str]] = {}
    for sheet, table in zip(keys.get("sheets", ()), tables, strict=False):
        for species in table.species if len(table.species) == 1 else ():
            sheets_of.setdefault(species, []).append(sheet)
    if len(sheets_of) > 1:
        answers = [Answer(f"For {species} only", {"sheets": sheets}) for species, sheets in sheets_of.items()]
        raise InputError(question(f"{keys['file']}: its sheets are of several species: {listed(sheets_of)}.", answers))
