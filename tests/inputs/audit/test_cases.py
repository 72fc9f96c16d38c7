"""Each file in tests/cases/files stands for a kind of table that is easily misread."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from support import ROOT, one, read, ricker_sgen, run

import coho_toolkit as coho

FILES = ROOT / "tests" / "cases" / "files"
SHORT = "benchmarks.ricker.sampling={ chains = 2, warmup = 150, draws = 150 }"
SGEN = 3479.3  # of the 24 broods that most of the files hold
WHOLE = [
    "age-shares",
    "dashes-for-zero",
    "empty-age-column",
    "european-ages-bare",
    "european-ages-chum",
    "european-ages-with-total",
    "jacks-and-total-return",
    "long-headings",
    "natural-and-hatchery",
    "thousands-in-title",
    "total-return",
]


@pytest.fixture
def sgens(tmp_path):
    """The mode of each CU's Sgen, from `coho benchmarks`, and the command's warnings."""

    def fit(file, *options):
        out = tmp_path / "fit"
        done = run(
            "benchmarks", file, "--no-bias-correction", "--engine", "embedded", "--set", SHORT, "--out", out, *options
        )
        rows = read(out / "benchmarks.csv").filter(quantity="sgen", estimator="mle")
        return dict(rows.select("cu", "estimate").iter_rows()), done.stderr

    return fit


@pytest.fixture
def started(tmp_path):
    """The SMU that `coho init --from` makes, and the command's warnings."""

    def start(name, *options):
        done = run("init", tmp_path / "smu", "--from", FILES / f"{name}.csv", *options)
        settings = coho.load_smu(tmp_path / "smu").settings
        short = {"benchmarks.ricker.sampling": {"chains": 2, "warmup": 300, "draws": 500}}
        return coho.load_smu(tmp_path / "smu", short if "ricker" in settings.benchmarks else {}), done.stderr

    return start


def latest(smu):
    """The last year's rows of the CU and of the SMU, on the basis that init chose."""
    results = coho.assess_status(smu, engine="embedded")
    rows = [
        results[table].filter(method="rapid").filter(pl.col("year") == pl.max("year"))
        for table in ("cu_status", "smu_status")
    ]
    return [one(each) for each in rows]


def least_squares_sgen(spawners, recruits):
    slope, log_alpha = np.polyfit(spawners, np.log(recruits / spawners), 1)
    return ricker_sgen(log_alpha, -slope)


def test_every_file_is_named_here():
    text = (ROOT / "tests" / "inputs" / "audit" / "test_cases.py").read_text(encoding="utf-8")
    assert [file.stem for file in FILES.iterdir() if f'"{file.stem}' not in text] == []


@pytest.mark.parametrize("name", WHOLE)
def test_all_24_broods_are_fitted_with_all_their_fish(sgens, started, name):
    assert sgens(FILES / f"{name}.csv")[0] == {name: approx(SGEN, abs=0.2)}
    (broods,) = started(name)[0].broods.values()
    plain = read(FILES / "total-return.csv")
    assert broods.spawners == approx(plain["Spawners"]) and broods.recruits == approx(plain["Total Return"])


@pytest.mark.parametrize(
    ("name", "ages", "generation"),
    [("european-ages", (4, 5, 6), 5), ("european-ages-bare", (4, 5), 5), ("european-ages-chum", (3, 4, 5), 4)],
)
def test_european_ages_add_up_by_total_age(started, name, ages, generation):
    smu, _ = started(name)
    assert (smu.broods["smu"].ages, smu.settings.generation) == (ages, generation)


def test_age_1_2_is_not_age_12(sgens):
    table = read(FILES / "european-ages.csv")
    expected = least_squares_sgen(table["Spawners"].to_numpy(), table[:, 2:].sum_horizontal().to_numpy())
    assert sgens(FILES / "european-ages.csv")[0] == {"european-ages": approx(expected, rel=1e-3)}


