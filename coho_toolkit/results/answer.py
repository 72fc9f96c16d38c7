"""answer.csv: one status on the declared basis, how sure it is, what decides it, and whether other methods agree."""

from collections.abc import Mapping
from typing import Literal

import polars as pl

from coho_toolkit.messages import Message, joined, say, sentences
from coho_toolkit.results.basis import USUAL_PROBABILITY, Basis
from coho_toolkit.results.frames import messages_in
from coho_toolkit.results.lookups import Row, first_row, rows, where
from coho_toolkit.results.record import Results
from coho_toolkit.text import printed_chance, whole_percent

Certainty = Literal["clear", "uncertain", "not_assessed"]

UNCERTAIN = (33, 66)  # percent, as printed
_WORTH_NAMING = 0.1  # a CU's chance of red
_DOUBT = say("answer.doubt", "The fit behind it failed a check: see the warnings before you rely on it.")


def certainty(status: str, p_below: float | None) -> Certainty:
    if p_below is None or status == "unknown":
        return "not_assessed"
    in_between = UNCERTAIN[0] <= whole_percent(p_below) <= UNCERTAIN[1]
    contradicts = (p_below > 0.5) != (status == "below")
    return "uncertain" if in_between or contradicts else "clear"


def decide(tables: Mapping[str, pl.DataFrame], basis: Basis, count_error: bool, is_doubted: bool = False) -> Row:
    """The answer for the latest year in which any CU spawns. `is_doubted` is about the fit behind it."""
    statuses = basis.statuses(tables["smu_status"])
    year = basis.cu_statuses(tables["cu_status"])["year"].to_numpy().max().item()
    latest = first_row(statuses, year=year)
    assert latest is not None
    cus = basis.cus_in(year, tables["cu_status"])
    notes = messages_in(tables["smu_status"])
    cause: Message | None
    if basis.by_cu_status:
        cause = sentences(_cause_by_cus(latest["status"], cus), _short_means(notes.get(latest["note"])))
    else:
        cause = _cause_by_total(latest, basis, tables, cus, notes)
    p_below = None if latest["status"] == "unknown" else latest["p_below"]
    return {
        "year": year,
        **basis._asdict(),
        "status": latest["status"],
        "p_below": p_below,
        "certainty": certainty(latest["status"], p_below),
        "red_cus": "; ".join(_named(cus, "red")) or None,
        "note": sentences(
            _chance(p_below),
            cause,
            _DOUBT if is_doubted else None,
            _last_known(statuses) if latest["status"] == "unknown" else notes.get(latest["chance_note"]),
            _agreement(where(tables["smu_status"], year=year), basis, latest["status"]),
        ),
        "count_error": count_error,
    }


def answer_of(results: Results) -> Row | None:
    """The stored answer. A folder from before answer.csv gets that of the default basis."""
    if results["answer"].height:
        return first_row(results["answer"])
    statuses = results["smu_status"]
    if not (statuses.height and results["cu_status"].height):
        return None
    basis = Basis(statuses["benchmark"][0], "rapid" if "rapid" in statuses["method"] else "benchmark")
    if basis.statuses(statuses)["p_below"].drop_nulls().is_in([0.0, 1.0]).all():  # nothing uncertain was modelled
        statuses = statuses.with_columns(p_below=None)
    return decide({"smu_status": statuses, "cu_status": results["cu_status"]}, basis, count_error=False)


def _named(cus: pl.DataFrame, status: str) -> list[str]:
    return where(cus, status=status)["cu"].to_list()


def _chance(p_below: float | None) -> Message | None:
    if p_below is None:
        return None
    bound, share = printed_chance(p_below)
    return say("answer.chance", "{bound}{share:.0%} chance that it is below.", bound=bound, share=share)


