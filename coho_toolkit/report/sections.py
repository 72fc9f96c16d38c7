"""The sections of a report, in order. Each appears when the results hold its tables."""

from coho_toolkit.analyses.comparison.report import comparison
from coho_toolkit.analyses.crosscheck.report import crosscheck
from coho_toolkit.analyses.diff.report import changes
from coho_toolkit.analyses.harm.report import harm
from coho_toolkit.analyses.harvest.report import harvest
from coho_toolkit.analyses.meta.report import meta
from coho_toolkit.analyses.policies.report import policies
from coho_toolkit.analyses.retro.report import retrospective
from coho_toolkit.report.answer import answer, warnings
from coho_toolkit.report.blocks import Section
from coho_toolkit.report.language import Language
from coho_toolkit.report.logistic import logistic
from coho_toolkit.report.overview import overview
from coho_toolkit.report.projection import projection
from coho_toolkit.report.provenance import provenance
from coho_toolkit.report.recruitment import recruitment
from coho_toolkit.report.reference_points import reference_points
from coho_toolkit.report.status import status
from coho_toolkit.results.record import Results

_FINDINGS = (
    answer,
    changes,
    comparison,
    harvest,
    harm,
    reference_points,
    overview,
    status,
    recruitment,
    logistic,
    projection,
    retrospective,
    crosscheck,
    meta,
    policies,
)


def sections(results: Results, t: Language) -> list[Section]:
    """The warnings follow the first section, which they qualify."""
    found = [section for build in _FINDINGS for section in build(results, t)]
    return [*found[:1], *warnings(results, t), *found[1:], *provenance(results, t)]
