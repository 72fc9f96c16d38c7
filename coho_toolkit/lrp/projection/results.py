"""What a projection, or the binning of someone else's, gives for one benchmark and scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from coho_toolkit.arrays import FloatArray
from coho_toolkit.lrp.projection.binning import Curve
from coho_toolkit.lrp.projection.drawn_lrps import DrawnLrps
from coho_toolkit.verdicts import Diagnostic, Lrp

if TYPE_CHECKING:  # importing it loads numba
    from coho_toolkit.lrp.projection.trials import Plan


@dataclass(frozen=True)
class ProjectionResult:
    benchmark: str
    scenario: str
    lrps: list[Lrp]
    curve: Curve | None = None
    diagnostics: list[Diagnostic] = field(default_factory=list)
    trials: int | None = None
    horizon: tuple[int, int] | None = None  # the first and last year counted, from 1
    resolved: Mapping[str, Any] = field(default_factory=dict)
    correlation: FloatArray | None = None  # of projected spawners: the mean over trials, (unit, unit)
    plan: "Plan | None" = None
    by_draw: DrawnLrps | None = None  # None where the parameters have no uncertainty
