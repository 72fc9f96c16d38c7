"""python -m perf.study.decision FOLDER [SMUS]: prints the tables, and keeps the outcomes and the plot in FOLDER."""

import argparse
from pathlib import Path

from perf.study.decision import report
from perf.study.decision.assessing import MODELS
from perf.study.decision.running import FIRST_SEED, outcomes
from perf.study.decision.scores import Record
from perf.study.decision.world import world


def main(folder: Path, count: int) -> None:
    seeds = range(FIRST_SEED, FIRST_SEED + count)
    worlds = [world(seed) for seed in seeds]
    records = {name: Record.of(worlds, outcomes(folder, name, seeds)) for name in MODELS}
    print(f"{sum(each.is_red.any() for each in worlds)} of {count} SMUs are below their LRP.")
    report.overall(records)
    report.by_kind(records, worlds, Record.missed)
    report.by_kind(records, worlds, Record.coverage)
    report.calibration(records, folder / "calibration.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("smus", type=int, nargs="?", default=500)
    arguments = parser.parse_args()
    main(arguments.folder, arguments.smus)
