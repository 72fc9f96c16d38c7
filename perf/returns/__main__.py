"""python -m perf.returns [STOCKS] [--keep FILE]: how often the limits of the state-space model cover the truth."""

import argparse
import json
import tempfile
from pathlib import Path

import polars as pl

from perf.returns.coverage import one_stock, report


def run(stocks: int, kept: Path) -> None:
    """Each stock's scores are a line of the file, so a study that was stopped goes on where it was."""
    kept.touch()
    for number in range(len(kept.read_text(encoding="utf-8").splitlines()), stocks):
        line = json.dumps(list(one_stock(number)))
        with kept.open("a", encoding="utf-8") as file:
            print(line, file=file)
    lines = kept.read_text(encoding="utf-8").splitlines()[:stocks]
    report(pl.DataFrame([score for line in lines for score in json.loads(line)]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stocks", nargs="?", type=int, default=200)
    parser.add_argument("--keep", type=Path, help="a file in which to keep the scores, and from which to go on")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        run(arguments.stocks, arguments.keep or Path(scratch) / "scores.jsonl")
