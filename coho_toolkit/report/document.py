"""Renders report.html, its figures as files, and the workbook."""

import base64
import io
import warnings

import matplotlib.figure
import matplotlib.style

from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Figure
from coho_toolkit.report.numbering import numbers
from coho_toolkit.report.pages import language_of, render_page
from coho_toolkit.report.sections import sections
from coho_toolkit.report.workbook import workbook
from coho_toolkit.results.record import Results
from coho_toolkit.text import file_names

REPORT = "report.html"


def render_figure(figure: Figure) -> dict[str, bytes]:
    """By file type."""
    with matplotlib.style.context(["default", drawing.STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        canvas = matplotlib.figure.Figure(layout="constrained")
        figure.draw(canvas)
        png, svg = io.BytesIO(), io.BytesIO()
        canvas.savefig(png, format="png", dpi=150, pil_kwargs={"compress_level": 3})
        canvas.set_layout_engine("none")  # the layout is settled, and costs more than the drawing
        canvas.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return {"png": png.getvalue(), "svg": svg.getvalue()}


def report_files(results: Results, language: str) -> dict[str, bytes]:
    """By path within the result folder."""
    t = language_of(language)
    parts = sections(results, t)
    figures = [block for section in parts for block in section.blocks if isinstance(block, Figure)]
    files, embedded = {"results.xlsx": workbook(results)}, {}
    for number, figure in enumerate(figures, 1):
        images = render_figure(figure)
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
