"""The annual update: check, assess, cross-check, and compare with the previous results."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple, Unpack

from coho_toolkit.api.assessing import assessment_results
from coho_toolkit.api.checking import against_reference, crosscheck_table
from coho_toolkit.api.diffing import changes_since
from coho_toolkit.api.running import PathLike, RunOptions, running
from coho_toolkit.api.saving import check_out, save_results
from coho_toolkit.assessment import run_assessment, steps_asked_for
from coho_toolkit.engines.r import R
from coho_toolkit.errors import InputError, MissingComponentError
from coho_toolkit.inputs.loading import load_smu
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.messages import say
from coho_toolkit.results.folder import read_record, read_results
from coho_toolkit.results.record import Results, new_results, sha256


class Update(NamedTuple):
    results: Results
    folder: Path
    is_new: bool  # false if the latest results were already of these data, settings and versions


def _editions(archive: Path) -> dict[tuple[int, int], Path]:
    """Folders such as 2020 and 2020-2, by year and edition."""
    names = (
        re.fullmatch(r"(\d{1,4})(?:-(\d+))?", path.name) for path in (archive.iterdir() if archive.is_dir() else ())
    )
    return {(int(match[1]), int(match[2] or 1)): archive / match[0] for match in names if match}


def _next_edition(archive: Path, year: int) -> Path:
    edition = 1 + max((number for each, number in _editions(archive) if each == year), default=0)
    return archive / (f"{year}-{edition}" if edition > 1 else str(year))


def _usual_archive(smu: Path) -> Path:
    return smu / "results" if smu.is_dir() else smu.parent / f"results-{smu.stem}".removesuffix("-smu")


def annual_update(
    smu: PathLike,
    archive: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    language: Literal["en", "fr"] = "en",
    **options: Unpack[RunOptions],
) -> Update:
    """Assess into a new folder of `archive` (by default "results", beside smu.toml), named for the last year of data.

    No earlier folder is ever written to: a second update for 2020 goes to 2020-2.
    """
    loaded = load_smu(smu, overrides)
    archive = _usual_archive(Path(smu)) if archive is None else Path(archive)
    year, editions = int(loaded.spawners.years[-1]), _editions(archive)
    previous = max(
        (key for key, folder in editions.items() if key[0] <= year and (folder / "run.json").exists()), default=None
    )
    if previous and (other := read_record(editions[previous])["name"]) != loaded.settings.name:
        raise InputError(f'{editions[previous]}: these are the results of "{other}". Give each SMU its own --out.')
    if previous is None or _has_other_data(editions[previous], loaded):  # or else there may be nothing to write
        check_out(_next_edition(archive, year), report=True)
    with running(loaded, options) as context:
        assessment = run_assessment(loaded, steps_asked_for(loaded), context)
        results = assessment_results("assess", assessment, context)
        if previous and _same_run(read_record(editions[previous]), results.record):
            return Update(read_results(editions[previous]), editions[previous], False)
        tables, warnings = dict(results.tables), results.warnings
        try:
            if found := against_reference(R.find(), assessment, context):
                tables["crosscheck"] = crosscheck_table(found)
        except MissingComponentError as error:
            warnings.append(
                say("update.not_checked", "These results were not cross-checked. {cause}", cause=error.reason)
            )
    if previous:
        tables["diff"], more = changes_since(editions[previous], results, loaded, options)
        warnings += more
    record = {**results.record, "warnings": warnings, "previous": editions[previous].name if previous else None}
    results = new_results(tables, record, results.attachments, results.posteriors)
    folder = _next_edition(archive, year)
    save_results(results, folder, report=True, language=language, jobs=options.get("jobs"))
    return Update(results, folder, True)


def _has_other_data(folder: Path, smu: Smu) -> bool:
    return bool(read_record(folder).get("inputs") != {file: sha256(content) for file, content in smu.files.items()})


def _same_run(old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    return all(old.get(key) == new[key] for key in ("inputs", "settings", "versions", "engine"))
