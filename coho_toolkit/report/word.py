"""The report as a Word document to edit: real styles, headings, tables and numbered captions."""

import io
from collections.abc import Mapping
from datetime import datetime

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Emu, Inches
from docx.table import _Cell
from docx.text.paragraph import Paragraph as WordParagraph

from coho_toolkit.report.blocks import Badge, Block, Bullets, Cell, Figure, Listing, Paragraph, Table
from coho_toolkit.report.images import render_figure
from coho_toolkit.report.language import Language
from coho_toolkit.report.numbering import numbers
from coho_toolkit.report.pages import language_of
from coho_toolkit.report.sections import sections
from coho_toolkit.report.word_styles import FILLS, HEADLINE, NOTE, SPACER, TABLE, TABLE_TEXT, element, set_styles
from coho_toolkit.results.record import Results
from coho_toolkit.text import for_xml

_WIDTH, _TALLEST = Inches(7), Inches(8.2)
_CHARACTERS_A_LINE, _PADDING = 112, 2  # of a table's text
_LONGEST_UNWRAPPED = 80  # characters in a cell
_BOLD = 1.25  # how much wider a heading is set
_ROWS_KEPT_TOGETHER = 12


def word_document(results: Results, language: str) -> bytes:
    t, record = language_of(language), results.record
    document, parts = docx.Document(), sections(results, t)
    set_styles(document, f"{t.code}-CA")
    properties = document.core_properties
    properties.title, properties.author, properties.comments = for_xml(record["name"])[:255], "", ""
    properties.last_modified_by = ""
    properties.created = properties.modified = datetime.fromisoformat(record["created"])
    document.add_heading(for_xml(record["name"]), 0)
    version = record["versions"]["coho-toolkit"]
    document.add_paragraph(f"coho {record['command']} · {record['created'][:10]} · coho-toolkit {version}", NOTE)
    footer = document.sections[0].footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    _field(footer, "PAGE", "1")
    numbered, first_appendix = numbers(parts), next((each for each in parts if each.appendix), None)
    for section in parts:
        heading = document.add_heading(for_xml(section.title), 1)
        heading.paragraph_format.page_break_before = section is first_appendix
        for block in section.blocks:
            _add(document, block, numbered, t)
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()


def _add(document: Document, block: Block, numbered: Mapping[int, int], t: Language) -> None:
    match block:
        case Paragraph(status=None):
            document.add_paragraph(for_xml(block.text))
        case Paragraph(status=str(status)):
            document.add_paragraph(for_xml(block.text), f"{HEADLINE} {status}")
        case Bullets():
            if block.title:
                document.add_heading(for_xml(block.title), 2)
            for item in block.items:
                document.add_paragraph(for_xml(item), NOTE if block.are_notes else "List Bullet")
        case Table():
            if block.title:
                caption = _caption(document, "Table", t("Table {0}."), numbered[id(block)], block.title)
                caption.paragraph_format.keep_with_next = True
            _table(document, block.without_empty_columns())
        case Figure():
            _picture(document, block)
            _caption(document, "Figure", t("Figure {0}."), numbered[id(block)], block.caption)
        case Listing():
            document.add_paragraph(t("{0}: see run.json in the result folder.", block.title))


def _field(paragraph: WordParagraph, instruction: str, shown: str) -> None:
    """A value that Word keeps up to date."""
    field = element("fldSimple", instr=instruction)
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _caption(document: Document, sequence: str, label: str, number: int, words: str) -> WordParagraph:
    before, after = label.split("{0}")
    caption = document.add_paragraph(before, "Caption")
    _field(caption, f"SEQ {sequence} \\* ARABIC", str(number))
    caption.add_run(f"{after} {for_xml(words)}")
    return caption


def _picture(document: Document, figure: Figure) -> None:
    paragraph = document.add_paragraph()
    paragraph.paragraph_format.keep_with_next = True
    picture = paragraph.add_run().add_picture(io.BytesIO(render_figure(figure)["png"]), width=_WIDTH)
    if picture.height > _TALLEST:
        picture.width, picture.height = Emu(picture.width * _TALLEST // picture.height), _TALLEST
    picture._inline.attrib.update({"distL": "0", "distR": "0"})
    picture._inline.docPr.set("descr", for_xml(figure.caption))


def _table(document: Document, block: Table) -> None:
    if not block.headings:
        return
    table = document.add_table(len(block.rows) + 1, len(block.headings), TABLE)
    table.autofit = False
    widths = _column_widths(block)
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    is_short = len(block.rows) <= _ROWS_KEPT_TOGETHER
    for index, (row, cells) in enumerate(zip(table.rows, [block.headings, *block.rows], strict=True)):
        row._tr.get_or_add_trPr().append(element("cantSplit"))
        if index == 0:
            row._tr.get_or_add_trPr().append(element("tblHeader"))
        for place, cell, width in zip(row.cells, cells, widths, strict=True):
            place.width = width
            _fill(place, cell, with_next=index == 0 or (is_short and index < len(block.rows)))
    document.add_paragraph(style=SPACER)  # or Word joins two tables that touch


def _fill(place: _Cell, cell: Cell, with_next: bool) -> None:
    paragraph = place.paragraphs[0]
    paragraph._p.style = TABLE_TEXT
    paragraph.add_run(for_xml(_words(cell)))
    if with_next:
        paragraph.paragraph_format.keep_with_next = True
    if isinstance(cell, Badge):
        place._tc.get_or_add_tcPr().append(element("shd", val="clear", color="auto", fill=FILLS[cell.status]))


def _words(cell: Cell) -> str:
    return cell.text if isinstance(cell, Badge) else cell


def _column_widths(table: Table) -> list[Emu]:
    """Each column has room for its longest word. The rest is shared out by how much more each would need."""
    least, wanted = [], []
    for heading, *cells in zip(table.headings, *table.rows, strict=True):
        texts = [_words(cell) for cell in cells]
        in_heading = _BOLD * max(map(len, _words(heading).split(" ")))
        longest_word = max(in_heading, *(len(word) for text in texts for word in text.split(" ")))
        least.append(min(longest_word, _LONGEST_UNWRAPPED) + _PADDING)
        wanted.append(max(least[-1], min(max(map(len, texts)), _LONGEST_UNWRAPPED) + _PADDING))
    spare, lacking = max(_CHARACTERS_A_LINE - sum(least), 0), sum(wanted) - sum(least)
    share = min(spare / lacking, 1) if lacking else 0
    widths = [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
    return [Emu(round(_WIDTH * width / sum(widths))) for width in widths]
