"""What the tables of a report share: footnotes, badges, chances and LRPs."""

from coho_toolkit.messages import phrase
from coho_toolkit.report import old_notes
from coho_toolkit.report.blocks import Badge, Block, Bullets
from coho_toolkit.report.frames import Row
from coho_toolkit.report.language import Language
from coho_toolkit.verdicts import likelihood

# The values of the columns `status` and `confidence`, which are shown through `t`.
_STORED_WORDS = (
    *(phrase("above"), phrase("below"), phrase("unknown")),
    *(phrase("red"), phrase("amber"), phrase("green")),
    *(phrase("high"), phrase("moderate"), phrase("low")),
)


class Footnotes:
    """Numbers each distinct note, so that a long one is not repeated on every row that it qualifies."""

    def __init__(self, t: Language) -> None:
        self.t = t
        self.numbers: dict[str, int] = {}

    def mark(self, note: str | None) -> str:
        return f" [{self.numbers.setdefault(note, len(self.numbers) + 1)}]" if note else ""

    def blocks(self) -> list[Block]:
        items = [f"[{number}] {self.t.note(note)}" for note, number in self.numbers.items()]
        return [Bullets(self.t("Notes"), items)] if items else []


def badge(t: Language, status: str) -> Badge:
    return Badge(status, t(status))


def chance(t: Language, row: Row, notes: Footnotes) -> str:
    mark = notes.mark(row["chance_note"])
    if row["p_below"] is None:
        return mark and t("none") + mark
    return f"{t.chance(row['p_below'])}, {t(likelihood(row['p_below']))}{mark}"


def lrp_text(t: Language, lrp: Row) -> str:
    if lrp["estimate"] is None:
        return t("not reached") if _is_not_reached(t, lrp["note"] or "") else t("no estimate")
    if lrp["method"] == "projection":  # its own limits are Monte Carlo error
        return t.with_limits({**lrp, "lower": lrp["parameter_lower"], "upper": lrp["parameter_upper"]})
    return t.with_limits(lrp)


def _is_not_reached(t: Language, note: str) -> bool:
    message = t.message(note)
    return message.says("binning.not_reached") if message else old_notes.is_not_reached(note)


def horizon(t: Language, lrp: Row) -> str:
    return "" if lrp["horizon_start"] is None else t("years {0}-{1}", lrp["horizon_start"], lrp["horizon_end"])
