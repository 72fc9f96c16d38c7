"""Compares with the files that the old R scripts wrote. It needs no R."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from coho_toolkit.analyses.crosscheck.comparison import (
    LEGACY_TOLERANCE,
    SE_TOLERANCE,
    Comparison,
    Value,
    at_mode,
    legacy_sgen_se,
)
from coho_toolkit.benchmarks.compute import compute_benchmark
from coho_toolkit.engines.context import Context
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.files import TableFile
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.inputs.tables.roles import Roles, squash
from coho_toolkit.inputs.tables.table import Reading, Table, read_table
from coho_toolkit.lrp.retrospective import Look, look_back
from coho_toolkit.messages import say
from coho_toolkit.text import did_you_mean, listed
from coho_toolkit.verdicts import Z95

_LRPS = Roles(("retroYear", "LRP", "LRP_lwr", "LRP_upr", "LRPmodel", "useGenMean"), spellings={})
_PARAMETERS = {"est_Sgen": "sgen", "est_Smsy": "smsy", "est_B": "beta", "est_sigma": "sigma", "est_A": "alpha"}
_BY_CU = Roles(("retroYr", "CU_Name", "up_Sgen", *_PARAMETERS), spellings={})
_PROJECTED = Roles(("OM", "ProbThresh", "PropCURequired", "LRP", "binSize"), spellings={})

# The old runs sampled another posterior and read the curve by the nearest rule; above 0.9 that gave only noise.
PROJECTION_TOLERANCES = ((0.66, 0.10), (0.9, 0.15))


@dataclass
class LegacyCheck:
    smu: Smu
    name: str  # the benchmark, or the average, that the files correspond to
    context: Context
    reading: Reading
    _looks: dict[int, Look] = field(default_factory=dict)

    def run(self, path: Path, probability: float | None) -> Iterator[Comparison]:
        if not path.exists():
            raise InputError(f"{path}: no such folder. Check the path.")
        files = sorted(path.glob("*.csv")) if path.is_dir() else [path]
        lrps, by_cu, projected = (
            [
                read_table(TableFile(file=str(file)), roles, self.reading)
                for file in files
                if part in file.name.casefold()
            ]
            for part, roles in (
                ("annualretro_lrps", _LRPS),
                ("annualretro_srparsbycu", _BY_CU),
                ("projectedlrps", _PROJECTED),
            )
        )
        if not (lrps or by_cu or projected):
            raise InputError(
                f"{path}: it holds no annualRetro_LRPs.csv, annualRetro_SRparsByCU.csv or ProjectedLRPs.csv. Give a folder that does."
            )
        if lrps or by_cu:
            self._look_like_the_old_scripts(lrps, probability or self._probability_of(files[0].resolve().parent.name))
        for tables, compare in ((lrps, self._lrps), (by_cu, self._parameters), (projected, self._projected)):
            for table in tables:
                yield from compare(table)

    def _probability_of(self, folder: str) -> float:
        """The files do not hold it; the old scripts put it at the end of the folder's name."""
        match = re.search(r"_([1-9]\d)$", folder)
        probability = int(match[1]) / 100 if match else 0.5
        self.reading.notices.append(
            say(
                "crosscheck.legacy_probability",
                "The logistic LRPs in {folder} were taken as p = {probability}; --probability changes that.",
                folder=folder,
                probability=probability,
            )
        )
        return probability

    def _look_like_the_old_scripts(self, tables: list[Table], probability: float) -> None:
        settings = self.smu.settings
        if self.name not in settings.benchmarks:
            raise InputError(f"--benchmark {self.name}: retrospective files need one of {listed(settings.benchmarks)}.")
        changes: dict[str, object] = {"probabilities": [probability]}
        for table in tables:
            if "useGenMean" in table and table.flags("useGenMean").any():
                raise InputError(f'{table.place}, column "useGenMean": fits to generational means are not implemented.')
            if "LRPmodel" in table:
                changes["model"] = "binomial" if squash(table.cells("LRPmodel")[0]).startswith("bin") else "bernoulli"
        logistic = settings.logistic_or_default.model_copy(update=changes)
        only = {"logistic": logistic, "benchmarks": {self.name: settings.benchmarks[self.name]}}
        self.smu = replace(self.smu, settings=settings.model_copy(update=only))

    def _look(self, year: int, table: Table) -> Look:
        if year not in self.smu.spawners.years:
            raise InputError(
                f"{table.place}: it has the year {year}, and the SMU's spawners do not. Use the same data."
            )
        if year not in self._looks:
            self._looks[year] = look_back(self.smu, year, (), ["logistic"], self.context)
        return self._looks[year]

    def _lrps(self, table: Table) -> Iterator[Comparison]:
        table.require("retroYear", "LRP")
        years = table.years("retroYear").tolist()
        columns = {
            heading: table.numbers(heading, signed=True)
            for heading in ("LRP", "LRP_lwr", "LRP_upr")
            if heading in table
        }
        table.problems.raise_any()
        for index, year in enumerate(years):
            lrp = self._look(year, table).lrps[0][2]
            ours = {
                "LRP": ("lrp", lrp.estimate),
                "LRP_lwr": ("lrp_lower", lrp.lower),
                "LRP_upr": ("lrp_upper", lrp.upper),
            }
            for heading, theirs in columns.items():
                row = Comparison(self.name, ours[heading][0], year=year, probability=lrp.probability)
                tolerance = LEGACY_TOLERANCE if heading == "LRP" else SE_TOLERANCE
                yield row.of(ours[heading][1], float(theirs[index]), tolerance, scale=columns["LRP"][index])

    def _parameters(self, table: Table) -> Iterator[Comparison]:
        table.require("retroYr", "CU_Name", "est_Sgen")
        years, units = table.years("retroYr").tolist(), {squash(name): name for name in self.smu.spawners.names}
        columns = {
            heading: table.numbers(heading, signed=True) for heading in (*_PARAMETERS, "up_Sgen") if heading in table
        }
        for cu in sorted(set(table.names("CU_Name"))):
            if squash(cu) not in units:
                table.problems.add(f'{table.place}: "{cu}" is not in the SMU. {did_you_mean(cu, units.values())}')
        table.problems.raise_any()
        for index, (year, cu) in enumerate(zip(years, table.cells("CU_Name"), strict=True)):
            unit = units[squash(cu)]
            ours = dict(at_mode(self._look(year, table).benchmarks[self.name].units[unit]))
            ours["alpha"] = Value(float(np.exp(ours.get("log_alpha", Value()).estimate)))
            for heading in filter(columns.__contains__, _PARAMETERS):
                row = Comparison(self.name, _PARAMETERS[heading], unit, year)
                yield row.of(ours.get(row.quantity, Value()).estimate, float(columns[heading][index]), LEGACY_TOLERANCE)
            if "up_Sgen" in columns:
                theirs = float(columns["up_Sgen"][index] - columns["est_Sgen"][index]) / Z95
                row = Comparison(self.name, "sgen_se", unit, year)
                no_errors = row._replace(
                    note=say("crosscheck.no_errors", "Not compared: the old run gave no standard errors.")
                )
                yield no_errors if np.isnan(theirs) else row.of(legacy_sgen_se(ours), theirs, SE_TOLERANCE)

    def _projected(self, table: Table) -> Iterator[Comparison]:
        from coho_toolkit.lrp.projection.estimate import project

        table.require("OM", "ProbThresh", "LRP")
        if (projection := self.smu.settings.projection) is None:
            raise InputError(f"{table.place}: the SMU has no [projection] to compare it with. Use the file that does.")
        table = self._rows_of_our_model(table)
        probabilities, theirs = table.numbers("ProbThresh", proportion=True), table.numbers("LRP")
        shares = table.numbers("PropCURequired", proportion=True) if "PropCURequired" in table else np.ones(len(table))
        for index in np.flatnonzero(~((probabilities > 0) & (probabilities < 1))).tolist():
            table.fault(index, "ProbThresh", "it must lie between 0 and 1. Mend or remove the row.")
        for index in np.flatnonzero(shares != projection.required_share).tolist():
            table.fault(index, "PropCURequired", "it is not the SMU's projection.required_share. Make them the same.")
        table.problems.raise_any()
        projection = projection.model_copy(update={"probabilities": sorted(set(probabilities.tolist()))})
        smu = replace(self.smu, settings=self.smu.settings.model_copy(update={"projection": projection}), scenarios={})
        benchmarks = {
            name: compute_benchmark(smu, name, each, self.context) for name, each in smu.settings.benchmarks.items()
        }
        ours = {
            lrp.probability: lrp.estimate
            for each in project(smu, benchmarks, self.context)
            if each.benchmark == self.name
            for lrp in each.lrps
        }
        for p, lrp in zip(probabilities.tolist(), theirs.tolist(), strict=True):
            row = Comparison(self.name, "projection_lrp", ours=ours.get(p, np.nan), reference=lrp, probability=p)
            tolerance = next((allowed for highest, allowed in PROJECTION_TOLERANCES if p <= highest), None)
            noise = say("crosscheck.noise", "Not compared: above p = 0.9 the old values are noise.")
            yield row.of(row.ours, lrp, tolerance) if tolerance else row._replace(note=noise)

    def _rows_of_our_model(self, table: Table) -> Table:
        models = table.names("OM")
        if len(set(models)) == 1:
            return table
        matching = {model for model in models if squash(model) == squash(self.name)}
        matching = matching or {model for model in models if squash(model).endswith(squash(self.name))}
        if len(matching) != 1:
            raise InputError(
                f'{table.place}: it holds the models {listed(sorted(set(models)))}, and none is clearly "{self.name}". '
                "Name the benchmark as its OM is named, or keep one OM in the file."
            )
        self.reading.notices.append(
            say(
                "crosscheck.legacy_rows",
                '{place}: the rows of OM "{model}" were compared with {benchmark}.',
                place=table.place,
                model=min(matching),
                benchmark=self.name,
            )
        )
        return table.keeping([model in matching for model in models])
