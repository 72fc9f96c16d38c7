"""What an outlook says."""

import pytest
from outlooks import curves, look, write_outlook
from support import run

from coho_toolkit.analyses.outlook.report import headline
from coho_toolkit.report.language import Language

AIM = "A lasting 75% chance that every CU is at its rebuilding target"


@pytest.mark.parametrize(
    ("rates", "chances", "rebuilding"),
    [
        ([0.2], 'and >99% under the rule "f rate=0.2"', 'in 2031 with no fishing, and in 2039 under "f rate=0.2"'),
        ([0.2, 0.3], "and >99% under each rule", "in 2031 with no fishing, and by 2052 under 2 of the 2 rules"),
        (
            [0.2, 0.6],
            'and from <1% under "f rate=0.6" to >99% under "f rate=0.2"',
            'in 2031 with no fishing, and in 2039 under "f rate=0.2" alone',
        ),
        ([0.6], 'and <1% under the rule "f rate=0.6"', "in 2031 with no fishing, and under no rule that fishes"),
    ],
)
def test_the_advice(tmp_path, rates, chances, rebuilding):
    results = look(tmp_path, curves({"A": 2}), years=40, rules={"f": {"rate": rates}}).results
    assert headline(results, Language()) == [
        f"The chance of being above the LRP in 2060 is >99% with no fishing, {chances}.",
        f"{AIM} is reached {rebuilding}.",
    ]


def test_the_advice_gives_the_worst_scenario_and_no_target_that_is_lost_again(tmp_path):
    scenarios = {"good": {"productivity_shift": 1}, "bad": {"productivity_shift": -1}}
    found = look(tmp_path, curves({"A": 2}), {"A": (6000,)}, generation=1, productivity_shift=-0.6, scenarios=scenarios)
    assert found.rebuilding()["year"] == 2021
    assert headline(found.results, Language())[1:] == [
        f"{AIM} is not reached by 2028, even with no fishing.",
        'In the scenario "bad", the chance of being above the LRP in 2028 is <1% with no fishing.',
    ]


def test_the_command_reports_in_french_and_keeps_names_as_text(tmp_path):
    measures = {"<b>": {"quantity": "spawners", "above": 1000, "cu": "each"}, "m": {"quantity": "catch"}}
    rules = {"$a$": {"rate": [0.1, 0.2]}}
    folder = write_outlook(tmp_path, curves({"A": 2, "B": 3}, sigma=0.3), rules=rules, measures=measures)
    output = run("outlook", folder, "--out", tmp_path / "out", "--language", "fr").output
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "$a$ rate=0.1" in output
    assert all(words in page for words in ("Perspectives", "Sans pêche", "franchissement du PRL", "&lt;b&gt;"))
    assert not any(words in page for words in ("No fishing", "not reached", "Productivity is"))
    assert len(list((tmp_path / "out" / "figures").glob("*outlook*.png"))) == 5
