"""Cross-checks, and retrospective analyses."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from math import isfinite
from pathlib import Path
from typing import Unpack

import polars as pl

from coho_toolkit.analyses.crosscheck.comparison import Comparison
from coho_toolkit.analyses.crosscheck.fits import Check, fit_checks
from coho_toolkit.analyses.crosscheck.legacy import LegacyCheck
from coho_toolkit.analyses.crosscheck.reference import against_template, run_checks
from coho_toolkit.analyses.retro import looks
from coho_toolkit.analyses.retro.tables import retro_tables
from coho_toolkit.api.running import PathLike, RunOptions, as_smu, results_of, running
from coho_toolkit.assessment import Assessment, run_assessment, steps_asked_for
from coho_toolkit.engines.context import Context
from coho_toolkit.engines.r import R
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.settings.smu import RapidStatus
from coho_toolkit.inputs.smu import Smu
from coho_toolkit.inputs.tables.decoding import read_bytes
from coho_toolkit.inputs.tables.table import Reading
from coho_toolkit.lrp.retrospective import Method
from coho_toolkit.results.frames import frame
from coho_toolkit.results.record import Results
from coho_toolkit.text import did_you_mean, listed


def retrospective(
    smu: Smu | PathLike,
    *,
    first_year: int | None = None,
    drop_cus: int = 0,
    methods: Collection[Method] | None = None,
    **options: Unpack[RunOptions],
) -> Results:
    """Each year's LRPs from the data available then, also with every combination of up to `drop_cus` CUs dropped."""
    smu = as_smu(smu)
    methods = list(methods or looks.default_methods(smu))
    with running(smu, options) as context:
        tables = retro_tables(looks.retrospective(smu, first_year, drop_cus, methods, context))
        used = {"from": tables["retro"]["year"].min(), "drop_cus": drop_cus, "methods": methods}
        return results_of("retro", smu, context, tables, options=used)


def cross_check(
    smu: Smu | PathLike,
    *,
    legacy: PathLike | None = None,
    template: PathLike | None = None,
    benchmark: str | None = None,
    probability: float | None = None,
    **options: Unpack[RunOptions],
) -> Results:
    """Compare with the R reference; or with the old scripts' result files (`legacy`) or TMB `template`.

    The table "crosscheck" has a row for each comparison; `passed` is false where the two disagree.
    """
    smu, reading = as_smu(smu), Reading(Path())
    if legacy is not None:  # the old scripts' limits are at 95%
        smu = replace(smu, settings=smu.settings.model_copy(update={"interval": 0.95}))
    if probability is not None and (legacy is None or not 0 < probability < 1):
        raise InputError("--probability goes with --legacy, and lies between 0 and 1.")
    name = _chosen(smu, benchmark, required=legacy is not None or template is not None)
    r = R.find() if legacy is None or template is not None else None
    found: list[Comparison] = []
    with running(smu, options) as context:
        context.versions.update(r.versions if r else {})
        if legacy is not None and name:
            found += LegacyCheck(smu, name, context, reading).run(Path(legacy), probability)
        if template is not None and r and name:
            reading.files[str(template)] = read_bytes(Path(template))
            ours = run_assessment(_only(smu, name), ["logistic"], context)
            with context.progress("Compiling and running the template", None):
                found += against_template(r, Path(template), smu, name, ours.benchmarks[name], ours.logistic[name])
        elif r:
            narrowed = replace(_only(smu, name) if name else smu, scenarios={})
            found += against_reference(r, run_assessment(narrowed, steps_asked_for(smu), context), context)
        if not any(row.passed is False or (row.passed and isfinite(row.ours)) for row in found):
            raise InputError(
                "There was no number to compare. R checks Ricker fits, logistic LRPs, projections and outlooks; add one."
            )
        source = replace(smu, files={**smu.files, **reading.files}, notices=(*smu.notices, *reading.notices))
        used = {"legacy": legacy and str(legacy), "template": template and str(template), "benchmark": name}
        return results_of("crosscheck", source, context, {"crosscheck": crosscheck_table(found)}, options=used)


def crosscheck_table(found: Iterable[Comparison]) -> pl.DataFrame:
    return frame("crosscheck", (row._asdict() for row in found))


def against_reference(r: R, assessment: Assessment, context: Context) -> list[Comparison]:
    smu = assessment.smu
    checks = [
        check
        for name, each in assessment.benchmarks.items()
        for check in fit_checks(smu, name, each, assessment.logistic.get(name))
    ]
    if smu.settings.projection:
        from coho_toolkit.analyses.crosscheck.projections import R_PROJECTION, projection_check

        checks += [
            projection_check(each, smu.settings.projection)
            for each in assessment.base_projections
            if each.plan
            and all(R_PROJECTION.accepts(model) for model in assessment.population(each.benchmark).models.values())
        ]
    if smu.outlooks:
        checks += _outlook_checks(assessment, context)
    with context.progress("Checking against R", None):
        return list(run_checks(r, checks))


def _outlook_checks(assessment: Assessment, context: Context) -> Iterator[Check | Comparison]:
    """Of the first scenarios whose benchmarks were worked out."""
    from coho_toolkit.analyses.crosscheck.outlooks import MOST_SCENARIOS, Subject, outlook_checks
    from coho_toolkit.analyses.outlook.scenarios import benchmark_named, planned_scenarios, run_scenarios
    from coho_toolkit.analyses.outlook.tables import outlook_tables

    smu = assessment.smu
    known = {None, *assessment.benchmarks, *smu.outlook_draws}
    wanted = [(name, each) for name, each in smu.outlooks.items() if {each.benchmark, each.scored_by} <= known]
    narrowed = replace(assessment, smu=replace(smu, outlooks=dict(wanted[:MOST_SCENARIOS])))
    for scenario, tally in run_scenarios(planned_scenarios(narrowed, context)[0], context):
        settings = scenario.plan.settings
        assert settings.benchmark is not None
        if {"last_spawners", "last_residual"} & smu.outlook_draws.get(settings.benchmark, {}).keys():
            continue
        benchmark = benchmark_named(settings.benchmark, settings, assessment)
        subject = Subject(
            name=scenario.name,
            settings=settings,
            benchmark=replace(benchmark, population=scenario.population),
            scored_by=benchmark_named(settings.scored_by or settings.benchmark, settings, assessment),
            rapid=smu.settings.rapid_status or RapidStatus(),
            tables=outlook_tables([(scenario, tally)]),
        )
        yield from outlook_checks(subject, context.interval, context.seed_for("outlook in R"))


def _chosen(smu: Smu, name: str | None, required: bool) -> str | None:
    known = [*smu.settings.benchmarks, *(smu.settings.projection.averages if smu.settings.projection else ())]
    if name is not None and name not in known:
        raise InputError(f'--benchmark: the SMU has no "{name}". {did_you_mean(name, known)}')
    if name is None and required:
        if len(known) != 1:
            raise InputError(f"Say which benchmark this corresponds to, with --benchmark: {listed(known)}.")
        return known[0]
    return name


def _only(smu: Smu, name: str) -> Smu:
    settings = smu.settings
    if name not in settings.benchmarks:
        raise InputError(f"--benchmark {name}: that is an average. Choose one of {listed(settings.benchmarks)}.")
    projection = settings.projection and settings.projection.model_copy(update={"averages": {}})
    only = {"benchmarks": {name: settings.benchmarks[name]}, "projection": projection}
    return replace(smu, settings=settings.model_copy(update=only), draws={})
