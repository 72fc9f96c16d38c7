"""What changed between two assessments, and why."""

from dataclasses import replace
from pathlib import Path
from typing import Unpack

import polars as pl

from coho_toolkit.analyses.diff import causes
from coho_toolkit.analyses.diff import changes as diff
from coho_toolkit.api.running import PathLike, RunOptions, running
from coho_toolkit.assessment import run_assessment, steps_asked_for
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.loading import build_smu, load_smu
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.inputs.tables.table import Reading
from coho_toolkit.messages import Message, say
from coho_toolkit.results.assessment_tables import tabulate
from coho_toolkit.results.folder import changed_files_warnings, read_results
from coho_toolkit.results.frames import frame
from coho_toolkit.results.record import INPUTS, Results, make_record, new_results, sha256

_COMPARED = ("smu_status", "cu_status", "benchmarks", "lrp")
_NO_INPUTS = say(
    "diff.no_inputs", "A folder lacks an intact copy of its inputs, so changes in the data cannot be listed."
)
_NOT_SPLIT = say("diff.not_split", "The old settings do not fit the new data, so the changes are not split by cause.")


def diff_results(old: PathLike, new: PathLike, **options: Unpack[RunOptions]) -> Results:
    """Changes of status, benchmarks and LRPs between two result folders, and their causes."""
    now = read_results(new)
    table, warnings = changes_since(Path(old), now, stored_smu(Path(new), now), options)
    inputs = {str(Path(folder, "run.json")): sha256(Path(folder, "run.json")) for folder in (old, new)}
    record = make_record("diff", now.record["name"], {"old": str(old), "new": str(new)}, inputs, warnings)
    results = new_results({"diff": table}, record)
    # It quotes the notes of `now`. Where those have no messages, all its notes are put into French as old ones.
    return results if now.messages is not None else replace(results, messages=None)


def stored_smu(folder: Path, results: Results) -> Smu | None:
    """From the copy of the inputs, if that is as the run left it."""
    copies = {name: digest for name, digest in results.record["files"].items() if name.startswith(f"{INPUTS}/")}
    try:
        intact = all(sha256(folder / name) == digest for name, digest in copies.items())
        return load_smu(folder / INPUTS) if copies and intact else None
    except (InputError, OSError):
        return None


def changes_since(
    folder: Path, new: Results, new_smu: Smu | None, options: RunOptions
) -> tuple[pl.DataFrame, list[Message]]:
    """The table diff.csv, and warnings."""
    old = read_results(folder)
    if not any(name in old.tables and name in new.tables for name in _COMPARED):
        raise InputError(
            f"{folder}: the two runs share no statuses, benchmarks or LRPs. Give two folders from coho assess."
        )
    old_smu = stored_smu(folder, old)
    warnings = [*changed_files_warnings(old), *changed_files_warnings(new)]
    found = list(causes.record_changes(old.record, new.record))
    shared = old.tables.keys() & new.tables.keys()
    before = diff.numbers({name: old[name] for name in shared})
    now = diff.numbers({name: new[name] for name in shared})
    by_cause: dict[str, diff.Numbers] = {}
    if old_smu is None or new_smu is None:
        warnings.append(_NO_INPUTS)
    else:
        found = [*causes.data_changes(old_smu, new_smu), *found]
        try:
            by_cause = _by_cause(causes.at_work(found) if before else [], old_smu, new_smu, now, options)
        except InputError:
            warnings.append(_NOT_SPLIT)
    changes = [*diff.status_changes(old, new), *diff.number_changes(before, now, by_cause), *found]
    return frame("diff", changes), warnings


def _by_cause(
    at_work: list[str], old: Smu, new: Smu, now: diff.Numbers, options: RunOptions
) -> dict[str, diff.Numbers]:
    """The numbers as each cause is added. All but the last need another assessment."""
    stages = {cause: _assessed(_up_to(cause, old, new), options) for cause in at_work[:-1]}
    if at_work:
        stages[at_work[-1]] = now
    return stages


def _up_to(cause: str, old: Smu, new: Smu) -> Smu:
    """The SMU under its old settings, with the changes of this cause and of those before it."""
    if cause == "version":
        return old
    old_settings = {key: value for key, value in old.document.items() if key not in causes.DATA_KEYS}
    new_data = {key: value for key, value in new.document.items() if key in causes.DATA_KEYS}
    smu = build_smu({**old_settings, **new_data}, old.source, Reading(Path(), {**old.files, **new.files}))
    if cause == "new_years":
        return smu
    last_count, last_brood = causes.last_years(old)
    broods = {name: each.between(None, last_brood) for name, each in smu.broods.items()}
    return replace(smu.as_of(last_count), broods=broods)


def _assessed(smu: Smu, options: RunOptions) -> diff.Numbers:
    with running(smu, {**options, "seed": None}) as context:
        return diff.numbers(tabulate(run_assessment(smu, steps_asked_for(smu), context)))
