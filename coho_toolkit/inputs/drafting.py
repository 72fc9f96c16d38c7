"""Writes an smu.toml for the user's own files."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs import recruits, spawners
from coho_toolkit.inputs.loading import build_smu
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.settings.parsing import Document, validate
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.inputs.tables import workbook
from coho_toolkit.inputs.tables.grid import find_grid, heading_year
from coho_toolkit.inputs.tables.roles import squash
from coho_toolkit.inputs.tables.table import Reading, read_table
from coho_toolkit.messages import Message, say
from coho_toolkit.text import listed

_ROLES = {"spawners": spawners.ROLES, "recruits": recruits.ROLES}
_USUAL_GENERATION = 4

_WITH_RECRUITS = """# Lower benchmark: Sgen. Upper: 0.8 Smsy.
[benchmarks.ricker]
method = "stock_recruit"
"""
_WITHOUT_RECRUITS = """# These percentiles suit only productive stocks that are not heavily fished (Res. Doc. 2023/010, Table 12).
# In place of lower and upper, give productivity and harvest_rate to have that table choose.
[benchmarks.percentile]
method = "percentile"
lower = 25
upper = 50
"""
_METHODS = """
[logistic]

# Status on four metrics. Turn absolute abundance off where counts are an index, not totals.
# [rapid_status]
# absolute_abundance = true

# [projection]
# exploitation = { mean = 0.2, cv_year = 0.3 }
"""


def draft(
    folder: Path, paths: Sequence[Path], generation: int | None, options: Mapping[str, Any]
) -> tuple[dict[str, bytes], list[Message]]:
    """The new folder's files by name, checked as `coho check` would, and every guess that was made."""
    if len({path.name.casefold() for path in paths}) < len(paths):
        raise InputError("--from: two files have the same name. Rename one.")
    reading = Reading(folder, {path.name: Reading(Path()).content(str(path)) for path in paths})
    document: Document = {
        "name": folder.resolve().name,
        "generation": generation or _USUAL_GENERATION,
        **_tables(reading, options),
    }
    methods = (_WITH_RECRUITS if "recruits" in document else _WITHOUT_RECRUITS) + _METHODS
    smu = build_smu({**document, **tomllib.loads(methods)}, "smu.toml", reading)
    guesses = (
        []
        if "recruits" in document
        else [
            say(
                "init.percentiles",
                "With no brood table, the benchmarks are the 25th and 50th percentiles. Check that they suit.",
            )
        ]
    )
    if generation is None:
        document["generation"], source = _generation(smu)
        guesses.append(
            say(
                "init.generation",
                "generation = {years} is {source}. Check it: every status depends on it.",
                years=document["generation"],
                source=source,
            )
        )
    text = "".join(f"# {guess}\n" for guess in guesses) + f"{tomli_w.dumps(document)}\n{methods}"
    return {"smu.toml": text.encode(), **reading.files}, [*smu.notices, *guesses]


def _generation(smu: Smu) -> tuple[int, Message]:
    aged = [broods for broods in smu.broods.values() if len(broods.ages) > 1 and np.isfinite(broods.age_shares).any()]
    if not aged:
        return _USUAL_GENERATION, say("init.no_ages", "a guess, as the files hold no ages")
    return round(float(np.nanmean(np.concatenate([each.age_shares @ each.ages for each in aged])))), say(
        "init.mean_age", "the mean age of the recruits"
    )


def _tables(reading: Reading, options: Mapping[str, Any]) -> dict[str, Document]:
    """The [spawners] and [recruits] tables, with each column's role spelled out."""
    problems, found = Problems(), dict[str, Document]()
    for name in list(reading.files):
        with problems.gathering():
            kinds = list(_kinds_in(name, reading, options))
            if not kinds:
                raise InputError(
                    f"{name}: it has no headings for years and spawners. Name them: --column year=HEADING --column spawners=HEADING."
                )
            for kind, keys in kinds:
                if kind in found:
                    both = listed(
                        " ".join(filter(None, [each["file"], each.get("sheet")])) for each in (found[kind], keys)
                    )
                    raise InputError(f"{both}: each could be the {kind}. Give one file, or choose with --sheet.")
                table = read_table(validate(TableFile, keys, "The options"), _ROLES[kind], reading)
                found[kind] = {
                    **keys,
                    "columns": {role: table.grid.headings[column] for role, column in table.columns.items()},
                }
    problems.raise_any()
    return {kind: found[kind] for kind in _ROLES if kind in found}


def _kinds_in(name: str, reading: Reading, options: Mapping[str, Any]) -> Iterator[tuple[str, Document]]:
    """Each table of a file that looks like spawners or like a brood table, with the options that apply to it."""
    content, given = reading.content(name), options.get("columns", {})
    sheets = (
        list(workbook.read_sheets(content, name, options.get("sheet"))) if workbook.is_workbook(content) else [None]
    )

    def meanings(heading: str) -> set[str]:
        usual = {found[0] for roles in _ROLES.values() if (found := roles.recognise(heading))}
        return usual | {role for role, named in given.items() if squash(named) == squash(heading)}

    for sheet in sheets:
        try:
            headings = find_grid(content, name, sheet, lambda cell: bool(meanings(cell)), []).headings
        except InputError:
            if len(sheets) == 1:
                raise
            continue  # a sheet of notes
        roles = set().union(*map(meanings, headings))
        kind = "recruits" if any(role.startswith("recruits") for role in roles) else "spawners"
        if (
            {"year", "spawners"} <= roles
            or kind == "recruits"
            or sum(heading_year(each) is not None for each in headings) > 1
        ):
            columns = {
                role: named
                for role, named in given.items()
                if _ROLES[kind].allows(role) and squash(named) in map(squash, headings)
            }
            keys = {**options, "file": name, "sheet": sheet, "columns": columns}
            yield kind, {key: value for key, value in keys.items() if value}
