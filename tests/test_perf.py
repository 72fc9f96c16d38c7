"""The benchmarks are too slow to run here, but none may be left behind by a change of names."""

from importlib import import_module

import pytest
from support import ROOT

FILES = sorted(file for file in (ROOT / "perf").rglob("*.py") if not file.stem.startswith("__"))


@pytest.mark.parametrize("name", [".".join(file.relative_to(ROOT).with_suffix("").parts) for file in FILES])
def test_it_can_be_imported(name):
    assert import_module(name).__doc__