@pytest.mark.parametrize(("name", "reason"), [("ages-not-yet-back", "cannot be back yet"), ("use-flag", "flagged")])
def test_unfinished_and_flagged_broods_are_left_out_and_listed(sgens, name, reason):
    found, warnings = sgens(FILES / f"{name}.csv")
    assert found == {name: approx(3504, abs=0.6)}
    assert reason in warnings and "(2017-2018)" in warnings


@pytest.mark.parametrize("name", ["return-years", "escapement-catch-return"])
def test_return_years_are_refused_and_their_brood_table_is_right(tmp_path, sgens, name):
    file = FILES / f"{name}.csv"
    for command in (["benchmarks", file, "--out", tmp_path / "out"], ["init", tmp_path / "smu", "--from", file]):
        errors = run(*command, status=2).stderr
        assert "coho prepare brood-table" in errors and "state_space" in errors
    run("prepare", "brood-table", file, "--age-share", "4=1", "--out", tmp_path / "prepared")
    assert sgens(tmp_path / "prepared" / "brood_table.csv")[0] == {"Stock": approx(3262, abs=0.6)}


def test_a_subtotal_is_refused_with_the_flag_that_drops_it(tmp_path, started):
    errors = run("init", tmp_path / "smu", "--from", FILES / "subtotal-rows.csv", status=2).stderr
    assert '--drop "Stream=North Total"' in errors
    cu, _ = latest(started("subtotal-rows", "--drop", "Stream=North Total")[0])
    assert cu["generational_mean"] == approx(6225, abs=1)


def test_status_is_judged_on_natural_origin_spawners(started):
    smu, warnings = started("natural-and-hatchery")
    cu, whole = latest(smu)
    assert (cu["generational_mean"], cu["status"], whole["status"]) == (approx(2839, abs=1), "red", "below")
    assert "judged on natural-origin" in warnings and "fits use total spawners" in warnings


def test_each_pink_line_is_a_cu(sgens, started):
    found, _ = sgens(FILES / "both-pink-lines.csv")
    assert found == {"both-pink-lines (odd)": approx(2487, abs=1), "both-pink-lines (even)": approx(31590, abs=5)}
    smu, _ = started("both-pink-lines")
    assert [unit.line for unit in smu.spawners.units] == ["even", "odd"] and len(smu.broods) == 2


def test_one_pink_line_is_judged_in_its_own_years(started):
    cu, whole = latest(started("odd-years")[0])
    assert (cu["year"], cu["generational_mean"], whole["status"]) == (2021, approx(21410), "above")


def test_thousands_in_a_title_are_taken_and_said(started):
    smu, warnings = started("thousands-in-title")
    assert latest(smu)[0]["generational_mean"] == approx(21871, abs=1)
    assert smu.settings.recruits.scale == 1000 and "multiplied by 1,000" in warnings


def test_two_species_are_told_apart(tmp_path, sgens):
    errors = run("benchmarks", FILES / "two-species.csv", "--out", tmp_path / "out", status=2).stderr
    assert '"Species" tells such rows apart' in errors and "--keep Species=Chum" in errors
    assert sgens(FILES / "two-species.csv", "--keep", "Species=Chum")[0] == {"Alder": approx(SGEN, abs=0.2)}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("trailing-blank-years", ["that of 2012, 6 years older than the file"]),
        ("lone-zero", ['row 19, column "Spawners" (2016)', "empty the cell", "missing = [0]"]),
    ],
)
def test_what_is_implausible_is_a_warning_of_the_assessment(started, name, words):
    warnings = " ".join(coho.assess_status(started(name)[0]).warnings)
    assert [each for each in words if each not in warnings] == []


def test_a_column_for_each_stream_gives_a_working_smu(started):
    smu, warnings = started("column-for-each-stream")
    assert smu.spawners.counts.tolist() == read(FILES / "column-for-each-stream.csv")[:, 1:].to_numpy().tolist()
    assert 'wide = "site"' in warnings
    assert coho.assess_status(smu)["smu_status"]["status"][-1] != "unknown"
