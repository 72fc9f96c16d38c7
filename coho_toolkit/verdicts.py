"""The typed findings that several layers report."""

from typing import NamedTuple

Z95 = 1.959963984540054


class Diagnostic(NamedTuple):
    """One check of a fit. `passed` is None where there is no threshold, or the value could not be computed."""

    name: str
    value: float
    passed: bool | None = None
    note: str | None = None


class Lrp(NamedTuple):
    """An aggregate-abundance LRP with 95% limits; NaN where there is none, and `note` says why."""

    probability: float
    estimate: float = float("nan")
    lower: float = float("nan")
    upper: float = float("nan")
    note: str | None = None
