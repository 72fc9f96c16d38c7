"""What the public functions share: their options, and the record of a run."""

import os
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, TypedDict

import polars as pl

from coho_toolkit.benchmarks.types import Benchmark
from coho_toolkit.engines.context import Context, EngineName, Progress
from coho_toolkit.errors import InputError
from coho_toolkit.inputs.loading import load_smu
from coho_toolkit.inputs.smu import Smu, Source
from coho_toolkit.inputs.understood import for_record, warnings_among
from coho_toolkit.messages import say
from coho_toolkit.results.draws import draw_file_names, posteriors_of, write_draws
from coho_toolkit.results.record import Content, Results, copies_of_inputs, make_record, new_results
from coho_toolkit.verdicts import Interval

PathLike = str | os.PathLike[str]


class RunOptions(TypedDict, total=False):
    """Keyword arguments of every function that fits or simulates. None stands for the default."""

    seed: int | None  # default: that of smu.toml
    engine: EngineName | None  # "auto", "cmdstan" or "embedded"
    jobs: int | None  # default: every core
    scheduler: str | None  # the address of a Dask scheduler
    progress: Progress | None
    save_draws: bool | None  # whether the results hold draws_BENCHMARK.csv for each fit
    cache: bool | None  # False neither uses nor keeps posterior draws in the user's cache


def as_smu(smu: Smu | PathLike) -> Smu:
    return smu if isinstance(smu, Smu) else load_smu(smu)


@contextmanager
def running(source: Source, options: RunOptions) -> Iterator[Context]:
    if unknown := options.keys() - RunOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword arguments: {', '.join(sorted(unknown))}")
    given: dict[str, Any] = {
        "seed": source.settings.seed,
        **{key: value for key, value in options.items() if value is not None},
    }
    if (
        not 0 <= given["seed"] < 2**32
        or given.get("jobs", 1) < 1
        or given.get("engine") not in (None, "auto", "cmdstan", "embedded")
    ):
        raise InputError("Give a seed from 0 to 4294967295, at least 1 job, and the engine auto, cmdstan or embedded.")
    with closing(Context(**given, interval=Interval(source.settings.interval))) as context:
        yield context


def results_of(
    command: str,
    source: Source,
    context: Context,
    tables: Mapping[str, pl.DataFrame],
    attachments: Mapping[str, Content] | None = None,
    fitted: Mapping[str, Benchmark] | None = None,
    **more: Any,
) -> Results:
    """Tables with their run.json, and a copy of the inputs from which the run can be repeated."""
    posteriors, attached = posteriors_of(fitted or {}), dict(attachments or {})
    if context.save_draws and posteriors:
        more["draws"] = draw_file_names(posteriors)
        attached |= {file: partial(write_draws, posteriors[name]) for name, file in more["draws"].items()}
    elif context.save_draws:
        context.warn(say("draws.none", "No draws were saved: this run gave no stock-recruit posterior."))
    record = make_record(
        command,
        source.settings.name,
        {**source.settings.model_dump(mode="json"), "seed": context.seed},
        source.files,
        [*warnings_among(source.notices), *context.warnings],
        context.versions,
        seed=context.seed,
        interval=context.interval.level,
        engine=", ".join(context.engines_used) or None,
        understood=for_record(source.understood, source.notices),
        **more,
    )
    document = source.document and {**source.document, "seed": context.seed}
    return new_results(tables, record, {**copies_of_inputs(source.files, document), **attached}, posteriors)
