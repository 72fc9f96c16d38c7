"""The abbreviations that a report uses, spelt out."""

import re
from collections.abc import Iterator, Sequence

from coho_toolkit.messages import phrase
from coho_toolkit.report.blocks import Badge, Block, Bullets, Figure, Paragraph, Section, Table
from coho_toolkit.report.language import Language

TERMS = {
    phrase("AR(1)"): phrase("first-order autoregression: each year's residual keeps a share of the last one's"),
    phrase("CU"): phrase(
        "conservation unit: a group of wild salmon that, if lost, is very unlikely to return by itself"
    ),
    phrase("CV"): phrase("coefficient of variation: the standard deviation as a share of the mean"),
    phrase("DFO"): phrase("Fisheries and Oceans Canada"),
    phrase("DIC"): phrase("deviance information criterion: lower is better"),
    phrase("LRP"): phrase("limit reference point: below it a stock risks serious harm, and needs a rebuilding plan"),
    phrase("MSY"): phrase("maximum sustainable yield: the highest catch that can be taken year after year"),
    phrase("PNI"): phrase(
        "proportionate natural influence: how far natural selection outweighs a hatchery's, from 0 to 1"
    ),
    phrase("R-hat"): phrase("a check that the sampler's chains agree; it should be near 1"),
    phrase("SD"): phrase("standard deviation"),
    phrase("Sgen"): phrase("the spawners that rebuild to Smsy in one generation with no fishing"),
    phrase("Smax"): phrase("the spawners that give the most recruits"),
    phrase("Smsy"): phrase("the spawners that give the highest sustainable catch"),
    phrase("SMU"): phrase("stock management unit: one or more CUs that are managed together"),
    phrase("Srep"): phrase("the spawners that just replace themselves with no fishing"),
    phrase("Umsy"): phrase("the exploitation rate that gives the highest sustainable catch"),
}


def terms(sections: Sequence[Section], t: Language) -> Iterator[Section]:
    text = "\n".join(words for section in sections for block in section.blocks for words in _words(block))
    used = [
        [t(term), t(meaning)] for term, meaning in TERMS.items() if re.search(rf"\b{re.escape(t(term))}s?(?!\w)", text)
    ]
    if used:
        yield Section(
            t("Abbreviations"), [Table("", [t("Term"), t("Meaning")], sorted(used, key=lambda row: row[0].casefold()))]
        )


def _words(block: Block) -> Iterator[str]:
    match block:
        case Paragraph():
            yield block.text
        case Bullets():
            yield from block.items
        case Figure():
            yield block.caption
        case Table():
            table = block.without_empty_columns()
            yield from (table.title, *table.headings)
            yield from (cell.text if isinstance(cell, Badge) else cell for row in table.rows for cell in row)
