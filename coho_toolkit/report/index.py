"""One page for several SMUs: each one's answer, its change since the last results, and a link."""

from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import quote

from coho_toolkit.report.advice import basis_sentence, reasons
from coho_toolkit.report.blocks import Badge
from coho_toolkit.report.cells import badge
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.frames import Row
from coho_toolkit.report.language import Language
from coho_toolkit.report.pages import language_of, render_page
from coho_toolkit.results.basis import Basis
from coho_toolkit.results.record import Results

INDEX = "index.html"
MARK = b'<meta name="generator" content="coho-toolkit">'


class Entry(NamedTuple):
    name: str
    report: str | None = None  # its path from the index, with forward slashes
    results: Results | None = None  # None if the SMU could not be assessed
    before: Row | None = None  # the answer of the last results


class _Line(NamedTuple):
    name: str
    link: str | None
    year: str = ""
    status: Badge | None = None
    chance: str = ""
    change: str = ""
    why: str = ""


def index_page(entries: Sequence[Entry], language: str) -> bytes:
    t = language_of(language)
    return render_page(
        INDEX,
        t=t,
        title=t("Status of each stock management unit (SMU)"),
        lead=t(
            "Each SMU is above or below its limit reference point (LRP), on the basis that its assessment declares."
        ),
        headings=[t("SMU"), t("Year"), t("Status"), t("Chance of below"), t("Since the last results"), t("Why")],
        lines=[_line(entry, t) for entry in entries],
    )


def _line(entry: Entry, t: Language) -> _Line:
    declared = entry.results and Declared.of(entry.results)
    if not declared:
        return _Line(entry.name, None, why=t("It could not be assessed. Run coho check on it."))
    answer, t = declared.answer, t.for_notes_of(declared.results)
    return _Line(
        entry.name,
        entry.report and f"./{quote(entry.report)}",
        str(declared.year),
        _status(answer, t),
        "" if answer["p_below"] is None else t.chance(answer["p_below"]),
        _change(answer, entry.before, t),
        " ".join([*reasons(declared, t), basis_sentence(declared, t)]),
    )


def _status(answer: Row, t: Language) -> Badge:
    if answer["certainty"] == "uncertain":
        return Badge("uncertain", t("{0}, uncertain", t(answer["status"])))
    return badge(t, answer["status"])


def _change(answer: Row, before: Row | None, t: Language) -> str:
    if before is None:
        return t("No earlier results.")
    was, year = _status(before, t).text, before["year"]
    if _status(answer, t).text == was:
        words = [t("No change: it was {0} in {1}.", was, year)]
    else:
        words = [t("Changed: it was {0} in {1}.", was, year)]
    chances = [t.chance(each["p_below"]) for each in (before, answer) if each["p_below"] is not None]
    if len(set(chances)) == 2:
        words.append(t("The chance of below was {0}.", chances[0]))
    if (answer["red_cus"] or "") != (before["red_cus"] or ""):
        words.append(t("Red then: {0}.", before["red_cus"]) if before["red_cus"] else t("No CU was red."))
    if Basis.of(answer) != Basis.of(before):
        words.append(t("The basis has changed."))
    return " ".join(words)
