"""The page and the named styles of the Word document, which a user can change in one place."""

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Inches, Pt, RGBColor
from docx.styles.style import ParagraphStyle

HEADLINE, NOTE, SPACER, TABLE, TABLE_TEXT = "Answer", "Note", "Space after table", "Report table", "TableText"

_GREEN, _RED, _AMBER = "CFE9D7", "F4C7C3", "F8D98F"
FILLS = {"above": _GREEN, "green": _GREEN, "below": _RED, "red": _RED, "amber": _AMBER, "uncertain": _AMBER}
FILLS["unknown"] = "EEF0F2"
_INK = RGBColor(0x1D, 0x27, 0x33)
_MARGIN = Inches(0.75)


def element(tag: str, *children: BaseOxmlElement, **attributes: str) -> BaseOxmlElement:
    """For what python-docx has no property."""
    made = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})
    made.extend(children)
    return made


def set_styles(document: Document, locale: str) -> None:
    page = document.sections[0]
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
    normal = _style(document, "Normal", size=10.5, after=6)
    normal.font.name = "Calibri"
    normal.paragraph_format.line_spacing = 1
    normal.element.get_or_add_rPr().append(element("lang", val=locale))
    _style(document, "Title", size=22, after=2)
    _style(document, "Heading 1", size=14, before=14, after=4)
    _style(document, "Heading 2", size=10.5, before=6, after=2)
    _style(document, "Caption", size=9.5, before=6, after=4).font.bold = False
    _style(document, NOTE, size=9, after=3)
    _style(document, SPACER, size=5, after=0)
    _style(document, TABLE_TEXT, size=9, before=1, after=1)
    for status, fill in FILLS.items():
        headline = document.styles.add_style(f"{HEADLINE} {status}", WD_STYLE_TYPE.PARAGRAPH)
        headline.element.get_or_add_pPr().append(element("shd", val="clear", color="auto", fill=fill))
        _style(document, headline.name, size=12.5, before=2, after=6).font.bold = True
    _table_style(document)


def _style(document: Document, name: str, size: float, before: float = 0, after: float = 0) -> ParagraphStyle:
    styles = document.styles
    style: ParagraphStyle = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    if name != "Normal":
        style.base_style = styles["Normal"]
    style.font.size, style.font.color.rgb = Pt(size), _INK
    style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(before), Pt(after)
    return style


def _table_style(document: Document) -> None:
    """Thin rules between rows, under a bold heading."""
    style = document.styles.add_style(TABLE, WD_STYLE_TYPE.TABLE)
    style.base_style = document.styles["Normal Table"]
    rules = [element(side, val="single", sz="4", color="BFC6CD") for side in ("top", "bottom", "insideH")]
    margins = [element(side, w="50", type="dxa") for side in ("left", "right")]
    style.element.append(element("tblPr", element("tblBorders", *rules), element("tblCellMar", *margins)))
    under_heading = element("tcPr", element("tcBorders", element("bottom", val="single", sz="8", color=str(_INK))))
    style.element.append(element("tblStylePr", element("rPr", element("b")), under_heading, type="firstRow"))
