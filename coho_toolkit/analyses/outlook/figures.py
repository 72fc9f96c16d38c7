"""The figures of an outlook."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from coho_toolkit.analyses.outlook.shown import Shown, rule_label
from coho_toolkit.report import drawing
from coho_toolkit.report.blocks import Figure
from coho_toolkit.report.frames import groups, values, where
from coho_toolkit.report.language import Language

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_MOST_LINES = 7
_MOST_FANS = 4
_PAST_YEARS = 40
_HEADROOM = 2.0  # a fan's upper limit may run off a panel at this multiple of the counts and medians


def _style(scenario: Shown, rule: str) -> dict[str, Any]:
    """A rule looks the same in every figure."""
    shown = scenario.some_rules(_MOST_LINES)
    if rule not in shown:
        return {"color": drawing.PALE, "linewidth": 0.8, "zorder": 1}
    return drawing.line(shown.index(rule) - 1) if rule != shown[0] else {"color": drawing.INK, "linestyle": "-"}


def _plot_rule(panel: "Axes", scenario: Shown, rule: str, x: Any, y: Any, t: Language) -> None:
    label = rule_label(rule, t) if rule in scenario.some_rules(_MOST_LINES) else t("Other rules")
    panel.plot(x, y, label=label, marker="o" if len(x) == 1 else "", **_style(scenario, rule))


def _as_percents(axis: Any, t: Language) -> None:
    axis.set_major_formatter(lambda value, _: t.digits(f"{100 * value:.3g}%"))


def _titles(scenarios: Sequence[Shown]) -> list[str]:
    return ["" if each.is_alone else each.name for each in scenarios]


def chances(scenarios: Sequence[Shown], t: Language) -> Iterator[Figure]:
    if judged := [each for each in scenarios if each.chances(each.rules[0])[0] is not None]:
        caption = t("The chance that the SMU is above its LRP in each year, under each rule.")
        yield Figure("outlook-chance", caption, partial(_draw_chances, judged, t))


def _draw_chances(scenarios: Sequence[Shown], t: Language, canvas: "Canvas") -> None:
    panels = drawing.panels(canvas, t, _titles(scenarios), (t("Year"), t("Chance of being above the LRP")))
    for panel, scenario in zip(panels, scenarios, strict=True):
        for rule, own in groups(scenario.table("outlook_status", cu=None), "rule"):
            _plot_rule(panel, scenario, rule, values(own, "year"), values(own, "p_above"), t)
        panel.set_ylim(0, 1.02)
        _as_percents(panel.yaxis, t)
        drawing.years_along(panel)
    drawing.legend(canvas, columns=4)


def rules(scenario: Shown, t: Language) -> Iterator[Figure]:
    if len(scenario.rules) > 1:
        caption = t(
            "The rules: the harvest rate that each aims for at a forecast of the run, and the spawners that this leaves."
        )
        yield Figure("outlook-rules", caption, partial(_draw_rules, scenario, t))


def _draw_rules(scenario: Shown, t: Language, canvas: "Canvas") -> None:
    rates, spawners = drawing.panels(canvas, t, [t("Target rate"), t("Spawners left")], (t("Forecast of the run"), ""))
    for rule, own in groups(scenario.table("outlook_rules"), "rule"):
        forecast, rate = values(own, "forecast"), values(own, "rate")
        for panel, level in ((rates, rate), (spawners, forecast * (1 - rate))):
            _plot_rule(panel, scenario, rule, forecast, level, t)
            if own["first_year"][0] and rule in scenario.some_rules(_MOST_LINES):
                panel.lines[-1].set_label(t("{0}, from {1}", rule, own["first_year"][0]))
    rates.set(xlim=(0, None), ylim=(0, 1))
    spawners.set(xlim=(0, None), ylim=(0, None))
    _as_percents(rates.yaxis, t)
    drawing.legend(canvas)


def catch_against_risk(scenarios: Sequence[Shown], t: Language) -> Iterator[Figure]:
    """With one rule, the decision table says as much."""
    judged = [
        each
        for each in scenarios
        if None not in (each.estimate(each.rules[0], key) for key in ("above_lrp", "mean_catch"))
    ]
    if judged and len(judged[0].rules) > 2:
        caption = t(
            "Catch against risk: each rule's mean catch, and the share of years that the SMU spends below its LRP."
        )
        yield Figure("outlook-risk", caption, partial(_draw_risk, judged, t))


def _draw_risk(scenarios: Sequence[Shown], t: Language, canvas: "Canvas") -> None:
    panels = drawing.panels(canvas, t, _titles(scenarios), (t("Years below the LRP"), t("Mean catch")))
    for panel, scenario in zip(panels, scenarios, strict=True):
        shown = scenario.some_rules(_MOST_LINES)
        for rule in scenario.rules:
            risk, catch = 1 - (scenario.estimate(rule, "above_lrp") or 0), scenario.estimate(rule, "mean_catch") or 0
            marker = "osD^vP*"[shown.index(rule)] if rule in shown else "."
            colour = _style(scenario, rule)["color"] if rule in shown else drawing.GREY
            label = rule_label(rule, t) if rule in shown else t("Other rules")
            panel.plot(risk, catch, marker, color=colour, markersize=7, label=label, clip_on=False)
        panel.margins(0.1)
        panel.set(xlim=(0, min(1.0, max(panel.get_xlim()[1] * 1.1, 0.05))), ylim=(0, None))
        _as_percents(panel.xaxis, t)
    drawing.legend(canvas, columns=4)


def fans(scenario: Shown, t: Language) -> Iterator[Figure]:
    caption = t(
        "The SMU's spawners and catch: the past, then the median and the range of {0} of the trials.",
        t.level(scenario.results.interval),
    )
    if len(scenario.rules) > _MOST_FANS:
        caption += " " + t("The other rules are in outlook.csv.")
    yield Figure(f"outlook-{scenario.name}", scenario.titled(caption, t), partial(_draw_fans, scenario, t))


def _draw_fans(scenario: Shown, t: Language, canvas: "Canvas") -> None:
    past, future = scenario.table("outlook_past", cu=None), scenario.table("outlook", cu=None)
    spawners, catch = drawing.panels(canvas, t, [t("Spawners"), t("Catch")], (t("Year"), ""))
    _draw_fan(spawners, scenario, past, future, "spawners", t)
    _draw_fan(catch, scenario, past, future, "catch", t)
    if scenario.row["lrp"] is not None:
        drawing.level(spawners, scenario.row["lrp"], (None, None), t("LRP"), drawing.LOWER)
    drawing.legend(canvas, columns=4)


def fans_by_cu(scenario: Shown, t: Language) -> Iterator[Figure]:
    caption = t(
        "Each CU's spawners: the past, then the median and the range of {0} of the trials.",
        t.level(scenario.results.interval),
    )
    for cus in drawing.pages(scenario.cus) if len(scenario.cus) > 1 else ():
        yield Figure("outlook-cus", scenario.titled(caption, t), partial(_draw_cus, scenario, cus, t))


def _draw_cus(scenario: Shown, cus: Sequence[str], t: Language, canvas: "Canvas") -> None:
    future = scenario.table("outlook", quantity="spawners")
    for panel, cu in zip(drawing.panels(canvas, t, cus, (t("Year"), t("Spawners"))), cus, strict=True):
        past = scenario.table("outlook_past", cu=cu)
        _draw_fan(panel, scenario, past, where(future, cu=cu), "spawners", t)
        if (lower := past["red_below"][0]) is not None:
            drawing.level(panel, lower, (None, None), t("Top of the red zone"), drawing.LOWER)
    drawing.legend(canvas, columns=3)


def _draw_fan(
    panel: "Axes", scenario: Shown, past: pl.DataFrame, future: pl.DataFrame, quantity: str, t: Language
) -> None:
    """Each rule's fan opens from the last observed year."""
    past = past.filter(pl.col("year") >= scenario.years[0] - _PAST_YEARS)
    years, seen = values(past, "year"), values(past, quantity)
    panel.plot(years, seen, "o-", color=drawing.GREY, linewidth=0.9, markersize=2.5, label=t("Past"))
    usual, highest = [np.nanmax(seen, initial=0)], [np.nanmax(seen, initial=0)]
    for rule in _fanned(scenario):
        own = where(future, rule=rule, quantity=quantity)
        x = np.append(years[-1:], values(own, "year"))
        median, lower, upper = (np.append(seen[-1:], values(own, key)) for key in ("median", "lower", "upper"))
        colour = _style(scenario, rule)["color"]
        panel.fill_between(x, lower, upper, facecolor=(colour, 0.06), edgecolor=(colour, 0.45), linewidth=0.5)
        _plot_rule(panel, scenario, rule, x, median, t)
        usual.append(max(np.nanmax(median), values(own, "mean").max()))
        highest.append(np.nanmax(upper))
    panel.set_ylim(0, 1.05 * min(max(highest), _HEADROOM * max(usual)) or 1)
    drawing.years_along(panel)


def _fanned(scenario: Shown) -> list[str]:
    """No fishing, and some of the rules that have a colour."""
    first, *others = scenario.some_rules(_MOST_LINES)
    places = np.linspace(0, len(others) - 1, min(len(others), _MOST_FANS - 1))
    return [first, *(others[round(place)] for place in places)]
