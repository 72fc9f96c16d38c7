"""The sections of a report, in order. Each appears when the results hold its tables."""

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
from coho_toolkit.resources import analysis_modules
from coho_toolkit.results.record import Results

_MAIN_JOB = (reference_points, overview, status, recruitment, logistic, projection)


def sections(results: Results, t: Language) -> list[Section]:
    """The warnings follow the first section, which they qualify."""
    t = t.for_notes_of(results)
    analyses = analysis_modules("report")
    leading = [each.sections for each in analyses if each.LEADS]
    trailing = [each.sections for each in analyses if not each.LEADS]
    found = [section for build in (answer, *leading, *_MAIN_JOB, *trailing) for section in build(results, t)]
    return [*found[:1], *warnings(results, t), *found[1:], *provenance(results, t)]
