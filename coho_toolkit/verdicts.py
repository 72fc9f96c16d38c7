"""The typed findings that several layers report."""

from collections.abc import Iterable
from statistics import NormalDist
from typing import NamedTuple

from coho_toolkit.messages import Message, joined, phrase, say
from coho_toolkit.text import whole_percent

Z95 = 1.959963984540054

# The IPCC's scale (Mastrandrea et al. 2010), which Res. Doc. 2023/010 uses.
_WORDS = (
    (99, phrase("virtually certain")),
    (90, phrase("very likely")),
    (66, phrase("likely")),
    (33, phrase("about as likely as not")),
    (10, phrase("unlikely")),
    (1, phrase("very unlikely")),
    (0, phrase("exceptionally unlikely")),
)


class Interval(NamedTuple):
    """The share of a distribution that lies between a lower and an upper limit."""

    level: float = 0.95

    @property
    def quantiles(self) -> list[float]:
        """Those of the median, the lower limit and the upper limit."""
        tail = round((1 - self.level) / 2, 12)
        return [0.5, tail, 1 - tail]

    @property
    def z(self) -> float:
        """How many SDs the limits of a normal distribution lie from its mean."""
        return Z95 if self.level == 0.95 else NormalDist().inv_cdf(self.quantiles[2])


USUAL_INTERVAL = Interval()


class Diagnostic(NamedTuple):
    """One check of a fit. `passed` is None where there is no threshold, or the value could not be computed."""

    name: str
    value: float
    passed: bool | None = None
    note: str | None = None
    cu: str | None = None  # where each unit has a fit of its own


class Lrp(NamedTuple):
    """An aggregate-abundance LRP with its limits; NaN where there is none, and `note` says why."""

    probability: float
    estimate: float = float("nan")
    lower: float = float("nan")
    upper: float = float("nan")
    note: str | None = None


def likelihood(probability: float) -> str:
    """The word for a chance, as that is printed: in whole percents."""
    return next(word for least, word in _WORDS if whole_percent(probability) >= least)


def no_estimates(probabilities: Iterable[float], reason: Message) -> list[Lrp]:
    """The LRPs of a method that has no answer."""
    note = joined(say("lrp.no_estimate", "No estimate."), reason)
    return [Lrp(probability, note=note) for probability in probabilities]


def check(name: str, value: float, passed: object, failure: Message) -> Diagnostic:
    """A diagnostic that has its note only where it fails."""
    return Diagnostic(name, float(value), bool(passed), None if passed else failure)
