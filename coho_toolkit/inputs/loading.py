"""Loads an SMU: reads smu.toml and its files, and reports every fault at once."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs.ages import read_ages
from coho_toolkit.inputs.checks import mismatches
from coho_toolkit.inputs.draws import read_draws
from coho_toolkit.inputs.lines import is_among
from coho_toolkit.inputs.outlook import with_outlooks
from coho_toolkit.inputs.outlook_checks import outlook_mismatches
from coho_toolkit.inputs.recruits import BroodFile, BroodKey, read_broods
from coho_toolkit.inputs.scenarios import expand_scenarios
from coho_toolkit.inputs.series import UNNAMED_STOCK, UNNAMED_STREAMS, Broods, Unit, make_units
from coho_toolkit.inputs.settings.files import RecruitsFile, SitesFile, SpawnersFile
from coho_toolkit.inputs.settings.parsing import Document, parse_toml, validate, with_overrides
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.sites import Site, read_sites
from coho_toolkit.inputs.smolts import read_smolts
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.inputs.spawners import Counts, read_counts, sum_counts
from coho_toolkit.inputs.tables.decoding import decode
from coho_toolkit.inputs.tables.table import Reading
from coho_toolkit.inputs.understood import with_choices
from coho_toolkit.messages import say
from coho_toolkit.text import did_you_mean, fold, listed


def load_smu(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Smu:
    """Read and check an SMU, from a folder that holds smu.toml or from a .toml file.

    `overrides` maps dotted keys to values, as --set does. Raises InputError with every fault found.
    """
    return build_smu(*read_document(path, overrides))


def read_document(path: str | os.PathLike[str], overrides: Mapping[str, Any] | None) -> tuple[Document, str, Reading]:
    """The file's keys with the overrides applied, its name, and the Reading through which to read its data."""
    file = Path(path)
    if file.is_dir():
        file /= "smu.toml"
        if not file.exists():
            hint = "Rename smu.toml.txt." if file.with_name("smu.toml.txt").exists() else "coho init FOLDER makes one."
            raise InputError(f"{path}: this folder has no smu.toml. {hint}")
    elif file.suffix.lower() != ".toml" and file.exists():
        raise InputError(f"{path}: not an SMU. Give a folder that holds smu.toml, or a .toml file.")
    reading = Reading(file.parent)
    document = parse_toml(decode(reading.content(file.name), file.name, reading.notices), file.name)
    return with_overrides(document, overrides or {}), file.name, reading


def load_stock_recruit_file(
    path: str | os.PathLike[str],
    *,
    cu: str | None = None,
    bias_correction: bool = True,
    overrides: Mapping[str, Any] | None = None,
    **table: Any,
) -> Smu:
    """An SMU made of one stock-recruit table, with one benchmark, `ricker`.

    `cu` picks a CU, or names the only one. `table` takes the keys of [recruits]: columns, sheet, decimal...
    """
    file = Path(path)
    document: Document = {
        "name": cu or file.stem,
        "generation": 1,
        "recruits": {"file": file.name, **table},
        "benchmarks": {"ricker": {"method": "stock_recruit", "bias_correction": bias_correction}},
        **({"cus": [cu]} if cu else {}),
    }
    reading = Reading(file.parent, purpose="benchmarks")
    smu = build_smu(with_overrides(document, overrides or {}), file.name, reading)
    # With what the audit chose, the copy of the settings among the results reads the file in the same way.
    document = {**smu.document, "recruits": with_choices(smu.document["recruits"], reading.understood)}
    return replace(smu, document=document, settings=validate(Settings, document, file.name))


