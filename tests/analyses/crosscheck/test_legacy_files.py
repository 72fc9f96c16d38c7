import pytest
from support import EXAMPLE, pick, read, reference, run


def legacy(tmp_path, smu, folder, *options, status=0):
    run("crosscheck", smu, "--legacy", folder, *options, "--out", tmp_path / "out", status=status)
    return read(tmp_path / "out" / "crosscheck.csv")


@pytest.mark.parametrize(
    ("model", "benchmark", "without"), [("Surv", "ricker", [2013, 2014]), ("SurvCap", "prior_cap", [2018])]
)
def test_the_authors_retrospective_files_agree_with_ours(tmp_path, model, benchmark, without):
    smu = reference("interior-fraser-coho")
    table = legacy(tmp_path, smu, smu / "legacy" / f"Bern.IndivRicker{model}_50", "--benchmark", benchmark)
    assert pick(table, quantity="lrp", ours=None, reference=None)["year"].to_list() == without
    for quantity, count in (("lrp", 11 - len(without)), ("sgen", 55)):
        assert (pick(table, quantity=quantity)["relative_difference"].abs() < 1e-3).sum() == count


def test_the_authors_projected_lrps_agree_with_ours(tmp_path):
    table = legacy(tmp_path, reference("wcvi-chinook/projection.toml"), reference("wcvi-chinook"))
    assert table.select("reference", "passed").rows() == [(11_300, True), (18_700, True)]


@pytest.mark.parametrize(("value", "status"), [("13506", 0), ("13600", 1), ("NA", 1)])
def test_a_mismatch_exits_1(tmp_path, value, status):
    (tmp_path / "annualRetro_LRPs.csv").write_text(f"retroYear,LRP\n2003,NA\n2016,{value}\n", encoding="utf-8")
    assert legacy(tmp_path, EXAMPLE, tmp_path, "--benchmark", "ricker", status=status)["passed"].to_list() == [
        True,
        not status,
    ]


def test_nothing_to_compare_is_an_error(tmp_path):
    command = ["crosscheck", EXAMPLE, "--legacy", tmp_path]
    assert "--benchmark" in run(*command, status=2).stderr
    assert "holds no" in run(*command, "--benchmark", "ricker", status=2).stderr
    (tmp_path / "annualRetro_LRPs.csv").write_text("retroYear,LRP\n2003,NA\n", encoding="utf-8")
    assert "no number to compare" in run(*command, "--benchmark", "ricker", status=2).stderr