def _cause_by_cus(status: str, cus: pl.DataFrame) -> Message:
    red, unknown = _named(cus, "red"), _named(cus, "unknown")
    if status == "below":
        if len(red) == 1:
            return say("answer.one_red", "It is below because {cu} is red.", cu=red[0])
        return say("answer.several_red", "It is below because {count} CUs are red: {cus}.", count=len(red), cus=red)
    if status == "unknown":
        if len(unknown) == cus.height:
            return say("answer.all_unknown", "No CU has a status.")
        return say("answer.some_unknown", "No CU is known to be red, but there is no status for {cus}.", cus=unknown)
    skipped = say("status.skipped", "Skipped, with no status: {units}.", units=unknown) if unknown else None
    return joined(say("answer.none_red", "It is above because no CU is red."), _nearest_to_red(cus), skipped)


def _short_means(note: Message | None) -> Message | None:
    parts = note.parts if isinstance(note, Message) else []
    return next((part for part in parts if isinstance(part, Message) and part.says("status.short_means")), None)


def _nearest_to_red(cus: pl.DataFrame) -> Message | None:
    at_risk = cus.filter(pl.col("p_below") >= _WORTH_NAMING).sort("p_below", descending=True, maintain_order=True)
    if cus.height == 1 or not at_risk.height:
        return None
    return say("answer.at_risk", "Most likely to be red all the same: {cus}.", cus=at_risk["cu"].head(3).to_list())


def _cause_by_total(
    latest: Row, basis: Basis, tables: Mapping[str, pl.DataFrame], cus: pl.DataFrame, notes: Mapping[str, Message]
) -> Message | None:
    """The LRP's own note goes along: it says why there is none, or what qualifies it."""
    lrp, total = basis.lrp(tables["lrp"]), first_row(tables["aggregate"], year=latest["year"])
    compared = None
    if latest["status"] != "unknown" and lrp and total and total["generational_mean"] is not None:
        compared = say(
            "answer.total",
            "The generational mean of all spawners is {mean:fish}, and the LRP is {lrp:fish}.",
            mean=total["generational_mean"],
            lrp=lrp["estimate"],
        )
    red = _named(cus, "red")
    red_cus = say("status.red_cus", "Red: {units}.", units=red) if red else None
    return sentences(compared, red_cus, notes.get(latest["note"]))


def _last_known(statuses: pl.DataFrame) -> Message | None:
    last = first_row(statuses.filter(pl.col("status") != "unknown").tail(1))
    if last is None:
        return None
    if last["status"] == "below":
        return say("answer.last_below", "When last known, in {year}, it was below.", year=last["year"])
    return say("answer.last_above", "When last known, in {year}, it was above.", year=last["year"])


def _agreement(latest: pl.DataFrame, basis: Basis, status: str) -> Message | None:
    """Each other pair of a benchmark and a method is one check. Aggregate LRPs are taken at p = 0.5."""
    checks = [row for row in rows(latest) if row["probability"] in (None, USUAL_PROBABILITY) and Basis.of(row) != basis]
    found = [row["status"] for row in checks]
    above, below, unknown = found.count("above"), found.count("below"), found.count("unknown")
    if not checks:
        return None
    if unknown == len(checks):
        return say("answer.no_check", "No other method can say.")
    if found.count(status) == len(checks):
        return say("answer.all_agree", "All other methods agree (at p = 0.5).")
    counts = [
        *([say("answer.say_above", "{count} above", count=above)] if above else []),
        *([say("answer.say_below", "{count} below", count=below)] if below else []),
        *([say("answer.cannot_say", "{count} unknown", count=unknown)] if unknown else []),
    ]
    if status == "unknown":
        return say("answer.others_say", "Other methods give an answer (at p = 0.5): {counts}.", counts=counts)
    if found.count(status) + unknown == len(checks):
        return say("answer.rest_agree", "The other methods that can say agree (at p = 0.5): {counts}.", counts=counts)
    return say("answer.disagree", "Other methods disagree (at p = 0.5): {counts}.", counts=counts)
