"""Results in a notebook."""

import matplotlib
import matplotlib.figure
import numpy as np
import pytest
from arviz_stats.base import array_stats
from support import fixed, long_table, one, ricker, simulated_broods

import coho_toolkit as coho

NAME = "<script>$x$ & co</script>"


@pytest.fixture(scope="module")
def smu():
    counts = long_table({NAME: [900, 400, 100], "B": [500, 600, 700]})
    return coho.make_smu({"name": "Test", "generation": 1, "benchmarks": fixed(300)}, spawners=counts)


def test_results_show_their_answer_with_names_as_text(smu):
    html = coho.assess(smu)._repr_html_()
    assert "Test in 2002: below its limit reference point" in html
    assert "<td>&lt;script&gt;$x$ &amp; co&lt;/script&gt;</td>" in html
    assert "<script>" not in html


def test_results_with_no_answer_show_their_main_table(smu):
    html = coho.estimate_benchmarks(smu)._repr_html_()
    assert ("<td>300</td>" in html, "limit reference point" in html) == (True, False)


def test_warnings_are_shown(example):
    assert f"Warnings: {len(example.warnings)}</summary>" in example._repr_html_()
    assert "it is no forecast" in example._repr_html_()


def test_each_figure_of_the_report_can_be_restyled(smu, tmp_path):
    results, settings = coho.assess(smu), dict(matplotlib.rcParams)
    coho.save_results(results, tmp_path, report=True)
    stored = coho.read_results(tmp_path)
    assert list(stored.figures) == [file.stem[3:] for file in sorted(tmp_path.glob("figures/*.png"))]
    figure = stored.figure("spawners")
    assert isinstance(figure, matplotlib.figure.Figure)
    assert [900, 400, 100] in [list(line.get_ydata()) for panel in figure.axes for line in panel.lines]
    before = figure._repr_png_()
    figure.axes[0].set_ylim(0, 5000)
    assert figure._repr_png_() != before
    assert (figure.get_supxlabel(), stored.figure("spawners", "fr").get_supxlabel()) == ("Year", "Année")
    assert dict(matplotlib.rcParams) == settings
    with pytest.raises(coho.InputError, match='Did you mean "spawners"'):
        stored.figure("spawner")


def test_draws_come_by_chain_as_arviz_takes_them(example):
    draws = example.draws("ricker")
    sgen = one(example["benchmarks"], benchmark="ricker", cu="Fraser Canyon", quantity="sgen", estimator="posterior")
    assert draws["sgen[Fraser Canyon]"].shape == (4, 2500)
    assert np.nanmedian(draws["sgen[Fraser Canyon]"]) == pytest.approx(sgen["estimate"])
    worst = one(example["diagnostics"], benchmark="ricker", name="max_rhat")["value"]
    sampled = [each for name, each in draws.items() if name.startswith(("sigma[", "gamma["))]
    assert 0.99 < max(map(array_stats.rhat, sampled)) <= worst + 1e-4
    with pytest.raises(coho.InputError, match='Did you mean "ricker"'):
        example.draws("riker")


def test_a_folder_gives_the_same_draws_only_while_they_are_its_own(tmp_path):
    benchmarks = {"a b": ricker()["ricker"], "a-b": ricker(bias_correction=False)["ricker"]}
    smu = coho.make_smu({"name": "Test", "generation": 1, "benchmarks": benchmarks}, recruits=simulated_broods())
    results = coho.estimate_benchmarks(smu, save_draws=True)
    coho.save_results(results, tmp_path)
    stored = coho.read_results(tmp_path)
    for name in benchmarks:
        np.testing.assert_equal(stored.draws(name), results.draws(name))
    coho.save_results(coho.estimate_benchmarks(smu, save_draws=True, seed=2), tmp_path)
    with pytest.raises(coho.InputError, match="changed since the run"):
        stored.draws("a b")
    coho.save_results(coho.estimate_benchmarks(smu), tmp_path)
    with pytest.raises(coho.InputError, match="--save-draws"):
        coho.read_results(tmp_path).draws("a b")
