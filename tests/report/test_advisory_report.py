"""What the sections of an assessment's report say."""

import re

import matplotlib.figure
import pytest
from support import fixed, ricker, simulated_broods, write_smu

import coho_toolkit as coho
from coho_toolkit.report.blocks import Bullets, Figure, Paragraph, Table
from coho_toolkit.report.language import Language
from coho_toolkit.report.sections import sections


def blocks(results, kind, section=None):
    found = (each for each in sections(results, Language()) if section in (None, each.title))
    return [block for each in found for block in each.blocks if isinstance(block, kind)]


def drawn(results, name):
    figure = next(each for each in blocks(results, Figure) if each.name == name)
    canvas = matplotlib.figure.Figure()
    figure.draw(canvas)
    return figure.caption, canvas


def heights(panel):
    return {line.get_label(): line.get_ydata()[0] for line in panel.lines if len(line.get_ydata())}


def methods(results):
    return next(each.text for each in blocks(results, Paragraph) if each.text.startswith("Methods:"))


def test_no_table_shows_negative_or_falsely_precise_fish(example):
    tables = [
        table for table in blocks(example, Table) if table.title and not table.title.startswith(("Checks", "Priors"))
    ]
    cells = [cell for table in tables for row in table.rows for cell in row if isinstance(cell, str)]
    assert [cell for cell in cells if re.search(r"(?<!\d)-\d+,\d{3}|\d,\d\d[1-9]\b|\b\d\d+\.\d", cell)] == []
    assert any(cell.startswith("385 (") for cell in cells)


def test_the_trend_compares_generations(tmp_path):
    results = coho.assess(
        write_smu(tmp_path, {"A": [9, 800, 9, 9, 200], "B": [9, 200, 9, 9, 50]}, benchmarks=fixed(10))
    )
    (advice,) = blocks(results, Bullets, "Advice")
    assert advice.items[1] == (
        "Trend: Total spawners were 250 over the last generation, down 75% from the generation that ended in 2001."
    )


def test_a_lone_cu_has_its_lrp_as_a_line(tmp_path):
    results = coho.assess(write_smu(tmp_path, {"A": [500, 700]}, benchmarks=fixed(123, 456)))
    assert heights(drawn(results, "overview")[1].axes[0])["LRP"] == 123
    own = heights(drawn(results, "spawners")[1].axes[0])
    assert (own["Lower benchmark"], own["Upper benchmark"]) == (123, 456)


def test_with_gaps_the_main_figure_says_why_it_has_few_totals(tmp_path):
    results = coho.assess(write_smu(tmp_path, {"A": [5, None, 5, 5], "B": [7, 7, None, 7]}, benchmarks=fixed(1)))
    caption, canvas = drawn(results, "overview")
    assert "2 of 4 years have one" in caption
    assert [bar.get_height() for bar in canvas.axes[0].patches][1:3] == [7, 5]


def test_the_methods_follow_the_settings(tmp_path, example):
    assert "Ricker" in methods(example) and "marine survival" in methods(example) and "Rapid status" in methods(example)
    benchmarks = ricker(curve="beverton_holt", residuals="ar1", lower={"smsy": 0.4}, bias_correction=False)
    words = methods(coho.assess(write_smu(tmp_path, None, simulated_broods("A"), benchmarks=benchmarks)))
    assert all(
        each in words for each in ("Beverton-Holt", "AR(1)", "lower benchmark is 40% of Smsy", "median recruits")
    )
    assert "survival" not in words and "Rapid" not in words


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_abbreviations_in_use_are_spelt_out(example, language):
    (table,) = sections(example, Language(language))[-2].blocks
    terms = {"en": {"CU", "LRP", "SMU", "Sgen", "Smsy", "Umsy"}, "fr": {"UC", "PRL", "UGS", "Sgen", "Srmd", "Urmd"}}
    assert terms[language] <= {row[0] for row in table.rows}
    assert not {"PNI", "INP"} & {row[0] for row in table.rows}


GAPPY = {
    "a metric that one CU lacks": {"A": range(900, 920), "B": [900, 910, 920, None] * 5},
    "no year with every count": {"A": [900, None] * 3, "B": [None, 800, None, 800, 5, None]},
    "no fish": {"A": [0] * 6, "B": [900, 900, 900, 0, 0, 0]},
    "one year": {"A": [900]},
}


@pytest.mark.parametrize("rapid", [{}, {"rapid_status": {}}, {"rapid_status": {"absolute_abundance": False}}])
@pytest.mark.parametrize("counts", GAPPY)
def test_every_figure_can_be_drawn_of_thin_data(tmp_path, counts, rapid):
    results = coho.assess(write_smu(tmp_path, GAPPY[counts], generation=3, benchmarks=fixed(100, 500), **rapid))
    for figure in blocks(results, Figure):
        figure.draw(canvas := matplotlib.figure.Figure())
        assert canvas.axes