def build_smu(document: Document, source: str, reading: Reading) -> Smu:
    lone_file = reading.purpose == "benchmarks"
    try:
        settings = validate(Settings, document, source)
    except InputError as error:
        raise InputError(*error.problems, *_faults_in_data_alone(document, reading)) from error
    sites, counts, brood_file = _read_files(settings, reading)
    broods = brood_file.broods
    if counts is None:
        if settings.recruits is None:
            raise InputError(f'{source}: it names no data. Add [spawners] with file = "NAME.csv".')
        counts = _counts_from_broods(brood_file, settings, reading.path(settings.recruits.file).name)
        if not lone_file:
            reading.notices.append(
                say(
                    "smu.spawners_from_broods",
                    "{file}: it has no [spawners], so the spawners of the brood table stand in.",
                    file=source,
                )
            )
    by_part = settings.unit == "subpopulation"
    all_units = make_units((cu, part if by_part else None) for cu, part, _ in counts.places)
    all_cus = sorted({unit.cu for unit in all_units})
    oldest_age = max([settings.generation, *(max(each.ages) for each in broods.values())])
    narrowed = _narrowed(counts, settings, all_cus, source)
    cus, parts = sum_counts(narrowed, settings, oldest_age, [] if lone_file else reading.notices)
    spawners = parts if by_part and parts else cus
    names = {(unit.cu, unit.subpopulation): unit.name for unit in all_units}  # names must not change with `cus`
    units = tuple(replace(unit, name=names[unit.cu, unit.subpopulation]) for unit in spawners.units)
    spawners = replace(spawners, units=units)
    problems = Problems()
    broods = _under_one_name(broods, all_cus, settings, reading)
    matched = _match_broods(broods, all_units, settings, problems)
    smu = Smu(settings, spawners, parts, _trimmed(matched, spawners.names, settings, reading), tuple(sites.values()))
    scenarios: dict[str, Settings] = {}
    draws = {}
    with problems.gathering():
        scenarios = expand_scenarios(document, settings, source)
    for name, table in (settings.projection.draws if settings.projection else {}).items():
        with problems.gathering():
            draws[name] = read_draws(table, spawners.names, reading)
    if settings.harvest and settings.harvest.start:
        with problems.gathering():
            start = _narrowed(read_counts(settings.harvest.start, settings, sites, reading), settings, all_cus, source)
            whole, finer = sum_counts(start, settings, oldest_age, reading.notices)
            smu = replace(smu, harvest_start=finer if by_part else whole)
    if settings.ages:
        with problems.gathering():
            smu = replace(smu, ages=read_ages(settings.ages, all_units, reading))
    if settings.harm:
        with problems.gathering():
            smu = replace(smu, smolts=read_smolts(settings.harm.smolts, reading))
    with problems.gathering():
        smu = with_outlooks(smu, document, source, reading)
    unit_names = [unit.name for unit in all_units]
    in_base = list(mismatches(smu, settings, unit_names, all_cus))
    problems.found.extend(f"{source}, {problem}" for problem in in_base)
    problems.found.extend(f"{source}, {problem}" for problem in outlook_mismatches(smu, unit_names))
    for label, scenario in scenarios.items():
        found = mismatches(smu, scenario, unit_names, all_cus)
        problems.found.extend(f'{source}, scenario "{label}", {each}' for each in found if each not in in_base)
    problems.raise_any()
    notices = tuple(dict.fromkeys(reading.notices))
    return replace(
        smu,
        draws=draws,
        scenarios=scenarios,
        source=source,
        document=document,
        files=reading.files,
        notices=notices,
        understood=tuple(reading.understood),
    )


def _read_files(settings: Settings, reading: Reading) -> tuple[dict[str, Site], Counts | None, BroodFile]:
    problems = Problems()
    sites, counts, broods = {}, None, BroodFile({}, {})
    if settings.sites:
        with problems.gathering():
            sites = read_sites(settings.sites, reading)
    if settings.spawners:
        with problems.gathering():
            counts = read_counts(settings.spawners, settings, sites, reading)
    if settings.recruits:
        with problems.gathering():
            broods = read_broods(settings.recruits, settings, reading)
    problems.raise_any()
    return sites, counts, broods


def _faults_in_data_alone(document: Document, reading: Reading) -> list[str]:
    """What is wrong in the data files, as far as faulty settings still let us read them."""
    sections: dict[str, Any] = {}
    for key, model in (("spawners", SpawnersFile), ("recruits", RecruitsFile), ("sites", SitesFile)):
        with Problems().gathering():  # the caller has reported these
            sections[key] = validate(model, document.get(key, {}), "")
    problems = Problems()
    with problems.gathering():
        _read_files(Settings.model_construct(name="SMU", generation=1, **sections), reading)
    return problems.found


