"""Renders report.html, its figures as files, and the workbook."""

import base64

from coho_toolkit.report import painters
from coho_toolkit.report.images import render_figure
from coho_toolkit.report.numbering import numbers
from coho_toolkit.report.pages import language_of, render_page
from coho_toolkit.report.sections import figures_in, sections
from coho_toolkit.report.workbook import workbook
from coho_toolkit.results.record import Results
from coho_toolkit.text import file_names

REPORT = "report.html"
_FIGURES_A_JOB = 3  # fewer would be drawn before a painter had started


def report_files(results: Results, language: str, jobs: int = 1) -> dict[str, bytes]:
    """By path within the result folder."""
    t = language_of(language)
    parts = sections(results, t)
    figures = figures_in(parts)
    with painters.at_hand(min(jobs, len(figures) // _FIGURES_A_JOB)) as others:
        report = {"results": Results(results.tables, results.record, messages=results.messages), "language": language}
        painting = painters.Painting(others, report, [figure.name for figure in figures])
        files, embedded = {"results.xlsx": workbook(results)}, {}
        drawn = painting.finish(lambda place: render_figure(figures[place]))
    for number, (figure, images) in enumerate(zip(figures, drawn, strict=True), 1):
        stem = f"figures/{number:02d}-{file_names([figure.name])[figure.name]}"
        files.update({f"{stem}.{kind}": content for kind, content in images.items()})
        embedded[id(figure)] = base64.b64encode(images["svg"]).decode()
    numbered = numbers(parts)
    page = render_page(
        REPORT,
        t=t,
        record=results.record,
        sections=parts,
        appendices=t("Appendices"),
        kind=lambda block: type(block).__name__,
        image=lambda figure: embedded[id(figure)],
        figure_label=lambda figure: t("Figure {0}.", numbered[id(figure)]),
        table_label=lambda table: t("Table {0}.", numbered[id(table)]),
    )
    return {REPORT: page, **files}
