import pytest
from support import EXAMPLE, fixed, problems_of, run, write_smu

import coho_toolkit as coho
from coho_toolkit.inputs.settings.parsing import parse_overrides


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("generaton", 3, 'generaton: unknown key. Did you mean "generation"?'),
        ("projection.exploitation.cv_yaer", 1, 'Did you mean "cv_year"?'),
        ("benchmarks.ricker.bias_corection", True, 'Did you mean "bias_correction"?'),
        ("benchmarks.ricker.method", "stock-recruit", 'Did you mean "stock_recruit"?'),
        ("benchmarks.prior_cap.capacity_prior.mean", 5000, "either mean"),
        ("generation", "3", "a whole number"),
        ("logistic.probabilities", [0.5, 1.0], "logistic.probabilities.2"),
        ("logistic.years", [2010, 2000], "the first and the last year"),
        ("logistic.years", [1900, 1910], "no year in this range"),
        ("cus", ["Midle Fraser"], 'Did you mean "Middle Fraser"?'),
        ("projection.age_tau", {"Fraser Canon": 1}, 'Did you mean "Fraser Canyon"?'),
        ("projection.recruit_cap", {"Fraser Canyon": 1}, "no value for Lower Thompson"),
        ("projection.averages.both", {"rickr": 1}, 'Did you mean "ricker"?'),
        ("projection.discard", 30, "leaves none"),
        ("projection.age_shares", [0.5, 0.2], "adding up to 1"),
        ("projection.trials", 10**10, "less than or equal to 1000000000"),
        ("projection.scenarios.x", {"trails": 5}, 'scenario "x", projection.trails'),
        ("projection.scenarios.x", {"bin_width": 5}, "the same for all scenarios"),
        ("projection.grid.years", 5, "a list of values"),
        ("benchmarks.spread", {"method": "distribution", "threshold": 5}, "needs sub-populations"),
        ("spawners.file", "spawner.csv", 'no such file. Did you mean "spawners.csv"?'),
        ("spawners.columns.spawner", "spawners", "not a column role"),
        ("name.x", 1, "a single value"),
    ],
)
def test_a_faulty_setting_is_named_with_its_cure(key, value, message):
    assert message in problems_of(EXAMPLE, {key: value})


def test_check_lists_faults_of_settings_and_of_both_files_at_once(tmp_path):
    spawners, recruits = "cu,year,spawners\nA,2000,n/c\nA,20x1,-4\n", "cu,brood_year,spawners,recruits\nA,2000,5,?\n"
    errors = run("check", write_smu(tmp_path, spawners, recruits, sede=1, benchmarks=fixed(1)), status=2).stderr
    assert errors.count("column") == 4 and "sede" in errors
    assert 'spawners.csv, row 2, column "spawners": "n/c" is not a number. Leave the cell empty' in errors


def test_set_takes_toml_values_and_bare_words():
    options = ["a.b=[1, 2]", "name=My SMU", 'x."C U"=1.5', "flag=true"]
    assert parse_overrides(options) == {"a.b": [1, 2], "name": "My SMU", 'x."C U"': 1.5, "flag": True}
    for faulty in ("trials", "years=[1, 2"):
        with pytest.raises(coho.InputError, match="--set"):
            parse_overrides([faulty])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_smu_toml_saved_by_notepad(tmp_path, encoding):
    file = write_smu(tmp_path, {"A": [1]}, name="Rivière", benchmarks=fixed(1)) / "smu.toml"
    file.write_bytes(file.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert coho.load_smu(tmp_path).settings.name == "Rivière"


def test_a_windows_path_in_double_quotes_gets_its_cure(tmp_path):
    (tmp_path / "smu.toml").write_text('[spawners]\nfile = "C:\\Users\\data.csv"', encoding="utf-8")
    assert "single quotation marks" in problems_of(tmp_path)


def test_loaded_data_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        coho.load_smu(EXAMPLE).spawners.counts[0, 0] = 1