def _counts_from_broods(file: BroodFile, settings: Settings, place: str) -> Counts:
    broods = file.broods
    places = [(cu or settings.name, part, None) for (cu, part), each in broods.items() for _ in range(len(each))]
    years = np.concatenate([each.years for each in broods.values()])
    spawners = np.concatenate([file.natural[key] for key in broods])
    absent = np.full(len(years), np.nan)
    return Counts(place, list(places), years, spawners, absent, np.zeros(len(years), dtype=np.bool_), absent, absent)


def _narrowed(counts: Counts, settings: Settings, all_cus: Sequence[str], source: str) -> Counts:
    """The rows of the CUs in `cus`."""
    problems = Problems()
    for cu in settings.cus or ():
        if not any(is_among(each, {fold(cu)}) for each in all_cus):
            problems.add(f'{source}, cus: "{cu}" is not in {counts.place}. {did_you_mean(cu, all_cus)}')
    problems.raise_any()
    wanted = {fold(cu) for cu in settings.cus or all_cus}
    return counts.select(np.array([is_among(place[0], wanted) for place in counts.places], dtype=np.bool_))


def _under_one_name(
    broods: dict[BroodKey, Broods], cus: Sequence[str], settings: Settings, reading: Reading
) -> dict[BroodKey, Broods]:
    """Where each file holds one CU and one of them does not really name it, they are the same CU."""
    named = {cu for cu, _ in broods if cu is not None}
    if len(named) != 1 or len(cus) != 1 or settings.recruits is None:
        return broods
    (theirs,), (ours,) = named, cus
    is_unnamed = theirs == UNNAMED_STOCK or ours in (settings.name, UNNAMED_STREAMS)
    if fold(theirs) == fold(ours) or not is_unnamed or settings.unit != "cu":
        return broods
    reading.notices.append(
        say(
            "broods.renamed",
            '{file}: its one CU, "{theirs}", was taken as "{ours}".',
            file=settings.recruits.file,
            theirs=theirs,
            ours=ours,
        )
    )
    return {(ours, part): each for (_, part), each in broods.items()}


def _match_broods(
    broods: Mapping[BroodKey, Broods], units: Sequence[Unit], settings: Settings, problems: Problems
) -> dict[str, Broods]:
    file = settings.recruits.file if settings.recruits else ""
    wanted = {fold(cu) for cu in settings.cus or ()}
    matched = {}
    for (cu, part), each in broods.items():
        if part is not None and settings.unit == "cu":
            problems.add(f'{file}: its broods are by sub-population. Sum them by CU, or set unit = "subpopulation".')
            continue
        found = [
            unit
            for unit in units
            if (cu is None or fold(cu) == fold(unit.cu) or (part is None and fold(cu) == fold(unit.name)))
            and (part is None or fold(part) == fold(unit.subpopulation or ""))
        ]
        if len(found) == 1:
            matched[found[0].name] = each
        elif found:
            problems.add(
                f"{file}: its broods could belong to any of {listed(u.name for u in found)}. Add a column that names them."
            )
        elif not wanted or is_among(cu or "", wanted):
            nearest = did_you_mean(part or cu or "", [unit.name for unit in units])
            problems.add(f'{file}: "{part or cu}" is not in the spawners file. Spell it the same in both. {nearest}')
    return matched


def _trimmed(
    broods: Mapping[str, Broods], names: Sequence[str], settings: Settings, reading: Reading
) -> dict[str, Broods]:
    kept = {name: broods[name].between(settings.first_year, None) for name in names if name in broods}
    if settings.last_year is not None:
        kept = {name: each.returned_by(settings.last_year) for name, each in kept.items()}
    if cut := sum(len(broods[name]) - len(each) for name, each in kept.items()):
        reading.notices.append(
            say(
                "broods.trimmed",
                "{count} broods were left out: spawned before first_year, or not all back by last_year.",
                count=cut,
            )
        )
    return kept
