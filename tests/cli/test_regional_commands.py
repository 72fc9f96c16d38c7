"""`coho meta` and `coho harvest policies`, as a user meets them."""

import shutil

import numpy as np
import pytest
from support import ROOT, one, pick, run

import coho_toolkit as coho
from coho_toolkit.analyses.meta.inputs import read_meta
from coho_toolkit.inputs.loading import read_document
from coho_toolkit.report.language import Language
from coho_toolkit.report.sections import sections
from coho_toolkit.results.folder import read_results

POLICIES = ROOT / "data" / "metapopulation"
SMALL = {"policies.scenarios": {}, "policies.trials": 200}
HINDCAST = {"meta.hindcasts.T": {"file": "escapement.csv", "index": "Thompson", "km": 2268, "trials": 50}}
ESCAPEMENT = "year,spawners\n1990,30000\n1991,20000\n1992,40000\n1994,15000\n1999,9000\n"


def example_in(folder):
    shutil.copytree(ROOT / "data" / "spawner-smolt", folder)
    (folder / "escapement.csv").write_text(ESCAPEMENT, encoding="utf-8")
    return folder


def problems(folder, overrides=None):
    with pytest.raises(coho.InputError) as caught:
        coho.check_smu(folder, overrides)
    return str(caught.value)


@pytest.fixture(scope="module")
def short_fit(tmp_path_factory):
    """Too few draws to be trusted."""
    folder = example_in(tmp_path_factory.mktemp("meta") / "smu")
    options = [
        'meta.models=["beverton_holt"]',
        "meta.sampling={chains=2, warmup=200, draws=100}",
        'meta.hindcasts.T={file="escapement.csv", index="Thompson", km=2268}',
    ]
    settings = [word for option in options for word in ("--set", option)]
    return folder / "out", run("meta", folder, "--out", folder / "out", "--engine", "embedded", *settings).output


def test_a_fit_that_is_not_to_be_trusted_says_so_everywhere(short_fit):
    out, printed = short_fit
    assert "No fit passed its checks" in printed
    assert "No fit passed its checks" in (out / "report.html").read_text(encoding="utf-8")
    results = read_results(out)
    for name in ("meta", "meta_reference_points", "meta_capacity", "meta_hindcast"):
        assert results[name]["note"].str.starts_with("Do not trust").all(ignore_nulls=False)


def test_the_hindcast_covers_every_year_and_narrows_with_more_streams(short_fit):
    table = read_results(short_fit[0])["meta_hindcast"]
    assert pick(table, streams=10)["estimate"].to_list()[:3] == [30000] * 3
    assert one(table, streams=10, year=1993)["observed"] is None
    few, many = (one(table, streams=count, year=1999) for count in (10, 90))
    assert few["lower"] < many["lower"] < many["upper"] < few["upper"]


def test_limits_and_their_labels_follow_interval(short_fit):
    usual = read_results(short_fit[0])
    narrow = coho.meta_analysis(short_fit[0] / "inputs", {"interval": 0.8}, engine="embedded")
    draws = narrow["meta_draws"]["mu_alpha"].to_numpy()  # all 200
    row = one(narrow["meta"], quantity="mu_alpha")
    assert [row["lower"], row["upper"]] == pytest.approx(np.quantile(draws, [0.1, 0.9]))
    for name in ("meta", "meta_curve", "meta_reference_points", "meta_capacity", "meta_hindcast"):
        assert narrow[name]["estimate"].to_list() == pytest.approx(usual[name]["estimate"].to_list())
        assert (narrow[name]["upper"] < usual[name]["upper"] * 0.999).mean() > 0.5
    labels = str([section.blocks for section in sections(narrow, Language())])
    assert "80% limits" in labels and "95% " not in labels


def test_hindcast_years_take_the_rates_of_their_broods(tmp_path):
    meta = read_meta(*read_document(example_in(tmp_path / "smu"), HINDCAST)).meta
    history, index = meta.histories["T"], meta.indices["Thompson"]
    assert (history.survival[-1], history.exploitation[-1]) == (index.survival[1996], index.exploitation[1996])


