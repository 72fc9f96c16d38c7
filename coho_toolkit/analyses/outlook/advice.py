"""What the outlook advises, in a few sentences."""

from collections.abc import Iterator
from statistics import fmean

from coho_toolkit.analyses.outlook.shown import Shown, shown_scenarios
from coho_toolkit.inputs.settings.base import BASE
from coho_toolkit.inputs.settings.outlook import NO_FISHING
from coho_toolkit.report.frames import rows
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results
from coho_toolkit.status.tree import CRITICAL_ABUNDANCE

_BREACH = 0.5  # Science Advisory Report 2021/006


def headline(results: Results, t: Language) -> list[str]:
    """The chance of being above the LRP, the time to rebuild, and the worst other scenario; none without an outlook."""
    scenarios = shown_scenarios(results)
    if not scenarios:
        return []
    first, *_ = scenarios
    others = [Shown(results, row) for row in rows(results["outlook_scenarios"][1:])]
    status = " ".join(filter(None, [_chance_at_end(first, t), t.note(first.row["note"])]))
    return [sentence for sentence in (status, _rebuilding(first, t), _worst(others, t)) if sentence]


def _at_end(scenario: Shown) -> dict[str, float]:
    """Each rule's chance of being above the LRP in the last year."""
    last = scenario.table("outlook_status", cu=None, year=scenario.years[-1]).drop_nulls("p_above")
    return dict(zip(last["rule"], last["p_above"], strict=True))


def _chance_at_end(scenario: Shown, t: Language) -> str | None:
    if not (chances := _at_end(scenario)):
        return None
    if scenario.name != BASE:
        words = t('In the scenario "{0}", the chance of being above the LRP in {1} is {2}.')
        return words.format(scenario.name, scenario.years[-1], _by_rule(chances, t))
    return t("The chance of being above the LRP in {0} is {1}.", scenario.years[-1], _by_rule(chances, t))


def _by_rule(chances: dict[str, float], t: Language) -> str:
    unfished = t.chance(chances[NO_FISHING])
    fished = sorted((chance, rule) for rule, chance in chances.items() if rule != NO_FISHING)
    if not fished:
        return t("{0} with no fishing", unfished)
    (least, worst), (most, best) = fished[0], fished[-1]
    if len(fished) == 1:
        return t('{0} with no fishing, and {1} under the rule "{2}"', unfished, t.chance(least), worst)
    if t.chance(least) == t.chance(most):
        return t("{0} with no fishing, and {1} under each rule", unfished, t.chance(least))
    template = t('{0} with no fishing, and from {1} under "{2}" to {3} under "{4}"')
    return template.format(unfished, t.chance(least), worst, t.chance(most), best)


def _worst(scenarios: list[Shown], t: Language) -> str | None:
    judged = [each for each in scenarios if _at_end(each)]
    return _chance_at_end(min(judged, key=lambda each: fmean(_at_end(each).values())), t) if judged else None


def _rebuilding(scenario: Shown, t: Language) -> str | None:
    """A target that is reached and then lost again does not count."""
    table = scenario.table("rebuilding", cu=None)
    last = scenario.table("outlook_status", cu=None, year=scenario.years[-1]).drop_nulls("p_at_target")
    if not last.height:
        return None
    probability = table["probability"][0]
    held = {row["rule"] for row in rows(last) if row["p_at_target"] >= probability}
    years = {row["rule"]: row["year"] for row in rows(table) if row["year"] and row["rule"] in held}
    aim = t("A lasting {0} chance that every CU is at its rebuilding target", t.percent(probability))
    if NO_FISHING not in years and not years:
        return t("{0} is not reached by {1}, even with no fishing.", aim, scenario.years[-1])
    when = list(_when(years, scenario.rules, t))
    return t("{0} is reached {1}.", aim, *when) if len(when) == 1 else t("{0} is reached {1}, and {2}.", aim, *when)


def _when(years: dict[str, int], rules: list[str], t: Language) -> Iterator[str]:
    if NO_FISHING in years:
        yield t("in {0} with no fishing", years[NO_FISHING])
    fished = {rule: year for rule, year in years.items() if rule != NO_FISHING}
    if len(fished) == 1:
        ((rule, year),) = fished.items()
        yield t('in {0} under "{1}"', year, rule) if len(rules) == 2 else t('in {0} under "{1}" alone', year, rule)
    elif fished:
        yield t("by {0} under {1} of the {2} rules", max(fished.values()), len(fished), len(rules) - 1)
    elif len(rules) > 1:
        yield t("under no rule that fishes")


def lrp_meaning(scenario: Shown, t: Language) -> str:
    if scenario.row["lrp"] is not None:
        words = t("Here the SMU is above its LRP when the generational mean of its total spawners is above {0}.")
        return words.format(t.fish(scenario.row["lrp"]))
    words = t("Here the SMU is above its LRP when the generational mean of every CU is above its lower benchmark.")
    if scenario.row["zones"] == "rapid":
        also = t("As in rapid status, a count of absolute abundance must also reach {0}; trends are not projected.")
        words += " " + also.format(t.exact_fish(CRITICAL_ABUNDANCE))
    return words


def one_year_test(scenario: Shown, t: Language) -> Iterator[str]:
    above = scenario.chances(NO_FISHING)[0]
    if above is not None:
        yield t("With no catch, the chance that it is below in {0} is {1}.", scenario.years[0], t.chance(1 - above))
        if 1 - above > _BREACH:
            yield t(
                "That is over one half, which by default is a breach of the LRP (Science Advisory Report 2021/006)."
            )
