"""Results in a notebook: the answer, and the report's figures."""

from typing import TYPE_CHECKING

from coho_toolkit.errors import InputError
from coho_toolkit.report.advice import advice
from coho_toolkit.report.blocks import Bullets, Figure, Paragraph, Table
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.pages import language_of, render_page
from coho_toolkit.report.sections import figures_in, outlook_headline, sections, sections_in
from coho_toolkit.results.record import Results
from coho_toolkit.text import did_you_mean, file_names

if TYPE_CHECKING:
    import matplotlib.figure

_MOST_ROWS = 60


def summary_html(results: Results) -> str:
    """The answer, or the main tables where there is none, and then the warnings."""
    declared, t = Declared.of(results), language_of("en").for_notes_of(results)
    if declared:
        parts = [advice(declared, outlook_headline(results, t), t, counting_warnings=False)]
    else:
        parts = [section for section in sections(results, t) if section.in_summary]
    blocks = [block for section in parts for block in section.blocks if isinstance(block, Paragraph | Bullets | Table)]
    return render_page(
        "notebook.html", results=results, blocks=blocks, kind=lambda block: type(block).__name__, most_rows=_MOST_ROWS
    ).decode()


def named_figures(results: Results, language: str) -> dict[str, Figure]:
    """By the names of their files, without the number."""
    named: dict[str, Figure] = {}
    for figure in figures_in(sections_in(results, language)):
        name = file_names([figure.name])[figure.name]
        while name in named:
            name += "_"
        named[name] = figure
    return named


def one_figure(results: Results, name: str, language: str) -> "matplotlib.figure.Figure":
    from coho_toolkit.report.images import to_restyle

    figures = named_figures(results, language)
    if name not in figures:
        cure = did_you_mean(name, figures) if figures else "They have none."
        raise InputError(f'These results have no figure "{name}". {cure}')
    return to_restyle(figures[name])
