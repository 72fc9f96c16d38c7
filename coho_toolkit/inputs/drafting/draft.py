"""Writes an smu.toml for the user's own files."""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs.audit import origin
from coho_toolkit.inputs.drafting import methods
from coho_toolkit.inputs.drafting.finding import Found, find_tables
from coho_toolkit.inputs.drafting.settling import MODELS, Settled, keys_for, settle_ages, settle_counts
from coho_toolkit.inputs.lines import PINK_AGE
from coho_toolkit.inputs.loading import build_smu
from coho_toolkit.inputs.questions import Answer, Ask, question
from coho_toolkit.inputs.settings.parsing import Document, validate
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.inputs.tables.table import Reading
from coho_toolkit.messages import Message, say
from coho_toolkit.text import did_you_mean

_USUAL_GENERATION = 4
_GENERATIONS = {"coho": 3, "chinook": 5}  # where a species' is not the usual one

_IS_INDEX = question(
    "Are the counts totals of all the spawners, or an index of them?",
    [
        Answer("An index, or I am not sure", {"absolute_abundance": False}),
        Answer("Totals, so that status may compare them with 1,500 and 10,000 fish", {"absolute_abundance": True}),
    ],
)


def draft(
    folder: Path,
    paths: Sequence[Path],
    options: Mapping[str, Any],
    *,
    generation: int | None,
    absolute_abundance: bool | None,
    ask: Ask | None,
) -> tuple[dict[str, bytes], list[Message]]:
    """The new folder's files by name, checked as `coho check` would, and every guess that was made."""
    if len({path.name.casefold() for path in paths}) < len(paths):
        raise InputError("--from: two files have the same name. Rename one.")
    known = {key for model in MODELS.values() for key in model.model_fields}
    for key in options.keys() - known:
        raise InputError(f"The options, {key}: unknown key. {did_you_mean(key, sorted(known))}")
    files = Reading(folder, {path.name: Reading(Path()).content(str(path)) for path in paths})
    found = find_tables(files, options)
    # A generation of 1 lets pink lines show themselves.
    document: Document = {"name": folder.resolve().name, "generation": generation or 1}
    settled = _settle_counts(found, options, document, files, ask)
    document |= {key: each.keys for key, each in settled.items()}
    species = frozenset().union(*(each.species for each in settled.values()))
    smu = _checked(document, methods.PERCENTILES, files)
    is_pink = species == {"pink"} or (not species and all(unit.line for unit in smu.spawners.units))
    if ages := _settle_ages(found, options, document, smu, is_pink, files, ask):
        document["ages"] = ages.keys
        smu = _checked(document, methods.PERCENTILES, files)
    benchmark, guesses = _benchmark(document, smu)
    guesses += ages.notices if ages else ()
    if generation is None:
        document["generation"], source = _generation(smu, species, is_pink)
        guesses.append(
            say(
                "init.generation",
                "generation = {years} is {source}. Check it: every status depends on it.",
                years=document["generation"],
                source=source,
            )
        )
    if absolute_abundance is None and ask:
        absolute_abundance = ask(_IS_INDEX).keys["absolute_abundance"]
    elif absolute_abundance is None:
        guesses.append(
            say(
                "init.index",
                "The counts were taken as an index. If they are totals, set rapid_status.absolute_abundance = true.",
            )
        )
    rest = benchmark + methods.STATUS.format(absolute="true" if absolute_abundance else "false")
    smu = _checked(document, rest, files)
    text = "".join(f"# {guess}\n" for guess in guesses) + f"{tomli_w.dumps(document)}\n{rest}"
    audited = [notice for each in settled.values() for notice in each.notices]
    notices = dict.fromkeys([*files.notices, *audited, *smu.notices, *guesses])
    return {"smu.toml": text.encode(), **files.files}, list(notices)


def _checked(document: Document, rest: str, files: Reading) -> Smu:
    return build_smu({**document, **tomllib.loads(rest)}, "smu.toml", Reading(files.folder, files.files))


