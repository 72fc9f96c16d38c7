"""coho outlook run again with one harvest rule changed. It needs the Yukon data in ../shared."""

from collections.abc import Iterator
from pathlib import Path

from perf.measuring import ROOT, Finding
from perf.release import medians, timed

YUKON = ROOT.parent / "shared" / "reference" / "yukon-chinook"


def measure(scratch: Path) -> Iterator[Finding]:
    if not YUKON.exists():
        return
    command = ("outlook", YUKON, "--out", scratch / "results", "--set")
    first, *later = (timed(ROOT, scratch, *command, f"outlook.rules.tried.rate=0.{tenths}") for tenths in range(1, 7))
    again = medians(later)
    yield Finding(
        "`coho outlook` for the Yukon after a change of rule, seconds until its answer",
        again.to_answer,
        "<= 3",
        f"{again.whole:.1f} s with the report; the first run, which fits and compiles, {first.whole:.0f} s",
    )
