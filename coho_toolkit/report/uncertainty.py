"""Sources of uncertainty: what the chance allows for, what it leaves out, and the warnings."""

from collections.abc import Iterator

import polars as pl

from coho_toolkit.report.blocks import Block, Bullets, Section
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.frames import where
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results


def uncertainty(declared: Declared, t: Language) -> Section:
    blocks: list[Block] = [Bullets("", list(_sources(declared, t)), are_notes=False)]
    if declared.results.warnings:
        blocks.append(Bullets(t("Warnings"), _warnings(declared.results, t), are_notes=False))
    return Section(t("Sources of uncertainty"), blocks)


def warnings(results: Results, t: Language) -> Iterator[Section]:
    """For results that declare no status."""
    if results.warnings:
        yield Section(t("Warnings"), [Bullets("", _warnings(results, t))])


def _warnings(results: Results, t: Language) -> list[str]:
    return [t.note(warning) for warning in results.warnings]


def _sources(declared: Declared, t: Language) -> Iterator[str]:
    answer, benchmarks = declared.answer, declared.benchmarks
    if answer["certainty"] == "uncertain":
        yield t(
            "The status is uncertain: the chance that the SMU is below its LRP is near even, or points against the best estimate."
        )
    if answer["count_error"]:
        yield t("Chances allow for the stated error in the counts, but not for any bias in them.")
    else:
        yield t("Counts are taken as exact. Any error in them makes the status less sure than is stated here.")
    if where(declared.results["abundance"], benchmark=declared.units["benchmark"][0]).height:
        yield t(
            "Spawners and catches here are the model's estimates. Where there was no count, they rest on its curve."
        )
    if where(benchmarks, estimator="fixed").height:
        yield t("Benchmarks that were given as numbers are taken as exact.")
    if where(benchmarks, estimator="empirical").height:
        yield t("A percentile benchmark describes past counts. If the CU was already depleted then, it is too low.")
    if where(benchmarks, estimator="monte_carlo").height:
        yield t("Habitat benchmarks rest on an assumed productivity and capacity, which the counts do not test.")
    if benchmarks.filter(pl.col("estimator").is_in(["mle", "posterior", "posterior_mean"])).height:
        yield t(
            "Limits and chances assume that the stock-recruit model is right. Short series from depleted CUs tend to give a lower benchmark that is too low, so a breach can be missed."
        )
    if not declared.basis.by_cu_status:
        yield t("A total above an aggregate LRP does not ensure that every CU is above its lower benchmark.")
    if unknown := where(declared.latest_cus, status="unknown").height:
        yield t("CUs with no status: {0} of {1}. Any of them could be red.", unknown, declared.latest_cus.height)
