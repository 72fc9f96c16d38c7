"""The first screen: the answer, the advice in a few bullets, and each CU."""

from collections.abc import Iterator, Sequence

from coho_toolkit.messages import Message
from coho_toolkit.report.blocks import Block, Bullets, Paragraph, Section
from coho_toolkit.report.cu_table import cu_table
from coho_toolkit.report.declared import Declared
from coho_toolkit.report.language import Language
from coho_toolkit.report.trend import trend


def advice(declared: Declared, outlook: Sequence[str], t: Language, *, counting_warnings: bool = True) -> Section:
    items = [t("Status: {0}", " ".join([basis_sentence(declared, t), *reasons(declared, t)]))]
    items += [t("Trend: {0}", words) for words in trend(declared, t)]
    if outlook:
        items.append(t("Outlook: {0}", " ".join(outlook)))
    if counting_warnings and (count := len(declared.results.warnings)):
        items.append(t("Warnings: {0}, listed under Sources of uncertainty.", count))
    blocks: list[Block] = [headline(declared, t), Bullets("", items, are_notes=False), cu_table(declared, t)]
    return Section(t("Advice"), blocks)


def headline(declared: Declared, t: Language) -> Paragraph:
    """An uncertain answer never has the colour of a status."""
    answer, name, year = declared.answer, declared.results.record["name"], declared.year
    if answer["status"] == "unknown":
        words = t(
            "{0} in {1}: the data cannot say whether it is above or below its limit reference point (LRP).", name, year
        )
        return Paragraph(words, "unknown")
    if answer["certainty"] == "uncertain":
        words = t(
            "{0} in {1}: uncertain. The best estimate is {2} its limit reference point (LRP).",
            name,
            year,
            t(answer["status"]),
        )
    else:
        words = t("{0} in {1}: {2} its limit reference point (LRP).", name, year, t(answer["status"]))
    if answer["p_below"] is not None:
        words += "\n" + t("{0} chance that it is below.", t.chance(answer["p_below"]))
    return Paragraph(words, "uncertain" if answer["certainty"] == "uncertain" else answer["status"])


def basis_sentence(declared: Declared, t: Language) -> str:
    basis = declared.basis
    methods = {
        "benchmark": t("each conservation unit (CU) against its lower benchmark"),
        "rapid": t("the rapid status of each conservation unit (CU)"),
        "logistic": t("total spawners against a logistic LRP"),
        "logistic_bayes": t("total spawners against a Bayesian logistic LRP"),
        "projection": t("total spawners against a projection LRP"),
    }
    method = methods[basis.method]
    if basis.probability is not None:
        method = t("{0} at p = {1}", method, t.number(basis.probability))
    if basis.benchmark is None:
        return t("Judged by {0}.", method)
    return t('Judged by {0}, with the benchmarks "{1}".', method, basis.benchmark)


def reasons(declared: Declared, t: Language) -> list[str]:
    """The sentences of the answer's note, but for the chance, which is in the headline."""
    return [t.note(part) for part in _sentences(t.message(declared.answer["note"] or "") or declared.answer["note"])]


def _sentences(note: str | None) -> Iterator[str]:
    if not isinstance(note, Message):
        yield from filter(None, [note])
    elif len(note.parts) > 1:
        for part in note.parts:
            yield from _sentences(part)
    elif not note.says("answer.chance"):
        yield note
