"""Whole commands, as a user runs them, with warm caches."""

from collections.abc import Iterator
from pathlib import Path

from perf.measuring import EXAMPLE, ROOT, Finding, child, command


def measure(scratch: Path) -> Iterator[Finding]:
    bare = min(child("-c", "pass")[0] for _ in range(5))
    seconds = min(command("--help")[0] for _ in range(5))
    yield Finding("`coho --help`, seconds", seconds, "<= 0.5", f"{seconds / bare:.0f} times a bare Python")
    reference = ROOT.parent / "shared" / "reference" / "interior-fraser-coho"
    cases = {
        "the bundled example": EXAMPLE,
        "the paper's coho": reference,
        "its projections": reference / "projection.toml",
    }
    command("lrp", "projection", EXAMPLE, "--out", scratch / "warm")
    for index, (label, smu) in enumerate(cases.items()):
        if smu.exists():
            seconds, peak = command("assess", smu, "--out", scratch / str(index))
            yield Finding(
                f"`coho assess`, {label}, seconds", seconds, "<= 20", f"{seconds / bare:.0f} times a bare Python"
            )
            yield Finding(f"`coho assess`, {label}, peak MB", peak, "<= 1000")