def test_policies_take_a_result_folder_and_can_be_repeated_without_it(short_fit, tmp_path):
    fitted = shutil.copytree(short_fit[0], tmp_path / "fitted")
    results = coho.harvest_policies(POLICIES, {**SMALL, "policies.recruitment": {"file": str(fitted)}})
    stated = coho.harvest_policies(POLICIES, SMALL)
    ours, theirs = (one(each["policies"], policy="fixed_0.3")["catch"] for each in (results, stated))
    assert ours != theirs and ours == pytest.approx(theirs, rel=0.2)
    coho.save_results(results, tmp_path / "first")
    shutil.rmtree(fitted)
    printed = run("harvest", "policies", tmp_path / "first" / "inputs", "--out", tmp_path / "again", "--jobs", 1).output
    assert "not to be trusted" in printed and "ramp_7.2_73" in printed
    assert (tmp_path / "again" / "policies.csv").read_bytes() == (tmp_path / "first" / "policies.csv").read_bytes()
    assert list((tmp_path / "again" / "figures").glob("*trade-off.png"))


def test_a_grid_and_a_rule_with_no_catch():
    changes = {
        "policies.grid.marine_survival": [0.04, 0.08],
        "policies.rules": {"closed": {"kind": "fixed", "rate": 0}},
    }
    table = coho.harvest_policies(POLICIES, SMALL | changes)["policies"]
    assert table["scenario"].to_list() == ["default", "marine_survival=0.04", "marine_survival=0.08"]
    assert table["escapement"][0] == table["escapement"][1] < table["escapement"][2]
    assert table["catch_cv"].is_null().all() and table["note"].str.contains("no catch").all(ignore_nulls=False)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"policies.marine_survival": 4}, "policies.marine_survival: 4 does not fit"),
        ({"policies.rules.a": {"kind": "ramp", "rate": 0.2}}, "a ramp rule takes r_min, r_max, h_min, h_max"),
        ({"policies.rules.stepped_rate.rates": [0.1, 0.2]}, "give 3 rates"),
        ({"policies.rules.stepped_rate.breaks": [9, 2]}, "breaks must rise"),
        ({"policies.recruitment.file": "results"}, "both a file and stated values"),
        ({"policies.recruitment.mu_beta": 1564}, "mu_beta: 1564 does not fit"),
        ({"policies.recruitment": {"file": "."}}, "has no meta_draws.csv"),
        ({"policies.scenarios.a": {"trials": 5}}, "is the same for all scenarios"),
        ({"policies.scenarios.a": {"sigma_marin": 1}}, 'Did you mean "sigma_marine"'),
    ],
)
def test_faults_in_policies_are_named(overrides, message):
    assert message in problems(POLICIES, overrides)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"meta.smolts.keep": {}}, 'column "spawners": the fit takes logarithms'),
        ({"meta.smolts.keep": {"stream": ["Deer", "Flynn"]}}, "2 streams have counts"),
        ({"meta.streams.drop": {"stream": "Nile"}}, '"Nile" has no length'),
        ({"meta.streams": None}, "it gives no stream lengths"),
        ({"meta.indices.GBW.wild": ["Blak"]}, 'Did you mean "Black"'),
        ({"meta.indices.GBW.wild_to_hatchery": 15}, "survival is above 1"),
        ({"meta.indices.Thompson.reference": "Thompson"}, "has a reference itself"),
        (HINDCAST | {"meta.indices.Thompson.exploitation": ["Goldstream"]}, "no exploitation for broods 1990-1995"),
        (HINDCAST | {"meta.hindcasts.T.drop": {"year": 1991}}, "starts from the first 3 years"),
    ],
)
def test_faults_in_meta_are_named(tmp_path, overrides, message):
    assert message in problems(example_in(tmp_path / "smu"), overrides)


def test_faults_in_several_files_come_together(tmp_path):
    folder = example_in(tmp_path / "smu")
    for name, row in (("spawner_smolt", "Deer,1959,10,n/c,1"), ("habitat_by_stream_order", "GBW,7,1,0")):
        with (folder / f"{name}.csv").open("a", encoding="utf-8") as file:
            file.write(row + "\n")
    found = problems(folder)
    assert '"n/c" is not a number' in found and "Deer, 1959 is repeated" in found and "missing or 0" in found


def test_a_command_without_its_table_says_how_to_start(tmp_path):
    assert "--example spawner-smolt" in run("meta", POLICIES, "--out", tmp_path / "out", status=2).output
