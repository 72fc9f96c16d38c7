import inspect
import re

from support import ROOT

import coho_toolkit as coho


def test_every_public_name_loads_is_described_and_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in set(coho.__all__) - {"__version__"}:
        assert inspect.getdoc(getattr(coho, name)), name
        assert re.search(rf"`{name}\b", manual), name
