"""Prints the study's tables. The outcomes and the calibration plot are kept in a folder, from which a run goes on."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from perf.study.decision import report
from perf.study.decision.assessing import MODELS
from perf.study.decision.running import FIRST_SEED, outcomes
from perf.study.decision.scores import Record
from perf.study.decision.world import world


def main(folder: Path, count: int, models: Sequence[str]) -> None:
    seeds = range(FIRST_SEED, FIRST_SEED + count)
    worlds = [world(seed) for seed in seeds]
    records = {name: Record.of(worlds, outcomes(folder, name, seeds)) for name in models}
    print(f"{sum(each.is_red.any() for each in worlds)} of {count} SMUs are below their LRP.")
    report.overall(records)
    report.by_kind(records, worlds, "Breaches missed")
    report.by_kind(records, worlds, "Coverage of Sgen")
    report.calibration(records, folder / "calibration.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--smus", type=int, default=500)
    parser.add_argument("--models", nargs="+", choices=MODELS, default=list(MODELS))
    arguments = parser.parse_args()
    main(arguments.folder, arguments.smus, arguments.models)
