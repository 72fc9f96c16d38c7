"""The outlook in a report: the advice in a few sentences, a decision table, figures, and rebuilding times."""

from collections.abc import Iterator

from coho_toolkit.analyses.outlook import decisions, figures
from coho_toolkit.analyses.outlook.advice import headline as headline
from coho_toolkit.analyses.outlook.advice import lrp_meaning, one_year_test
from coho_toolkit.analyses.outlook.shown import Shown, shown_scenarios
from coho_toolkit.report.blocks import Block, Bullets, Paragraph, Section
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import Results

LEADS = True  # its sections come before those of the main job


def sections(results: Results, t: Language) -> Iterator[Section]:
    scenarios = shown_scenarios(results)
    if scenarios:
        yield Section(t("Outlook"), list(_outlook(results, scenarios, t)), in_summary=True)
        yield Section(t("Rebuilding"), list(decisions.rebuilding(scenarios, t)))


def _outlook(results: Results, scenarios: list[Shown], t: Language) -> Iterator[Block]:
    first = scenarios[0]
    if results.record["command"] == "outlook":  # an assessment has these among its first lines
        yield Bullets("", headline(results, t), are_notes=False)
    yield Paragraph(" ".join([lrp_meaning(first, t), *one_year_test(first, t)]))
    yield from figures.chances(scenarios, t)
    for scenario in scenarios:
        yield from decisions.decision_tables(scenario, t)
    yield Bullets(t("Scenarios"), [_described(scenario, t) for scenario in scenarios])
    if more := results["outlook_scenarios"].height - len(scenarios):
        yield Paragraph(t("Further scenarios, which are in the files only: {0}.", more))
    yield from figures.rules(first, t)
    yield from figures.catch_against_risk(scenarios, t)
    for scenario in scenarios:
        yield from figures.fans(scenario, t)
    yield from figures.fans_by_cu(first, t)


def _described(scenario: Shown, t: Language) -> str:
    row = scenario.row
    parts = [
        t('{0}: curves of "{1}", in {2} trials.', scenario.name, row["benchmark"], t.digits(f"{row['trials']:,}")),
        *(t.note(row[column]) for column in ("conditions", "scoring", "note")),
    ]
    return " ".join(filter(None, parts))
