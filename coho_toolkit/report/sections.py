"""The sections of a report, in order. Each appears when the results hold its tables."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from string import ascii_uppercase
from types import ModuleType

from coho_toolkit.report.advice import advice
from coho_toolkit.report.blocks import Figure, Section
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.kobe import kobe
from coho_toolkit.report.language import Language
from coho_toolkit.report.logistic import logistic
from coho_toolkit.report.other_methods import other_methods
from coho_toolkit.report.overview import overview
from coho_toolkit.report.pages import language_of
from coho_toolkit.report.projection import projection
from coho_toolkit.report.provenance import provenance
from coho_toolkit.report.recruitment import recruitment
from coho_toolkit.report.reference_points import benchmarks, reference_points
from coho_toolkit.report.state_space import state_space
from coho_toolkit.report.status import figures_of_the_basis, rapid_metrics
from coho_toolkit.report.stock import stock
from coho_toolkit.report.terms import terms
from coho_toolkit.report.uncertainty import uncertainty, warnings
from coho_toolkit.resources import analysis_modules
from coho_toolkit.results.record import Results

Builder = Callable[[Results, Language], Iterable[Section]]

_METHODS: tuple[Builder, ...] = (benchmarks, logistic, projection, rapid_metrics, kobe, state_space, recruitment)


def sections(results: Results, t: Language) -> list[Section]:
    t = t.for_notes_of(results)
    declared = Declared.of(results)
    found = list(_advisory_report(declared, t) if declared else _plain_report(results, t))
    closing = [*provenance(results, t)]
    closing = [*terms([*found, *closing], t), *closing]
    if declared is None:
        return [*found, *closing]
    return _lettered([*found, *(replace(each, appendix=True) for each in closing)], t)


def sections_in(results: Results, language: str) -> list[Section]:
    return sections(results, language_of(language))


def figures_in(parts: Iterable[Section]) -> list[Figure]:
    return [block for section in parts for block in section.blocks if isinstance(block, Figure)]


def outlook_headline(results: Results, t: Language) -> list[str]:
    """The sentences of advice from the analyses that give any."""
    return [sentence for each in _analyses(advising=True) for sentence in each.headline(results, t)]


def beside_the_answer(results: Results, t: Language) -> Iterator[Section]:
    """The sections of analyses that were added to an assessment, such as its changes and its cross-check."""
    return _built([each.sections for each in _analyses(advising=False)], results, t)


def _analyses(advising: bool) -> list[ModuleType]:
    return [each for each in analysis_modules("report") if hasattr(each, "headline") == advising]


def _built(builders: Iterable[Builder], results: Results, t: Language) -> Iterator[Section]:
    return (section for build in builders for section in build(results, t))


def _advisory_report(declared: Declared, t: Language) -> Iterator[Section]:
    """The order of a Fisheries Science Advisory Report."""
    results, others = declared.results, _analyses(advising=False)
    yield advice(declared, outlook_headline(results, t), t)
    yield from _built([each.sections for each in others if each.LEADS], results, t)
    yield stock(declared, t)
    yield reference_points(declared, t)
    yield Section(t("Status and trends"), [*overview(declared, t), *figures_of_the_basis(declared, t)])
    yield from _built([each.sections for each in _analyses(advising=True)], results, t)
    yield uncertainty(declared, t)
    appendices = [other_methods, *_METHODS, *(each.sections for each in others if not each.LEADS)]
    yield from (replace(section, appendix=True) for section in _built(appendices, results, t))


def _plain_report(results: Results, t: Language) -> Iterator[Section]:
    """The warnings follow the first section, which they qualify."""
    analyses = analysis_modules("report")
    leading = [each.sections for each in analyses if each.LEADS]
    trailing = [each.sections for each in analyses if not each.LEADS]
    found = list(_built([*leading, other_methods, *_METHODS, *trailing], results, t))
    yield from (*found[:1], *warnings(results, t), *found[1:])


def _lettered(found: Iterable[Section], t: Language) -> list[Section]:
    letters = iter(ascii_uppercase)
    return [
        replace(each, title=t("Appendix {0}. {1}", next(letters), each.title)) if each.appendix else each
        for each in found
        if each.blocks
    ]
