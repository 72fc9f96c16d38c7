"""What changed between two assessments, and why."""

from collections.abc import Iterator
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


def diff_results(old: PathLike, new: PathLike, **options: Unpack[RunOptions]) -> Results:
    """Changes of status, benchmarks and LRPs between two result folders, and their causes."""
    now = read_results(new)
    table, warnings = changes_since(Path(old), now, stored_smu(Path(new), now), options)
    inputs = {str(Path(folder, "run.json")): sha256(Path(folder, "run.json")) for folder in (old, new)}
    return new_results(
        {"diff": table}, make_record("diff", now.record["name"], {"old": str(old), "new": str(new)}, inputs, warnings)
    )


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
    shared = [
        {name: table for name, table in each.tables.items() if name in old.tables and name in new.tables}
        for each in (old, new)
    ]
    stages = {"old": diff.numbers(shared[0])}
    last_cause = ""
    if old_smu is None or new_smu is None:
        warnings.append(
            say(
                "diff.no_inputs",
                "A folder lacks an intact copy of its inputs, so changes in the data cannot be listed.",
            )
        )
    else:
        found = [*causes.data_changes(old_smu, new_smu), *found]
        *earlier, last_cause = [
            cause
            for cause in causes.CAUSES
            if any(each["section"] == cause and causes.moves_numbers(each) for each in found)
        ] or [""]
        try:
            stages.update(_stages(old_smu, new_smu, earlier, options) if stages["old"] else ())
        except InputError:
            stages, last_cause = {"old": stages["old"]}, ""
            warnings.append(
                say(
                    "diff.not_split", "The old settings do not fit the new data, so the changes are not split by cause."
                )
            )
    stages[last_cause] = diff.numbers(shared[1])
    return frame("diff", [*diff.status_changes(old, new), *diff.number_changes(stages), *found]), warnings


def _stages(
    old: Smu, new: Smu, wanted: list[str], options: RunOptions
) -> Iterator[tuple[str, dict[diff.Key, float | None]]]:
    """Assess again under the old settings, adding one cause at a time."""
    for cause in wanted:
        smu = old
        if cause != "version":
            document = {
                key: value
                for each, data in ((old, False), (new, True))
                for key, value in each.document.items()
                if (key in causes.DATA_KEYS) == data
            }
            smu = build_smu(document, old.source, Reading(Path(), {**old.files, **new.files}))
        if cause == "revised_values":
            last_count, last_brood = causes.last_years(old)
            smu = replace(
                smu.as_of(last_count),
                broods={name: each.between(None, last_brood) for name, each in smu.broods.items()},
            )
        with running(smu, {**options, "seed": None}) as context:
            yield cause, diff.numbers(tabulate(run_assessment(smu, steps_asked_for(smu), context)))
