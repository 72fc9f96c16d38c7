"""The commands that work on loose files, with no smu.toml."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from coho_toolkit.api.running import PathLike
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.audit.opening import open_table
from coho_toolkit.inputs.audit.record import understood
from coho_toolkit.inputs.foreign.wsp_metrics import read_wsp_metrics
from coho_toolkit.inputs.settings.files import ReturnsFile, SpawnersFile, TableFile
from coho_toolkit.inputs.settings.parsing import validate
from coho_toolkit.inputs.tables.table import Reading
from coho_toolkit.inputs.understood import for_record, warnings_among
from coho_toolkit.prepare import brood_table, infill
from coho_toolkit.results import prepared_tables
from coho_toolkit.results.assessment_tables import status_piece
from coho_toolkit.results.frames import frame
from coho_toolkit.results.record import Results, copies_of_inputs, make_record, new_results
from coho_toolkit.status.rapid import rapid_status


def _results(
    command: str, file: PathLike, settings: Mapping[str, Any], reading: Reading, tables: Mapping[str, pl.DataFrame]
) -> Results:
    read = for_record(reading.understood, reading.notices)
    record = make_record(
        command, Path(file).stem, settings, reading.files, warnings_among(reading.notices), understood=read
    )
    return new_results(tables, record, copies_of_inputs(reading.files))


def rapid_status_from_files(data: PathLike, specs: PathLike, cyclic: PathLike | None = None) -> Results:
    """Rapid status from files in the layout of the WSPMetrics R package."""
    reading = Reading(Path())
    series = read_wsp_metrics(str(data), str(specs), None if cyclic is None else str(cyclic), reading)
    table = frame("cu_status", (status_piece(rapid_status(each), each.years, None, "rapid") for each in series))
    return _results(
        "rapid-status", data, {each.unit.name: vars(each.options) for each in series}, reading, {"cu_status": table}
    )


def infill_streams(
    file: PathLike, *, site_keys: Sequence[str] = (), zero_is_missing: bool = False, **table: Any
) -> Results:
    """Fill the gaps in a sheet of stream counts. `table` takes the keys of [spawners]: sheet, columns, keep, drop..."""
    reading, source = (
        Reading(Path(), purpose="prepare"),
        validate(SpawnersFile, {"file": str(file), **table}, "The options"),
    )
    result = infill.infill(infill.read_streams(source, site_keys, zero_is_missing, reading), reading.notices)
    settings = {**source.model_dump(), "site_keys": list(site_keys), "zero_is_missing": zero_is_missing}
    return _results("prepare infill", file, settings, reading, prepared_tables.infill_tables(result))


def make_brood_table(
    file: PathLike,
    *,
    ages: PathLike | None = None,
    age_shares: Mapping[int, float] | None = None,
    age_model: PathLike | None = None,
    younger_age: int = 3,
    first_year: int | None = None,
    **table: Any,
) -> Results:
    """Recruits by brood from returns. The shares of each return year by age come from the file itself, from the file
    `ages`, or as constants; or the file `age_model` splits each brood between `younger_age` and the next.

    `table` takes the keys of [recruits]: sheet, columns, keep, drop...
    """
    if sum(map(bool, (ages, age_shares, age_model))) > 1:
        raise InputError("--ages, --age-share and --age-model each give the ages. Use one.")
    reading, source = (
        Reading(Path(), purpose="prepare"),
        validate(ReturnsFile, {"file": str(file), **table}, "The options"),
    )
    series, own = brood_table.read_returns(source, first_year, reading)
    cus = [each.cu for each in series]
    if age_model:
        coefficients = brood_table.read_age_model(TableFile(file=str(age_model)), cus, reading)
        tables = [brood_table.by_age_model(each, coefficients[each.cu], younger_age) for each in series]
    else:
        holder = own if ages is None else open_table(ReturnsFile(file=str(ages)), brood_table.AGE_ROLES, reading)
        shares = (
            brood_table.constant_shares(age_shares)
            if age_shares
            else brood_table.read_age_shares(holder, cus, source.age_notation)
        )
        tables = [brood_table.by_brood(each, shares) for each in series]
    reading.understood.append(understood(own, cus))
    files = {"ages": ages and str(ages), "age_model": age_model and str(age_model)}
    settings = {
        **source.model_dump(),
        **files,
        "age_shares": age_shares,
        "younger_age": younger_age,
        "first_year": first_year,
    }
    return _results(
        "prepare brood-table", file, settings, reading, {"brood_table": prepared_tables.brood_table(tables)}
    )
