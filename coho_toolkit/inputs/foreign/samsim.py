"""Reads a folder of samSim inputs as one Smu for each row of SimPars."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from coho_toolkit.arrays import FloatArray
from coho_toolkit.errors import InputError, Problems
from coho_toolkit.inputs.checks import mismatches
from coho_toolkit.inputs.draws import draws_by_unit
from coho_toolkit.inputs.foreign.samsim_settings import AGES, CU_PARS, SIM_PARS, SURVIVAL
from coho_toolkit.inputs.scenarios import expand_scenarios
from coho_toolkit.inputs.series import Broods, Series, make_units
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.settings.parsing import Document, validate, with_overrides
from coho_toolkit.inputs.settings.smu import Settings
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.inputs.tables import numbers
from coho_toolkit.inputs.tables.decoding import decode
from coho_toolkit.inputs.tables.grid import split_text
from coho_toolkit.inputs.tables.roles import Roles
from coho_toolkit.inputs.tables.table import Reading, Table, read_table
from coho_toolkit.messages import say
from coho_toolkit.text import fold, listed

_DRAWS = Roles(("stk", "alpha", "beta", "sigma", "gamma"), spellings={})
_HISTORY = Roles(("stk", "yr", "ets", *(f"rec{age}" for age in AGES)), spellings={})
_BIN_WIDTH = 200


def _files(folder: Path, ending: str) -> list[str]:
    return sorted(path.name for path in folder.iterdir() if path.name.casefold().endswith(ending.casefold()))


def is_samsim_folder(path: Path) -> bool:
    return (
        path.is_dir()
        and not (path / "smu.toml").exists()
        and bool(_files(path, "CUPars.csv") + _files(path, "SimPars.csv"))
    )


def _one_file(folder: Path, name: str) -> str:
    found = _files(folder, name)
    if len(found) > 1 and name not in found:
        raise InputError(f"{folder}: {listed(found)} could each be {name}. Keep one.")
    return found[0] if len(found) == 1 else name


def _values(table: Table, heading: str, default: float | None = None) -> FloatArray:
    """A column of numbers; where it is absent or NA, the default, if there is one."""
    if default is None:
        table.require(heading)
    values = table.numbers(heading, signed=True) if heading in table else np.full(len(table), np.nan)
    for index in np.flatnonzero(np.isnan(values)).tolist() if default is None else ():
        table.fault(index, heading, "this setting is needed. Fill it in.")
    return np.where(np.isnan(values), default or 0.0, values)


def _switch(table: Table, heading: str) -> bool:
    return heading in table and bool(table.flags(heading)[0])


def load_samsim(folder: Path, overrides: Mapping[str, Any]) -> dict[str, Smu]:
    """By scenario name. Each Smu has one set of draws, named for its operating model."""
    reading, problems = Reading(folder), Problems()
    cus, sims = (
        read_table(TableFile(file=_one_file(folder, name)), columns.roles, reading)
        for name, columns in (("CUPars.csv", CU_PARS), ("SimPars.csv", SIM_PARS))
    )
    CU_PARS.refuse_the_rest(cus)
    SIM_PARS.refuse_the_rest(sims)
    problems.found += cus.problems.found + sims.problems.found
    problems.raise_any()
    cus.require("stk", "stkName", "model")
    sims.require("scenario", "nameOM")
    for table, heading in ((cus, "stk"), (cus, "stkName"), (sims, "scenario")):
        table.refuse_repeats([(name,) for name in table.names(heading)], "Give each row its own.")
    if len(set(map(fold, cus.cells("model")))) > 1:
        cus.fault(0, "model", "different models for different CUs are not implemented. Use one for all.")
    cus.problems.raise_any()
    sims.problems.raise_any()
    smus = {}
    for index, scenario in enumerate(sims.names("scenario")):
        with problems.gathering():
            smus[scenario] = _scenario(
                cus, sims.keeping([row == index for row in range(len(sims))]), overrides, reading
            )
    problems.raise_any()
    return {
        name: replace(smu, files=reading.files, notices=tuple(dict.fromkeys(reading.notices)))
        for name, smu in smus.items()
    }


def _scenario(cus: Table, sim: Table, overrides: Mapping[str, Any], reading: Reading) -> Smu:
    stocks = dict(zip(cus.names("stkName"), cus.cells("stk"), strict=True))
    units = make_units((name, None) for name in stocks)
    shares = np.column_stack([_values(cus, f"meanRec{age}", 0) for age in AGES])
    broods = _history(stocks, reading)
    in_use = np.any([shares.sum(axis=0), *(np.nansum(each.age_shares, axis=0) for each in broods.values())], axis=0)
    ages = tuple(np.array(AGES)[in_use].tolist())
    broods = {name: replace(each, ages=ages, age_shares=each.age_shares[:, in_use]) for name, each in broods.items()}
    document = {
        "name": cus.cells("manUnit")[0] if "manUnit" in cus else reading.folder.name,
        "generation": int(_values(cus, "aveGenTime", max(ages, default=1)).max()),
        "projection": {"ages": list(ages), **_projection(cus, sim, shares[:, in_use], ages, bool(broods), reading)},
    }
    draws = _draws(cus, sim, [stocks[unit.name] for unit in units], reading)
    cus.problems.raise_any()
    sim.problems.raise_any()
    place = f"{sim.place}, row {sim.row_number(0)}"
    document = with_overrides(document, overrides)
    settings = validate(Settings, document, place)
    years = np.concatenate([each.years for each in broods.values()]) if broods else np.array([0])
    years = np.arange(years.min(), years.max() + bool(broods))
    counts = np.full((len(years), len(units)), np.nan)
    for column, unit in enumerate(units if broods else ()):
        counts[broods[unit.name].years - years[0], column] = broods[unit.name].spawners
    spawners = Series(years, units, counts, np.full_like(counts, np.nan), np.zeros(counts.shape, dtype=np.bool_))
    smu = Smu(settings, spawners, None, broods, draws={sim.names("nameOM")[0]: draws}, source=sim.place)
    if found := [f"{place}, {problem}" for problem in mismatches(smu, settings, stocks, stocks)]:
        raise InputError(*found)
    return replace(smu, scenarios=expand_scenarios(document, settings, place))


def _projection(
    cus: Table, sim: Table, shares: FloatArray, ages: tuple[int, ...], history: bool, reading: Reading
) -> Document:
    names = cus.names("stkName")

    def by_cu(values: FloatArray) -> dict[str, Any]:
        return dict(zip(names, values.tolist(), strict=True))

    def setting(heading: str, default: float | None = None) -> float:
        return float(_values(sim, heading, default)[0])

    projection: Document = {
        "bin_width": _BIN_WIDTH,
        "years": int(setting("simYears")),
        "age_shares": by_cu(shares),
        "age_tau": by_cu(_values(cus, "tauCycAge") * setting("adjustAge", 1)),
        "shared_age_deviations": _switch(sim, "agePpnConst"),
        "exploitation": {
            "mean": setting("canER"),
            "cv_year": setting("cvERSMU", 0),
            "cv_cu": by_cu(_values(cus, "cvER", 0)),
            "redraw_cu_rank": _switch(sim, "annualcvERCU"),
        },
        "autocorrelation": setting("rho", 0),
        "sigma_is": "total" if _switch(sim, "arSigTransform") else "innovation",
        "bias_correction": _switch(sim, "biasCor"),
        "correlation": _correlation(cus, reading) if _switch(sim, "corrMat") else setting("correlCU", 0),
        "extinction_threshold": setting("extinctThresh", 0),
    }
    if fold(cus.cells("model")[0]) == "rickersurv":
        projection["gamma_sd"] = setting("sigCU_gamma", 0) * _switch(sim, "sampCU_gamma")
        projection["survival"] = {
            **{key: float(_values(cus, heading).mean()) for key, heading in SURVIVAL.items()},
            "shift": projection["bias_correction"],
            "lags": [int(age <= 3) for age in ages],
        }
        if setting("sigCU_gamma", 0) and not projection["gamma_sd"]:
            reading.notices.append(
                say(
                    "samsim.gamma_off", "{place}: sigCU_gamma has no effect while sampCU_gamma is off.", place=sim.place
                )
            )
    if not history:
        projection["warm_up"] = 10 * int(_values(cus, "ageMaxRec").max())
        projection["cap_multiple"] = setting("rCap", 3)
        if (initial := _values(cus, "Sinit", 0)).any():
            projection.update(
                initial_spawners=by_cu(initial), recruit_cap=by_cu(initial * projection.pop("cap_multiple"))
            )
    return projection


def _correlation(cus: Table, reading: Reading) -> Document:
    file = _one_file(reading.folder, "corrMat.csv")
    rows, _ = split_text(decode(reading.content(file), file, reading.notices), file, lambda cell: False)
    matrix = [[numbers.parse(cell.strip().replace(",", "."), ".") for cell in row] for row in rows if any(row)]
    if any(None in row for row in matrix):
        raise InputError(
            f"{file}: a cell is not a number. Give a square of correlations, with no headings or row names."
        )
    return {"cus": np.array(cus.names("stkName"))[np.argsort(_values(cus, "stk"))].tolist(), "matrix": matrix}


def _draws(cus: Table, sim: Table, stocks: list[str], reading: Reading) -> dict[str, FloatArray]:
    """From the operating model's file of draws, or else the one set of parameters in CUPars."""
    files, own = _files(reading.folder, "_mcmc.csv"), f"{sim.cells('nameOM')[0]}_mcmc.csv"
    matching = [file for file in files if fold(file) == fold(own)] or files
    if len(matching) > 1:
        raise InputError(
            f"{sim.place}, row {sim.row_number(0)}: {listed(files)} could each hold its draws. Name one {own}."
        )
    table = read_table(TableFile(file=matching[0]), _DRAWS, reading) if matching else cus
    reading.notices.append(
        say(
            "samsim.parameters",
            "{place}, row {row}: its parameters come from {source}.",
            place=sim.place,
            row=sim.row_number(0),
            source=table.place,
        )
    )
    headings = {"log_alpha": "alpha", "beta": "beta" if matching else "beta0", "sigma": "sigma"}
    if fold(cus.cells("model")[0]) == "rickersurv":
        headings["gamma"] = "coef1" if "coef1" in table and "gamma" not in table else "gamma"
    draws = draws_by_unit(table, "stk", stocks, headings)
    return {**draws, "sigma": draws["sigma"] * _values(sim, "adjustSig", 1)[0]}


def _history(stocks: Mapping[str, str], reading: Reading) -> dict[str, Broods]:
    if not _files(reading.folder, "recDatTrim.csv"):
        return {}
    table = read_table(TableFile(file=_one_file(reading.folder, "recDatTrim.csv")), _HISTORY, reading)
    table.require(*_HISTORY.plain)
    owners, years, spawners = np.array(table.names("stk")), table.years("yr"), table.numbers("ets")
    by_age = np.column_stack([table.numbers(f"rec{age}") for age in AGES])
    table.refuse_repeats(list(zip(owners.tolist(), years.tolist(), strict=True)), "Remove one row.")
    for stock in sorted(set(stocks.values()) ^ set(owners.tolist())):
        table.problems.add(f"{table.place}: stk {stock} is in only one of this file and CUPars. Give it in both.")
    table.problems.raise_any()
    recruits, none = by_age.sum(axis=1), np.empty((len(table), 0))
    whole = Broods(
        AGES, years, spawners, recruits, by_age / np.where(recruits > 0, recruits, np.nan)[:, None], none, none
    )
    order = np.argsort(years)
    return {name: whole.select(order[owners[order] == stock]) for name, stock in stocks.items()}