def _settle_counts(
    found: Mapping[str, list[Found]], options: Mapping[str, Any], document: Document, files: Reading, ask: Ask | None
) -> dict[str, Settled]:
    keys = {key: keys_for(key, found[key], options) for key in ("spawners", "recruits") if key in found}
    if not keys:
        raise InputError(f"{found['ages'][0].name}: it has ages, but no spawners. Give a file of those too.")
    if "spawners" in keys and _holder_of_ages(found) and (run := found["spawners"][0].contents.run):
        is_wanted = len(found["spawners"]) == 1 and "recruits" not in keys and run not in options.get("unused", ())
        keys["spawners"]["columns"] = ({"run": run} if is_wanted else {}) | keys["spawners"].get("columns", {})
    settings = validate(
        Settings, {**document, **{key: {"file": each["file"]} for key, each in keys.items()}}, "The options"
    )
    problems, settled = Problems(), {}
    for key, own in keys.items():
        with problems.gathering():
            settled[key] = settle_counts(key, own, settings, files, ask)
    problems.raise_any()
    if any(each.keys.get("split_lines") for each in settled.values()):  # one file may not name the species
        for each in settled.values():
            each.keys.setdefault("split_lines", True)
    return settled


def _holder_of_ages(found: Mapping[str, list[Found]]) -> Found | None:
    """The one table with ages by return year."""
    tables = found.get("ages") or found.get("spawners", [])
    return tables[0] if len(tables) == 1 and tables[0].contents.has_ages else None


def _settle_ages(
    found: Mapping[str, list[Found]],
    options: Mapping[str, Any],
    document: Document,
    smu: Smu,
    is_pink: bool,
    files: Reading,
    ask: Ask | None,
) -> Settled | None:
    """The table [ages], where the state-space model has all that it needs and no brood table stands in for it."""
    has_origins = any(document.get("spawners", {}).get("columns", {}).get(role) for role in origin.ROLES)
    holder = _holder_of_ages(found)
    if "recruits" in document or has_origins or not np.isfinite(smu.spawners.catch).any():
        if holder:
            files.notices.append(
                say(
                    "init.ages_unused",
                    "{place}: its ages were not used. The state-space model is set up where there is a catch, no brood "
                    "table, and one count of spawners.",
                    place=holder.name,
                )
            )
        return None
    if is_pink:
        return Settled({"age": PINK_AGE})
    if holder is None:
        return None
    keys = keys_for("ages", [holder], options)
    if "ages" not in found:  # they share a table with the spawners, and so its rows and names
        shared = {key: value for key, value in document["spawners"].items() if key in ("keep", "drop", "missing")}
        names = {role: heading for role, heading in document["spawners"]["columns"].items() if role in ("year", "cu")}
        keys |= {**shared, "columns": names | keys.get("columns", {})}
    return settle_ages(keys, holder, smu.spawners.units, files, ask)


def _benchmark(document: Document, smu: Smu) -> tuple[str, list[Message]]:
    if "recruits" in document:
        return methods.STOCK_RECRUIT, []
    if "ages" not in document:
        guess = say(
            "init.percentiles",
            "With no brood table, the benchmarks are the 25th and 50th percentiles. Check that they suit.",
        )
        return methods.PERCENTILES, [guess]
    guesses = [
        say("init.state_space", "With catch and ages by return year, the benchmarks are from the state-space model.")
    ]
    if not smu.spawners.spawners_cv.any():
        guesses.append(
            say(
                "init.exact_counts",
                "The counts were taken as exact. If they are not, set spawners.spawners_cv and spawners.catch_cv.",
            )
        )
    return methods.STATE_SPACE, guesses


def _generation(smu: Smu, species: frozenset[str], is_pink: bool) -> tuple[int, Message]:
    if is_pink:
        return PINK_AGE, say("init.pink_age", "the age of pink salmon")
    aged = [broods for broods in smu.broods.values() if broods.ages != (1,) and np.isfinite(broods.age_shares).any()]
    if aged:
        mean = np.nanmean(np.concatenate([each.age_shares @ each.ages for each in aged]))
        return round(float(mean)), say("init.mean_age", "the mean age of the recruits")
    if sampled := [each.counts @ each.ages / each.counts.sum(axis=1) for each in smu.ages.values() if len(each.years)]:
        return round(float(np.concatenate(sampled).mean())), say("init.mean_run_age", "the mean age of the runs")
    usual = _GENERATIONS.get(min(species), _USUAL_GENERATION) if len(species) == 1 else _USUAL_GENERATION
    return usual, say("init.no_ages", "a guess, as the files hold no ages")
