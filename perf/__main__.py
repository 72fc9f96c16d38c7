"""Runs the benchmarks, or those named: python -m perf projection binning"""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

BENCHMARKS = (
    "release",
    "rerun",
    "commands",
    "projection",
    "outlook",
    "binning",
    "rapid_status",
    "retrospective",
    "harvest_grid",
    "policies",
    "state_space",
    "sizes",
    "audit",
)

os.environ["COHO_CACHE_MB"] = "0"  # or a second timing would fit nothing
missed = False
print("| Measure | Result | Target | Detail |\n|---|---|---|---|")
for name in sys.argv[1:] or BENCHMARKS:
    with tempfile.TemporaryDirectory() as scratch:
        for finding in import_module(f"perf.{name}").measure(Path(scratch)):
            missed |= not finding.met
            target = finding.target + ("" if finding.met else " MISSED")
            print(f"| {finding.what} | {finding.value:.3g} | {target} | {finding.detail} |", flush=True)
sys.exit(missed)
